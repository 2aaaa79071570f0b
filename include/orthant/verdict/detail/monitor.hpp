// The bookkeeping that every method shares: best point, counts, limits and the callback.
#pragma once

#include <orthant/core/detail/order.hpp>
#include <orthant/core/detail/work_budget.hpp>
#include <orthant/core/iteration.hpp>
#include <orthant/core/options.hpp>

#include <orthant/core/result.hpp>
#include <orthant/verdict/detail/flow.hpp>
#include <orthant/verdict/detail/stop_test.hpp>

#include <chrono>
#include <initializer_list>
#include <string_view>

namespace orthant::detail {

/// The step under which a method records its start, which is not an iteration.
inline constexpr std::string_view start_step = "start";

/// Watches one solve. A method has five things to tell it, and each returns the Flow:
///
/// - `offer` a point to the stop test, or `keep` it to offer later. Nothing else can end a solve as
/// solved.
/// - `settle` for a point that meets the tolerance, but could not be improved.
/// - `record` an iteration, which counts it, calls the callback and applies the limits.
/// - `poll` from a loop within a long iteration.
/// - `stop` without a solution.
template <class Vector>
class Monitor {
 public:
  using Scalar = typename Vector::Scalar;
  using Value = typename Iteration<Scalar>::Value;
  using Values = std::initializer_list<Value>;

  Result<Vector> result;  ///< Holds the best point so far. Methods add to its counts.
  Criteria<Vector> criteria;
  WorkBudget budget;

  const Vector& lower() const { return criteria.bounds.lower; }
  const Vector& upper() const { return criteria.bounds.upper; }
  Index size() const { return lower().size(); }
  const RowNames& row_names() const { return options_->row_name; }
  Flow flow() const { return Flow(running_); }
  bool running() const { return running_; }

  /// Whether `poll` has anything to do.
  bool watches_clock() const { return watches_clock_; }

  /// Forgets the last solve. `options` and `test` must live until `finish`.
  void begin(const Options<Scalar>& options, std::string_view method, StopTest<Vector>& test) {
    test_ = &test;
    reordering_ = nullptr;
    options_ = &options;
    running_ = true;
    standing_ = Verdict::fails;
    watches_clock_ = options.on_iteration || options.time_limit < infinity<double>;
    if (watches_clock_) last_callback_ = Clock::now();
    budget.begin(result.factorizations, last_callback_, options.time_limit);
    criteria.tolerance = options.tolerance;
    criteria.aims_at_rounding = false;
    result.status = Status::stalled;
    result.residual = infinity<Scalar>;
    result.worst_row = -1;
    result.limited_by_rounding = false;
    result.iterations = result.factorizations = 0;
    result.function_evaluations = result.jacobian_evaluations = 0;
    result.method = method;
    result.message.assign();
  }

  /// Runs stages that have the problem in another order, and judge it by `test`. The callback, and
  /// afterwards the result, have the caller's. `shown` and `work` are workspace. No point may have
  /// been offered.
  template <std::invocable Stages>
  void in_order(const Order<Vector>& order, StopTest<Vector>& test, Point<Vector>& shown,
                Vector& work, const Stages& stages) {
    StopTest<Vector>* const callers_test = std::exchange(test_, &test);
    const Reordering reordering{order, shown, work};
    reordering_ = &reordering;
    criteria.reorder(order, &Order<Vector>::arrange_variables, &Order<Vector>::arrange_rows, work);
    stages();
    criteria.reorder(order, &Order<Vector>::restore_variables, &Order<Vector>::restore_rows, work);
    reordering_ = nullptr;
    test_ = callers_test;
    if (has_best()) reordering.restore(result.x, result.f);
    if (result.status == Status::infeasible) order.restore_rows(result.certificate, work);
  }

  /// The stop test alone, for a method that must know the verdict before it offers a point.
  bool would_accept(const Vector& x, const Vector& f) const {
    return test_->judge(x, f, test_->residual(criteria, x, f), Look::quick).verdict >
           Verdict::provisional;
  }

