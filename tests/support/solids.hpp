// Sparse LCPs in three dimensions, shared by the tests and the benchmarks.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>

#include <cmath>
#include <limits>
#include <orthant/sparse.hpp>
#include <vector>

#include "support/sparse_families.hpp"

namespace orthant::testing {

/// h^2 (-Laplacian + wind d/ds) by seven-point differences on m^3 interior points of the unit cube,
/// with point (i, j, k) at index i + m j + m^2 k.
inline Eigen::SparseMatrix<double> seven_point(Eigen::Index m, double wind = 0.0) {
  const double upwind = wind * grid_spacing(m);
  const Eigen::Index n = m * m * m;
  Eigen::SparseMatrix<double> matrix(n, n);
  matrix.reserve(7 * n);
  for (Eigen::Index k = 0; k < n; ++k) {
    matrix.startVec(k);
    for (const Eigen::Index stride : {m * m, m, Eigen::Index{1}}) {
      if (k / stride % m > 0) matrix.insertBack(k - stride, k) = -1.0;
    }
    matrix.insertBack(k, k) = 6.0 + upwind;
    for (const Eigen::Index stride : {Eigen::Index{1}, m, m * m}) {
      if (k / stride % m < m - 1)
        matrix.insertBack(k + stride, k) = stride == 1 ? -1.0 - upwind : -1.0;
    }
  }
  matrix.finalize();
  return matrix;
}

/// The values of layer(s, t) sin(frequency u) at the cube's points.
inline Eigen::VectorXd stack(Eigen::Index m, const Eigen::VectorXd& layer, double frequency) {
  Eigen::VectorXd values(m * m * m);
  for (Eigen::Index k = 0; k < m; ++k) {
    values.segment(k * m * m, m * m) =
        std::sin(frequency * static_cast<double>(k + 1) * grid_spacing(m)) * layer;
  }
  return values;
}

/// The obstacle problem in a cube, with the obstacle sin(3.2 s) sin(3.3 t) sin(3.4 u).
inline Lcp<Eigen::SparseMatrix<double>> cube(Eigen::Index m, double wind = 0.0) {
  return membrane(m, seven_point(m, wind), stack(m, obstacle_heights(m), 3.4));
}

/// Several hills in the cube, sin(7.1 s) cos(4.7 t) sin(3.3 u) - 0.3, which leave most of it free.
inline Lcp<Eigen::SparseMatrix<double>> cube_with_hills(Eigen::Index m) {
  const Eigen::SparseMatrix<double> stiffness = seven_point(m);
  const Eigen::VectorXd layer =
      sample_grid(m, [](double s, double t) { return std::sin(7.1 * s) * std::cos(4.7 * t); });
  return {stiffness, stiffness * (stack(m, layer, 3.3).array() - 0.3).matrix()};
}

/// cube(m), with bounds only on the middle plane.
inline Lcp<Eigen::SparseMatrix<double>> cube_with_plane(Eigen::Index m) {
  Lcp<Eigen::SparseMatrix<double>> lcp = cube(m);
  lcp.lower.setConstant(-std::numeric_limits<double>::infinity());
  lcp.lower.segment(m / 2 * m * m, m * m).setZero();
  return lcp;
}

/// The stiffness of a trilinear unit cube with a shear modulus of 1. Corner c is at the bits of c.
inline Eigen::MatrixXd brick_stiffness(double poisson) {
  const double lame = 2 * poisson / (1 - 2 * poisson);
  Eigen::MatrixXd stiffness = Eigen::MatrixXd::Zero(24, 24);
  const auto side = [](int corner, int axis) { return (corner >> axis & 1) != 0 ? 1.0 : -1.0; };
  for (int point = 0; point < 8; ++point) {  // Gauss's
    const auto slope = [&](int corner, int axis) {
      double value = side(corner, axis);
      for (const int other : {(axis + 1) % 3, (axis + 2) % 3})
        value *= (1 + side(corner, other) * side(point, other) / std::sqrt(3.0)) / 2;
      return value;
    };
    for (int entry = 0; entry < 24 * 24; ++entry) {
      const int a = entry % 24 / 3, i = entry % 3, b = entry / 72, j = entry / 24 % 3;
      double value = lame * (slope(a, i) * slope(b, j)) + slope(a, j) * slope(b, i);
      for (int axis = 0; axis < 3 && i == j; ++axis) value += slope(a, axis) * slope(b, axis);
      stiffness(entry) += value / 8;
    }
  }
  return stiffness;
}

/// An elastic block of m^3 bricks, whose top is held and pressed down on a curved floor. x is the
/// displacement of the other corners.
inline Lcp<Eigen::SparseMatrix<double>> pressed_block(Eigen::Index m, double poisson) {
  const Eigen::Index side = m + 1;
  const Eigen::Index n = 3 * side * side * m;
  const Eigen::MatrixXd brick = brick_stiffness(poisson);
  std::vector<Eigen::Triplet<double, Eigen::Index>> entries;
  for (Eigen::Index k = 0; k < m * m * m; ++k) {
    const auto unknown = [&](Eigen::Index local) {
      const Eigen::Index c = local / 3;
      return 3 * (k % m + c % 2 + side * (k / m % m + c / 2 % 2 + side * (k / (m * m) + c / 4))) +
             local % 3;
    };
    for (Eigen::Index entry = 0; entry < brick.size(); ++entry) {
      const Eigen::Index i = unknown(entry % 24);
      const Eigen::Index j = unknown(entry / 24);
      if (i < n && j < n) entries.emplace_back(i, j, brick(entry));
    }
  }
  Lcp<Eigen::SparseMatrix<double>> lcp{Eigen::SparseMatrix<double>(n, n), Eigen::VectorXd::Zero(n)};
  lcp.M.setFromTriplets(entries.begin(), entries.end());
  lcp.lower.setConstant(-std::numeric_limits<double>::infinity());
  for (Eigen::Index k = 0; k < side * side; ++k) {
    const Eigen::Index row = k / side;
    const double s = static_cast<double>(k % side) / static_cast<double>(m) - 0.5;
    const double t = static_cast<double>(row) / static_cast<double>(m) - 0.5;
    lcp.lower(3 * k + 2) = 0.05 - 0.3 * (s * s + t * t);
  }
  return lcp;
}

}  // namespace orthant::testing
