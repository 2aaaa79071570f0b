// Checks a solver's input, and names the entry at fault.
#pragma once

#include <orthant/core/monitor.hpp>
#include <orthant/problem/lcp.hpp>
#include <orthant/problem/units.hpp>

namespace orthant::detail {

template <class Vector>
bool check_options(const Options<typename Vector::Scalar>& options, Monitor<Vector>& monitor) {
  monitor.require_option(options.tolerance > 0 && std::isfinite(options.tolerance), "tolerance",
                         options.tolerance, "positive and finite");
  monitor.require_option(options.max_iterations >= 0, "max_iterations", options.max_iterations,
                         "at least 0");
  return monitor.require_option(options.time_limit >= 0, "time_limit", options.time_limit,
                                "at least 0");
}

template <class Entries, class Vector>
bool check_size(const char* name, const Entries& v, Index n, Monitor<Vector>& monitor) {
  return monitor.require(v.rows() == n && v.cols() == 1, name, " has size ", v.rows(), " by ",
                         v.cols(), ", but the problem has ", n, " unknowns");
}

template <class Entries, class Vector>
bool check_finite(const char* name, const Entries& v, Monitor<Vector>& monitor) {
  if (all_finite(v)) return monitor.running();
  Index i = 0;
  while (std::isfinite(v(i))) ++i;
  return monitor.require(false, name, "[", i, "] is ", v(i), ", but must be finite");
}

template <std::floating_point Scalar>
bool is_interval(Scalar lower, Scalar upper) {
  // Counting, unlike &&, has no branches, so that the loop over all bounds vectorises.
  return (lower <= upper) + (lower < infinite_bound<Scalar>)+(upper > -infinite_bound<Scalar>) == 3;
}

/// Checks the bounds in the stop test, and makes 1e20 and beyond infinite there.
template <class Vector>
bool check_bounds(Monitor<Vector>& monitor) {
  auto* const lower = monitor.test.lower.data();
  auto* const upper = monitor.test.upper.data();
  const Index n = monitor.size();
  Index valid = 0;
  for (Index i = 0; i < n; ++i) {
    valid += is_interval(lower[i], upper[i]) ? 1 : 0;
    lower[i] = effective_lower(lower[i]);
    upper[i] = effective_upper(upper[i]);
  }
  if (valid == n) return true;
  Index i = 0;
  while (is_interval(lower[i], upper[i])) ++i;
  return monitor.require(false, "lower[", i, "] is ", lower[i], " and upper[", i, "] is ", upper[i],
                         lower[i] <= upper[i]
                             ? ", which leaves no finite x (1e20 counts as infinite)"
                             : ", but bounds must be numbers with lower <= upper");
}

/// Copies the problem's bounds, or the defaults, into the stop test.
template <Problem P, class Vector>
bool load_bounds(const P& problem, Index n, Monitor<Vector>& monitor) {
  if constexpr (requires { problem.lower.size(); }) {
    if (!check_size("lower", problem.lower, n, monitor)) return false;
    monitor.test.lower = problem.lower;
  } else {
    static_assert(
        !requires { problem.lower(); }, "orthant: `lower` must be a vector member");
    monitor.test.lower.setZero(n);
  }
  if constexpr (requires { problem.upper.size(); }) {
    if (!check_size("upper", problem.upper, n, monitor)) return false;
    monitor.test.upper = problem.upper;
  } else {
    static_assert(
        !requires { problem.upper(); }, "orthant: `upper` must be a vector member");
    monitor.test.upper.setConstant(n, infinity<typename Vector::Scalar>);
  }
  return check_bounds(monitor);
}

/// For the methods that are published only for x >= 0.
template <class Vector>
bool require_default_bounds(Monitor<Vector>& monitor) {
  for (Index i = 0; i < monitor.size(); ++i) {
    if (monitor.lower()(i) != 0 || std::isfinite(monitor.upper()(i))) {
      return monitor.require(false, monitor.result.method,
                             " takes only the bounds 0 and +infinity, but lower[", i, "] is ",
                             monitor.lower()(i), " and upper[", i, "] is ", monitor.upper()(i),
                             "; use orthant::Solver");
    }
  }
  return monitor.running();
}

template <class Matrix, class Vector>
bool check_shape(const Lcp<Matrix>& lcp, Monitor<Vector>& monitor) {
  return monitor.require(lcp.M.rows() == lcp.size() && lcp.M.cols() == lcp.size(), "M has size ",
                         lcp.M.rows(), " by ", lcp.M.cols(), ", but must be square and match q, ",
                         "which has size ", lcp.size());
}

/// Checks M and q. One pass over M serves both this and the stop test's row norms.
template <class Matrix, class Vector>
bool load_linear_data(const Lcp<Matrix>& lcp, Monitor<Vector>& monitor) {
  if (!check_finite("q", lcp.q, monitor)) return false;
  Vector& norms = monitor.test.units.row_norm;
  if constexpr (std::same_as<Vector, VectorOf<Matrix>>) {
    Ops<Matrix>::row_norms(lcp.M, norms);
  } else {
    VectorOf<Matrix> own_norms;
    Ops<Matrix>::row_norms(lcp.M, own_norms);
    norms = own_norms;
  }
  if (!all_finite(norms)) {
    Ops<Matrix>::for_each_entry(lcp.M, [&](Index i, Index j, typename Matrix::Scalar value) {
      monitor.require(std::isfinite(value), "M(", i, ", ", j, ") is ", value,
                      ", but must be finite");
    });
    return check_finite("the sum of row |M|", norms, monitor);
  }
  if (lcp.size() > 0) measure_units(lcp, monitor.test);
  return true;
}

/// Checks a problem and prepares the stop test for it.
template <Problem P, class Vector>
bool load_problem(const P& problem, Monitor<Vector>& monitor) {
  const auto n = static_cast<Index>(problem.size());
  if (!monitor.require(can_hold<Vector>(n) && can_hold<typename P::Vector>(n),
                       "the problem has size ", n, ", which the matrix type cannot hold")) {
    return false;
  }
  if constexpr (LinearProblem<P>) {
    return check_shape(problem, monitor) && load_bounds(problem, n, monitor) &&
           load_linear_data(problem, monitor);
  } else {
    // Orthant's own problem types may have more to check, such as a sparsity pattern.
    if constexpr (requires { problem.check_input(monitor); }) problem.check_input(monitor);
    return monitor.running() && load_bounds(problem, n, monitor);
  }
}

}  // namespace orthant::detail
