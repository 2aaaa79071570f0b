// Elastic bodies in contact, in two or three dimensions. Shared by the tests and the benchmarks.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <cmath>
#include <limits>
#include <orthant/sparse.hpp>
#include <vector>

namespace orthant::testing {

/// The stiffness of a multilinear unit brick with a shear modulus of 1. Corner c is at the bits of
/// c.
inline Eigen::MatrixXd brick_stiffness(double poisson, int dimensions) {
  const double lame = 2 * poisson / (1 - 2 * poisson);
  const int corners = 1 << dimensions, size = corners * dimensions;
  Eigen::MatrixXd stiffness = Eigen::MatrixXd::Zero(size, size);
  const auto side = [](int corner, int axis) { return (corner >> axis & 1) != 0 ? 1.0 : -1.0; };
  for (int point = 0; point < corners; ++point) {  // Gauss's
    const auto slope = [&](int corner, int axis) {
      double value = side(corner, axis);
      for (int other = 0; other < dimensions; ++other) {
        if (other != axis)
          value *= (1 + side(corner, other) * side(point, other) / std::sqrt(3.0)) / 2;
      }
      return value;
    };
    for (int entry = 0; entry < size * size; ++entry) {
      const int a = entry % size / dimensions, i = entry % dimensions;
      const int b = entry / size / dimensions, j = entry / size % dimensions;
      double value = lame * (slope(a, i) * slope(b, j)) + slope(a, j) * slope(b, i);
      for (int axis = 0; axis < dimensions && i == j; ++axis)
        value += slope(a, axis) * slope(b, axis);
      stiffness(entry) += value / corners;
    }
  }
  return stiffness;
}

/// An elastic block with m bricks along each edge, whose top is held and pressed down on a curved
/// floor. x is the displacement of the other corners, layer by layer from the bottom.
inline Lcp<Eigen::SparseMatrix<double>> pressed_block(Eigen::Index m, double poisson,
                                                      int dimensions = 3) {
  const Eigen::Index side = m + 1;
  const Eigen::Index layer = dimensions == 3 ? side * side : side;
  const Eigen::Index n = dimensions * layer * m;
  const Eigen::MatrixXd brick = brick_stiffness(poisson, dimensions);
  std::vector<Eigen::Triplet<double, Eigen::Index>> entries;
  for (Eigen::Index first = 0; first < layer * m; ++first) {
    if (first % side == m || (dimensions == 3 && first / side % side == m)) continue;
    const auto unknown = [&](Eigen::Index local) {
      const Eigen::Index c = local / dimensions;
      return dimensions * (first + c % 2 + side * (c / 2 % 2 + side * (c / 4))) +
             local % dimensions;
    };
    for (Eigen::Index entry = 0; entry < brick.size(); ++entry) {
      const Eigen::Index i = unknown(entry % brick.rows());
      const Eigen::Index j = unknown(entry / brick.rows());
      if (i < n && j < n) entries.emplace_back(i, j, brick(entry));
    }
  }
  Lcp<Eigen::SparseMatrix<double>> lcp{Eigen::SparseMatrix<double>(n, n), Eigen::VectorXd::Zero(n)};
  lcp.M.setFromTriplets(entries.begin(), entries.end());
  lcp.lower.setConstant(-std::numeric_limits<double>::infinity());
  for (Eigen::Index k = 0; k < layer; ++k) {
    const auto from_middle = [m](Eigen::Index i) {
      return static_cast<double>(i) / static_cast<double>(m) - 0.5;
    };
    const double s = from_middle(k % side), t = dimensions == 3 ? from_middle(k / side) : 0;
    lcp.lower(dimensions * (k + 1) - 1) = 0.05 - 0.3 * (s * s + t * t);
  }
  return lcp;
}

/// The same block pressed on its mirror image, which is three times softer. The last unknowns are
/// the forces between facing corners.
inline Lcp<Eigen::SparseMatrix<double>> two_blocks(Eigen::Index m, int dimensions) {
  const Lcp<Eigen::SparseMatrix<double>> block = pressed_block(m, 0.3, dimensions);
  const Eigen::Index own = block.size(), pairs = block.lower.array().isFinite().count();
  const Eigen::Index n = 2 * own + pairs;
  Lcp<Eigen::SparseMatrix<double>> lcp{Eigen::SparseMatrix<double>(n, n), Eigen::VectorXd::Zero(n)};
  lcp.lower.head(2 * own).setConstant(-std::numeric_limits<double>::infinity());
  std::vector<Eigen::Triplet<double, Eigen::Index>> entries;
  for (Eigen::Index j = 0, force = 2 * own; j < own; ++j) {
    for (Eigen::SparseMatrix<double>::InnerIterator it(block.M, j); it; ++it) {
      entries.emplace_back(it.row(), j, it.value());
      entries.emplace_back(own + it.row(), own + j, it.value() / 3);
    }
    if (!std::isfinite(block.lower(j))) continue;
    for (const Eigen::Index corner : {j, own + j}) {
      entries.emplace_back(force, corner, 1);
      entries.emplace_back(corner, force, -1);
    }
    lcp.q(force++) = -block.lower(j);
  }
  lcp.M.setFromTriplets(entries.begin(), entries.end());
  return lcp;
}

/// How far the floor has risen at that step of a cycle: by up to a fifth of its overlap.
inline double floor_lift(int step, int steps) { return 0.01 * std::sin(6.283 * step / steps); }

}  // namespace orthant::testing
