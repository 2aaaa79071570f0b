// Families of sparse and matrix-free problems, shared by the tests, the benchmarks and the
// examples. Those on a grid have m by m interior points of the unit square, with zero boundary
// values and point (i, j) at index i + m j.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <orthant/problem/lcp.hpp>
#include <orthant/sparse.hpp>

#include "support/random.hpp"

namespace orthant::testing {

inline double grid_spacing(Eigen::Index m) { return 1.0 / static_cast<double>(m + 1); }

/// h^2 (-Laplacian + wind . gradient) by five-point differences, upwind for a wind >= 0.
inline Eigen::SparseMatrix<double> five_point(Eigen::Index m, double wind_x = 0.0,
                                              double wind_y = 0.0) {
  const double along_x = wind_x * grid_spacing(m);
  const double along_y = wind_y * grid_spacing(m);
  Eigen::SparseMatrix<double> matrix(m * m, m * m);
  matrix.reserve(5 * m * m);
  for (Eigen::Index k = 0; k < m * m; ++k) {
    matrix.startVec(k);
    if (k >= m) matrix.insertBack(k - m, k) = -1.0;
    if (k % m > 0) matrix.insertBack(k - 1, k) = -1.0;
    matrix.insertBack(k, k) = 4.0 + along_x + along_y;
    if (k % m < m - 1) matrix.insertBack(k + 1, k) = -1.0 - along_x;
    if (k + m < m * m) matrix.insertBack(k + m, k) = -1.0 - along_y;
  }
  matrix.finalize();
  return matrix;
}

/// The values of function(s, t) at the grid's points.
template <typename Function>
Eigen::VectorXd sample_grid(Eigen::Index m, Function function) {
  const double h = grid_spacing(m);
  Eigen::VectorXd values(m * m);
  for (Eigen::Index j = 0; j < m; ++j) {
    for (Eigen::Index i = 0; i < m; ++i) {
      values(i + m * j) = function(static_cast<double>(i + 1) * h, static_cast<double>(j + 1) * h);
    }
  }
  return values;
}

/// A membrane under a unit load that stays above `heights`; x is the gap between the two.
inline Lcp<Eigen::SparseMatrix<double>> membrane(Eigen::Index m,
                                                 const Eigen::SparseMatrix<double>& stiffness,
                                                 const Eigen::VectorXd& heights) {
  Eigen::VectorXd q = stiffness * heights;
  q.array() -= grid_spacing(m) * grid_spacing(m);
  return {stiffness, q};
}

/// The obstacle of obstacle(m): sin(3.2 s) sin(3.3 t).
inline Eigen::VectorXd obstacle_heights(Eigen::Index m) {
  return sample_grid(m, [](double s, double t) { return std::sin(3.2 * s) * std::sin(3.3 * t); });
}

/// The symmetric obstacle problem, with m^2 unknowns.
inline Lcp<Eigen::SparseMatrix<double>> obstacle(Eigen::Index m) {
  return membrane(m, five_point(m), obstacle_heights(m));
}

/// An obstacle problem with several hills: sin(along s) cos(across t) - depth, and no load.
inline Lcp<Eigen::SparseMatrix<double>> hills(Eigen::Index m, double along = 7.1,
                                              double across = 4.7, double depth = 0.3) {
  const Eigen::SparseMatrix<double> stiffness = five_point(m);
  return {stiffness, stiffness * sample_grid(m, [&](double s, double t) {
                       return std::sin(along * s) * std::cos(across * t) - depth;
                     })};
}

/// A nonsymmetric obstacle problem, with m^2 unknowns: a wind of (20, 10) blows over two hills.
inline Lcp<Eigen::SparseMatrix<double>> upwind_obstacle(Eigen::Index m) {
  const Eigen::VectorXd hills = sample_grid(m, [](double s, double t) {
    const double ridges = std::sin(2.0 * std::numbers::pi * s);
    return 0.5 * ridges * ridges * std::sin(std::numbers::pi * t) - 0.1;
  });
  return membrane(m, five_point(m, 20.0, 10.0), hills);
}

/// The same problem with its nodes numbered at random.
inline Lcp<Eigen::SparseMatrix<double>> shuffled(const Lcp<Eigen::SparseMatrix<double>>& lcp) {
  Eigen::PermutationMatrix<Eigen::Dynamic> order(lcp.size());
  order.setIdentity();
  Random random(1);
  for (int i = 1; i < lcp.size(); ++i) order.applyTranspositionOnTheRight(i, random.integer(0, i));
  return {Eigen::SparseMatrix<double>(order * lcp.M * order.transpose()), order * lcp.q,
          order * lcp.lower, order * lcp.upper};
}

/// Bratu's equation -Laplacian u = lambda exp(u) under a ceiling, with m^2 unknowns. It is the F
/// of make_ncp, for any scalar, with the Jacobian's pattern and the upper bounds beside it.
struct ObstacleBratu {
  static constexpr double lambda = 6.0;   // The free equation has no solution beyond 6.81.
  static constexpr double ceiling = 0.5;  // The free solution peaks at 0.80, so this one binds.

  Eigen::Index m;

  Eigen::Index size() const { return m * m; }
  Eigen::SparseMatrix<double> pattern() const { return five_point(m); }
  Eigen::VectorXd upper() const { return Eigen::VectorXd::Constant(size(), ceiling); }

  template <typename Input, typename Output>
  void operator()(const Input& u, Output& f) const {
    using std::exp;
    const double source = lambda * grid_spacing(m) * grid_spacing(m);
    for (Eigen::Index k = 0; k < size(); ++k) {
      f[k] = 4.0 * u[k] - source * exp(u[k]);
      if (k >= m) f[k] -= u[k - m];
      if (k % m > 0) f[k] -= u[k - 1];
      if (k % m < m - 1) f[k] -= u[k + 1];
      if (k + m < size()) f[k] -= u[k + m];
    }
  }
};

/// A Problem with no matrix, strongly monotone with modulus 2:
/// F_i = 4 x_i - 1.5 x_(i-1) - 0.5 x_(i+1) + arctan(x_i) + q_i, with q uniform on (-5, 5).
class MonotoneChain {
 public:
  using Vector = Eigen::VectorXd;

  MonotoneChain(Eigen::Index n, std::uint64_t seed)
      : q_(Random(seed).uniform_vector(n, -5.0, 5.0)) {}

  Eigen::Index size() const { return q_.size(); }

  void evaluate(const Vector& x, Vector& f) const {
    for (Eigen::Index i = 0; i < size(); ++i) {
      f[i] = 4.0 * x[i] + std::atan(x[i]) + q_[i];
      if (i > 0) f[i] -= 1.5 * x[i - 1];
      if (i + 1 < size()) f[i] -= 0.5 * x[i + 1];
    }
  }

 private:
  Vector q_;
};

}  // namespace orthant::testing
