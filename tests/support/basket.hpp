// An American put on the mean of two assets. Shared by the tests and the benchmarks.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <orthant/sparse.hpp>
#include <vector>

namespace orthant::testing {

inline constexpr int basket_steps = 40;

/// The first of the implicit Euler steps over a year, on m by m points in log-price within 1.5 of
/// the strike, which is 100. The rate is 5%, the volatilities are 30% and 40%, and their
/// correlation is 0.7. The value at the edges stays the payoff. Each later step has q = -x, for the
/// x before.
inline Lcp<Eigen::SparseMatrix<double>> basket_put(Eigen::Index m) {
  constexpr double rate = 0.05, first = 0.3, second = 0.4, correlation = 0.7;
  const double h = 3 / static_cast<double>(m - 1);
  const Eigen::Vector3d same(0, 1, 0), slope = Eigen::Vector3d(-1, 0, 1) / (2 * h);
  const auto along = [&](double volatility) -> Eigen::Vector3d {
    const double half_variance = volatility * volatility / 2;
    return half_variance * Eigen::Vector3d(1, -2, 1) / (h * h) + (rate - half_variance) * slope;
  };
  const Eigen::Matrix3d generator = along(first) * same.transpose() +
                                    same * along(second).transpose() +
                                    correlation * first * second * slope * slope.transpose();
  const Eigen::Matrix3d stencil =
      (1 + rate / basket_steps) * same * same.transpose() - generator / basket_steps;
  const auto price = [&](Eigen::Index i) {
    return 100 * std::exp(static_cast<double>(i) * h - 1.5);
  };
  Lcp<Eigen::SparseMatrix<double>> lcp{Eigen::SparseMatrix<double>(m * m, m * m),
                                       Eigen::VectorXd::Zero(m * m)};
  std::vector<Eigen::Triplet<double, Eigen::Index>> entries;
  for (Eigen::Index k = 0; k < m * m; ++k) {
    const Eigen::Index i = k % m, j = k / m;
    lcp.lower(k) = std::max(0.0, 100 - (price(i) + price(j)) / 2);
    const bool is_edge = std::min(i, j) == 0 || std::max(i, j) == m - 1;
    if (is_edge) entries.emplace_back(k, k, 1);
    for (Eigen::Index entry = 0; entry < stencil.size() && !is_edge; ++entry)
      entries.emplace_back(k, k + entry % 3 - 1 + m * (entry / 3 - 1), stencil(entry));
  }
  lcp.M.setFromTriplets(entries.begin(), entries.end());
  lcp.q = -lcp.lower;
  return lcp;
}

}  // namespace orthant::testing
