// Obstacle problems in three dimensions, shared by the tests and the benchmarks.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>

#include <cmath>
#include <limits>
#include <orthant/sparse.hpp>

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

}  // namespace orthant::testing
