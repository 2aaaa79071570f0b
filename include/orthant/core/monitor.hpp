// The bookkeeping that every method shares: best point, counts, limits and the callback.
#pragma once

#include <orthant/core/iteration.hpp>
#include <orthant/core/options.hpp>
#include <orthant/core/result.hpp>
#include <orthant/core/stop_test.hpp>

#include <chrono>
#include <initializer_list>
#include <string_view>

namespace orthant::detail {

/// Watches one solve. A method hands it points and goes on while it is `running()`; only the stop
/// test, called from here, can end a solve as solved.
template <class Vector>
class Monitor {
 public:
  using Scalar = typename Vector::Scalar;
  using Value = typename Iteration<Scalar>::Value;
  using Values = std::initializer_list<Value>;

  Result<Vector> result;  ///< Holds the best point so far. Methods add to its counts.
  StopTest<Vector> test;

  const Vector& lower() const { return test.lower; }
  const Vector& upper() const { return test.upper; }
  Index size() const { return test.lower.size(); }
  bool running() const { return running_; }

  /// Whether `poll` has anything to do.
  bool watches_clock() const { return watches_clock_; }

  /// Forgets the last solve. `options` must live until `finish`.
  void begin(const Options<Scalar>& options, std::string_view method) {
    options_ = &options;
    running_ = true;
    watches_clock_ = options.on_iteration || options.time_limit < infinity<double>;
    if (watches_clock_) started_ = last_callback_ = Clock::now();
    test.tolerance = options.tolerance;
    test.units.problem = nullptr;
    result.status = Status::stalled;
    result.residual = infinity<Scalar>;
    result.worst_row = -1;
    result.iterations = result.factorizations = 0;
    result.function_evaluations = result.jacobian_evaluations = 0;
    result.method = method;
    result.message.assign();
  }

  /// Whether x would be accepted as a solution. Changes nothing.
  bool passes(const Vector& x, const Vector& f) { return test.passes(x, f, test.residual(x, f)); }

  /// Keeps x if it is the best so far, and ends the solve if it is a solution. f is F(x), freshly
  /// evaluated. This is not an iteration. Returns running().
  bool offer(const Vector& x, const Vector& f) {
    if (result.solved()) return false;
    const Scalar residual = test.residual(x, f);
    const bool solves = test.passes(x, f, residual);
    if (solves || residual < result.residual) {
      result.x = x;
      result.f = f;
      result.residual = residual;
    }
    if (solves) {
      result.status = Status::solved;
      result.message.assign();
      running_ = false;
    }
    return running_;
  }

  /// Shows the start to the callback and applies the limits. Returns running().
  bool observe_start(const Vector& x, const Vector& f) { return notify(x, f, "start", {}); }

  /// Counts an iteration, shows x to the callback and applies the limits, but does not offer x.
  bool observe(const Vector& x, const Vector& f, std::string_view step, Values values = {}) {
    if (!running_ && !result.solved()) return false;
    ++result.iterations;
    return notify(x, f, step, values);
  }

  /// An iteration that ended at x: offer, then observe. Returns running().
  bool report(const Vector& x, const Vector& f, std::string_view step, Values values = {}) {
    offer(x, f);
    return observe(x, f, step, values);
  }

  /// An iteration that gave no point within the bounds, such as a pivot. Returns running().
  bool tick(std::string_view step, Values values = {}) {
    return observe(result.x, result.f, step, values);
  }

  /// For loops inside a long iteration: applies the time limit and lets the callback interrupt.
  bool poll() {
    if (!running_ || !watches_clock_) return running_;
    if (seconds_since(last_callback_) >= heartbeat_seconds) {
      call_back(result.x, result.f, "working", {});
    }
    return check_clock();
  }

  /// Ends a running solve without a solution; the parts make up the message. Returns false.
  template <class... Parts>
  bool stop(Status status, const Parts&... parts) {
    eigen_assert(status != Status::solved);
    if (!running_) return false;
    result.status = status;
    result.message.assign(parts...);
    running_ = false;
    return false;
  }

  /// Ends the solve with invalid_input unless `valid`; the parts say what is wrong.
  template <class... Parts>
  bool require(bool valid, const Parts&... parts) {
    return valid ? running_ : stop(Status::invalid_input, parts...);
  }

  /// As `require`, for an option: "options.NAME is VALUE, but must be RULE".
  template <class Number>
  bool require_option(bool valid, const char* name, Number value, const char* rule) {
    return require(valid, "options.", name, " is ", value, ", but must be ", rule);
  }

  /// Completes the result. `start` stands in for x if no point could be evaluated.
  void finish(const Vector& start) {
    stop(Status::stalled, "the method can make no more progress; try orthant::Solver");
    if (result.status != Status::infeasible) {
      result.certificate.setZero(std::max<Index>(Vector::RowsAtCompileTime, 0));
    }
    if (result.residual == infinity<Scalar>) {
      result.x = start;
      if (result.status != Status::invalid_input) project(result.x, lower(), upper());
      result.f.setConstant(start.size(), std::numeric_limits<Scalar>::quiet_NaN());
    } else if (size() > 0) {
      name_worst_row();
    }
  }

 private:
  using Clock = std::chrono::steady_clock;
  using View = typename Iteration<Scalar>::View;

  /// Often enough for Ctrl-C to feel immediate, and too seldom to show in a short solve.
  static constexpr double heartbeat_seconds = 0.25;

  static double seconds_since(Clock::time_point then) {
    return std::chrono::duration<double>(Clock::now() - then).count();
  }

  bool notify(const Vector& x, const Vector& f, std::string_view step, Values values) {
    if (options_->on_iteration) call_back(x, f, step, values);
    if (running_ && result.iterations >= options_->max_iterations) {
      stop(Status::iteration_limit, "reached max_iterations = ", options_->max_iterations,
           "; raise it, or solve again from this x");
    }
    return watches_clock_ ? check_clock() : running_;
  }

  void call_back(const Vector& x, const Vector& f, std::string_view step, Values values) {
    if (!options_->on_iteration || x.size() != size()) return;
    const Iteration<Scalar> iteration{result.iterations,
                                      View(x.data(), x.size()),
                                      View(f.data(), f.size()),
                                      natural_residual(x, f, lower(), upper()),
                                      result.method,
                                      step,
                                      {values.begin(), values.size()}};
    if (!options_->on_iteration(iteration)) stop(Status::interrupted, "stopped by on_iteration");
    last_callback_ = Clock::now();
  }

  bool check_clock() {
    if (running_ && seconds_since(started_) >= options_->time_limit) {
      stop(Status::time_limit, "reached time_limit = ", options_->time_limit,
           " s; raise it, or solve again from this x");
    }
    return running_;
  }

  void name_worst_row() {
    Index row = 0;
    while (row + 1 < size() && std::abs(natural_map(result.x(row), result.f(row), lower()(row),
                                                    upper()(row))) < result.residual) {
      ++row;
    }
    result.worst_row = row;
    if (result.solved() || result.status == Status::infeasible) return;
    result.message.append(" (worst row ", row, ": x = ", result.x(row), ", F = ", result.f(row),
                          ")");
  }

  const Options<Scalar>* options_ = nullptr;
  bool running_ = false;
  bool watches_clock_ = false;
  Clock::time_point started_, last_callback_;
};

}  // namespace orthant::detail
