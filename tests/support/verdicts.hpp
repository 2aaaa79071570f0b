// What the tests of the stop tests share.
#pragma once

#include <orthant/orthant.hpp>

#include "support/callbacks.hpp"
#include "support/checks.hpp"
#include "support/problems.hpp"

namespace orthant::testing {

inline constexpr double no_bound = -std::numeric_limits<double>::infinity();

/// Whether x would be called a solution, with no iteration to improve it.
template <class P>
bool accepts(const P& problem, const Eigen::VectorXd& x) {
  Options<> options;
  options.max_iterations = 0;
  return solve(problem, x, options).solved();
}

/// Whether the result invites its user to rely on x.
template <class Vector>
bool claims_an_answer(const Result<Vector>& result) {
  return result.solved() || result.limited_by_rounding;
}

inline bool mentions(std::string_view message, std::string_view words) {
  return message.find(words) != std::string_view::npos;
}

}  // namespace orthant::testing
