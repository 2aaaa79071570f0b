// An American put, stepped back from expiry. Shared by the tests and the benchmarks.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <orthant/sparse.hpp>

namespace orthant::testing {

/// Implicit Euler steps over a year, on n points in log-price within 2 of the strike, which is 100.
/// The rate is 5% and the volatility 20%.
struct AmericanPut {
  static constexpr int steps = 100;

  double below, diagonal, above;  ///< A row of the matrix.
  Eigen::VectorXd payoff;

  explicit AmericanPut(Eigen::Index n)
      : payoff((100 - 100 * Eigen::ArrayXd::LinSpaced(n, -2, 2).exp()).max(0.0)) {
    constexpr double rate = 0.05;
    constexpr double half_variance = 0.02;
    const double h = 4 / static_cast<double>(n - 1);
    const double diffusion = half_variance / (h * h) / steps;
    const double drift = (rate - half_variance) / (2 * h) / steps;
    below = drift - diffusion;
    above = -drift - diffusion;
    diagonal = 1 + rate / steps + 2 * diffusion;
  }

  /// The first step. Each later one has q = -x, for the x of the step before.
  Lcp<Eigen::SparseMatrix<double>> lcp() const {
    const Eigen::Index n = payoff.size();
    Lcp<Eigen::SparseMatrix<double>> step{Eigen::SparseMatrix<double>(n, n), (-payoff).eval()};
    step.lower = payoff;
    for (Eigen::Index j = 0; j < n; ++j) {
      step.M.startVec(j);
      if (j > 0) step.M.insertBack(j - 1, j) = above;
      step.M.insertBack(j, j) = diagonal;
      if (j + 1 < n) step.M.insertBack(j + 1, j) = below;
    }
    step.M.finalize();
    return step;
  }

  /// The value after all the steps, by Brennan and Schwartz's method (1977): in each, one
  /// elimination from the high prices down, and a substitution that applies the payoff.
  Eigen::VectorXd brennan_schwartz() const {
    const Eigen::Index n = payoff.size();
    Eigen::VectorXd value = payoff;
    Eigen::VectorXd pivots(n);
    for (int step = 0; step < steps; ++step) {
      pivots(n - 1) = diagonal;
      for (Eigen::Index i = n - 2; i >= 0; --i) {
        const double ratio = above / pivots(i + 1);
        pivots(i) = diagonal - ratio * below;
        value(i) -= ratio * value(i + 1);
      }
      double last = 0;
      for (Eigen::Index i = 0; i < n; ++i)
        value(i) = last = std::max(payoff(i), (value(i) - below * last) / pivots(i));
    }
    return value;
  }
};

}  // namespace orthant::testing