  /// Keeps x if it is the best so far. Ends the solve if it is a solution, or as near to one as
  /// rounding allows. f is F(x), freshly evaluated.
  Flow offer(const Vector& x, const Vector& f, Look look = Look::quick) {
    if (result.solved() || result.limited_by_rounding) return flow();
    const Verdict verdict = judge_and_keep(x, f, look);
    if (verdict == Verdict::passes) {
      result.status = Status::solved;
      result.message.assign();
      running_ = false;
    } else if (verdict > Verdict::provisional) {
      result.limited_by_rounding = true;
      result.message.assign(
          verdict == Verdict::limited_by_noise
              ? "x is a solution up to the noise in F, but that noise exceeds the tolerance; raise "
                "the tolerance, or compute F more exactly"
              : "x is a solution up to rounding error, but that error exceeds the tolerance; raise "
                "the tolerance, or use a wider scalar");
      running_ = false;
    }
    return flow();
  }

  /// For a method that can improve on a point which passes: keeps x as `offer` does, but lets the
  /// solve go on. Returns whether x meets the tolerance.
  bool keep(const Vector& x, const Vector& f) {
    return running_ && judge_and_keep(x, f, Look::quick) != Verdict::fails;
  }

  /// Whether any point has had a finite residual. Until then, result.x is that of the last solve.
  bool has_best() const { return result.residual < infinity<Scalar>; }

  /// For a method that knows its next point to be the better answer, whatever the residuals say.
  void forget_best() { result.residual = infinity<Scalar>; }

  Flow offer_best(Look look = Look::quick) {
    return has_best() ? offer(result.x, result.f, look) : flow();
  }

  /// For a method that has done what it can for the points that met the tolerance. Ends the solve
  /// if there was one.
  Flow settle() { return standing_ != Verdict::fails ? offer_best(Look::close) : flow(); }

  /// An iteration that ended at x. The one that found the solution counts too.
  Flow record(const Vector& x, const Vector& f, std::string_view step, Values values = {}) {
    if (!running_ && !result.solved() && !result.limited_by_rounding) return flow();
    if (step != start_step) ++result.iterations;
    if (options_->on_iteration) call_back(x, f, step, values);
    if (running_ && result.iterations >= options_->max_iterations) {
      stop(Status::iteration_limit, "reached max_iterations = ", options_->max_iterations,
           "; raise it, or solve again from this x");
    }
    if (budget.lacks_symmetry && budget.spent() > work_without_symmetry)
      stop(Status::invalid_input, lack_of_symmetry);
    return watches_clock_ ? check_clock() : flow();
  }

  /// An iteration with no point within the bounds, such as a pivot. It shows the best point.
  Flow record(std::string_view step, Values values = {}) {
    return record(result.x, result.f, step, values);
  }

  /// Applies the time limit, and lets the callback interrupt.
  Flow poll() {
    if (!running_ || !watches_clock_) return flow();
    if (seconds_since(last_callback_) >= heartbeat_seconds) {
      call_back(result.x, result.f, "working", {});
    }
    return check_clock();
  }

  /// Ends the solve, unless it has ended already. The parts make up the message.
  template <class... Parts>
  Flow stop(Status status, const Parts&... parts) {
    eigen_assert(status != Status::solved);
    if (!running_) return flow();
    result.status = status;
    result.message.assign(parts...);
    running_ = false;
    return flow();
  }

  /// Completes the result. `start` stands in for x if no point could be evaluated.
  void finish(const Vector& start) {
    if (running_ && watches_clock_) check_clock();
    stop(Status::stalled, "the method can make no more progress; try orthant::Solver");
    const bool has_time =
        result.status == Status::stalled || result.status == Status::iteration_limit;
    const bool is_refused =
        result.status == Status::infeasible || result.status == Status::invalid_input;
    const bool is_near = standing_ != Verdict::fails || result.residual <= criteria.tolerance;
    if (has_time || (is_near && !is_refused)) offer_best(Look::close);
    if (budget.lacks_symmetry && result.status != Status::infeasible)
      result.message.assign(lack_of_symmetry);
    if (result.status != Status::infeasible) clear_certificate(result);
    if (!has_best()) {
      result.x = start;
      if (result.status != Status::invalid_input) project(result.x, lower(), upper());
      result.f.setConstant(start.size(), std::numeric_limits<Scalar>::quiet_NaN());
    } else if (size() > 0) {
      if (standing_ == Verdict::fails) replace_runaway();
      name_worst_row();
    }
  }

 private:
  using Clock = WorkBudget::Clock;
  using View = typename Iteration<Scalar>::View;

