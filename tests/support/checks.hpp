// Judges results without the library's residuals.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <orthant/core/result.hpp>

#include "support/catch.hpp"

namespace orthant::testing {

/// The natural residual at x, from a fresh evaluation; infinite outside the bounds.
template <class P, class Vector>
double residual_at(const P& problem, const Vector& x) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  typename P::Vector f = x;
  problem.evaluate(x, f);
  double worst = 0;
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    double above = static_cast<double>(x[i]);
    double below = infinity;
    if constexpr (requires { problem.lower; }) {
      above = static_cast<double>(x[i] - problem.lower[i]);
      below = static_cast<double>(problem.upper[i] - x[i]);
    }
    if (!(above >= 0 && below >= 0 && std::isfinite(f[i]))) return infinity;
    const auto value = static_cast<double>(f[i]);
    worst = std::max(worst, value > 0 ? std::min(value, above) : std::min(-value, below));
  }
  return worst;
}

template <class P, class Vector>
void check_solved(const P& problem, const Result<Vector>& result, double tolerance = 1e-8) {
  INFO(result);
  CHECK(result.solved());
  CHECK(residual_at(problem, result.x) <= tolerance);
}

}  // namespace orthant::testing
