// The `solve` functions that every solver class has, with the checks that precede a method.
#pragma once

#include <orthant/core/monitor.hpp>
#include <orthant/problem/validation.hpp>

#include <utility>

namespace orthant::detail {

/// Method derives from this, befriends it, and has a public `options` and, in private:
///
///     static constexpr std::string_view name;
///     void check(Monitor<Vector>&) const;  // optional: its own options, the bounds that it takes
///     template <Problem P> void run(const P&, Vector& x, Monitor<Vector>&);
///
/// Solver alone also has `takes_shortcut(problem, result)`, which may finish a solve without x0.
/// `run` gets valid input with n > 0. x is the caller's start, or 0, and is not yet projected.
template <class Method, class Vector>
class SolverBase {
 public:
  /// Solves from the point within the bounds nearest to 0. The reference holds until the next
  /// solve.
  template <Problem P>
  const Result<Vector>& solve(const P& problem) & {
    execute(problem, NoStart{});
    return monitor_.result;
  }

  /// Solves from x0, which may lie outside the bounds and may be the previous result's x.
  template <Problem P, class Start>
  const Result<Vector>& solve(const P& problem, const Eigen::MatrixBase<Start>& x0) & {
    execute(problem, x0.derived());
    return monitor_.result;
  }

  /// A temporary solver returns its result by value.
  template <Problem P>
  Result<Vector> solve(const P& problem) && {
    execute_once(problem, NoStart{});
    return std::move(monitor_.result);
  }

  /// A temporary solver returns its result by value.
  template <Problem P, class Start>
  Result<Vector> solve(const P& problem, const Eigen::MatrixBase<Start>& x0) && {
    execute_once(problem, x0.derived());
    return std::move(monitor_.result);
  }

 protected:
  /// Whether workspace for later solves is worth setting aside.
  bool will_be_reused() const { return reused_; }

  /// Sizes the vectors that every solve of an LCP uses.
  void reserve_common(Index n) {
    StopTest<Vector>& test = monitor_.test;
    resize_all(n, x_, test.lower, test.upper, test.units.row_norm, test.units.row_size);
    test.audit.reserve(n);
  }

 private:
  struct NoStart {};

  template <class P, class Start>
  void execute_once(const P& problem, const Start& x0) {
    reused_ = false;
    execute(problem, x0);
  }

  template <class P, class Start>
  void execute(const P& problem, const Start& x0) {
    static_assert(std::same_as<typename P::Vector::Scalar, typename Vector::Scalar>,
                  "orthant: the problem and the solver must have the same scalar type");
    auto& method = static_cast<Method&>(*this);
    if constexpr (std::same_as<Start, NoStart> &&
                  requires { method.takes_shortcut(problem, monitor_.result); }) {
      if (method.takes_shortcut(problem, monitor_.result)) return;
    }
    monitor_.begin(method.options, Method::name);
    const bool valid = check_options(method.options, monitor_) && load_problem(problem, monitor_);
    if constexpr (requires { method.check(monitor_); }) {
      if (valid) method.check(monitor_);
    }
    if (!valid || !load_start(x0)) {
      const auto n = static_cast<Index>(problem.size());
      x_.setZero(can_hold<Vector>(n) ? n : x_.size());
    } else if (x_.size() == 0) {
      monitor_.offer(x_, x_);
    } else {
      method.run(problem, x_, monitor_);
    }
    monitor_.finish(x_);
  }

  bool load_start(NoStart /*none*/) {
    x_.setZero(monitor_.size());
    return monitor_.running();
  }

  template <class Start>
  bool load_start(const Start& x0) {
    if (!check_size("x0", x0, monitor_.size(), monitor_)) return false;
    x_ = x0;
    return check_finite("x0", x_, monitor_);
  }

  Monitor<Vector> monitor_;
  Vector x_;
  bool reused_ = true;
};

}  // namespace orthant::detail