  struct Reordering {
    const Order<Vector>& order;
    Point<Vector>& shown;
    Vector& work;

    void restore(Vector& x, Vector& f) const {
      order.restore_variables(x, work);
      order.restore_rows(f, work);
    }
  };

  static constexpr std::string_view lack_of_symmetry =
      "the Linear solver reads only one triangle, but was given a block that is not symmetric; "
      "use an LU, or the default";
  /// Stages with factorisations of their own may still solve such a problem, within this work.
  static constexpr double work_without_symmetry = 1e8;

  /// Often enough for Ctrl-C to feel immediate, and too seldom to show in a short solve.
  static constexpr double heartbeat_seconds = 0.25;

  static double seconds_since(Clock::time_point then) {
    return std::chrono::duration<double>(Clock::now() - then).count();
  }

  Verdict judge_and_keep(const Vector& x, const Vector& f, Look look) {
    const Scalar residual = test_->residual(criteria, x, f);
    const Judgement<Vector> found = test_->judge(x, f, residual, look);
    // A solve that has been cut short keeps the status that says so.
    const bool is_limited =
        found.verdict > Verdict::provisional && found.verdict != Verdict::passes;
    const Verdict verdict =
        is_limited && result.status != Status::stalled ? Verdict::fails : found.verdict;
    if (verdict >= standing_ && (verdict != Verdict::fails || residual < result.residual)) {
      result.residual = &found.x == &x ? residual : test_->residual(criteria, found.x, found.f);
      result.x = found.x;
      result.f = found.f;
      standing_ = verdict;
    }
    return verdict;
  }

  void call_back(const Vector& x, const Vector& f, std::string_view step, Values values) {
    if (!options_->on_iteration || x.size() != size()) return;
    const bool is_reordered = reordering_ != nullptr;
    if (is_reordered) reordering_->restore(reordering_->shown.x = x, reordering_->shown.f = f);
    const Message worst = options_->row_name ? name_of_worst_row(x, f) : Message();
    const Iteration<Scalar> iteration{
        result.iterations,
        View((is_reordered ? reordering_->shown.x : x).data(), x.size()),
        View((is_reordered ? reordering_->shown.f : f).data(), f.size()),
        test_->shown_residual(criteria, x, f),
        result.method,
        step,
        {values.begin(), values.size()},
        worst};
    if (!options_->on_iteration(iteration)) stop(Status::interrupted, "stopped by on_iteration");
    last_callback_ = Clock::now();
  }

  Message name_of_worst_row(const Vector& x, const Vector& f) const {
    const Scalar residual = test_->residual(criteria, x, f);
    if (!(residual > 0 && residual < infinity<Scalar>)) return {};
    const Index row = test_->worst_row(criteria, x, f, residual);
    return options_->row_name(reordering_ != nullptr ? reordering_->order.row(row) : row);
  }

  Flow check_clock() {
    if (running_ && budget.seconds_left() <= 0) {
      stop(Status::time_limit, "reached time_limit = ", options_->time_limit,
           " s; raise it, or solve again from this x");
    } else if (budget.has_refused()) {
      stop(Status::time_limit,
           "the next factorisation would take far longer than is left of time_limit = ",
           options_->time_limit, " s; raise it");
    }
    return flow();
  }

  void replace_runaway() {
    const Point<Vector>* const better = test_->substitute_for(result.x, result.residual);
    if (better == nullptr) return;
    result.x = better->x;
    result.f = better->f;
    result.residual = test_->residual(criteria, result.x, result.f);
  }

  void name_worst_row() {
    const Index row = result.worst_row =
        test_->worst_row(criteria, result.x, result.f, result.residual);
    if (result.solved() || result.status == Status::infeasible) return;
    if (result.residual <= criteria.tolerance && !result.limited_by_rounding) {
      result.message.append("; the residual is small, but not beside the terms of F");
    }
    result.message.append(" (worst row ", row_names().label(row), ": x = ", result.x(row),
                          ", F = ", result.f(row), ")");
  }

  const Options<Scalar>* options_ = nullptr;
  StopTest<Vector>* test_ = nullptr;
  const Reordering* reordering_ = nullptr;
  bool running_ = false;
  bool watches_clock_ = false;
  Verdict standing_ = Verdict::fails;  // of the best point
  Clock::time_point last_callback_;
};

}  // namespace orthant::detail
