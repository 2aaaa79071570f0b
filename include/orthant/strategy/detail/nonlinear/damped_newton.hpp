// Josephy-Newton steps with a nonmonotone search: the first thing tried on a nonlinear problem.
#pragma once

#include <orthant/core/detail/patience.hpp>
#include <orthant/methods/detail/history.hpp>
#include <orthant/strategy/detail/nonlinear/linearity.hpp>
#include <orthant/strategy/detail/nonlinear/numeraire.hpp>
#include <orthant/strategy/detail/nonlinear/search.hpp>
#include <orthant/strategy/detail/nonlinear/semismooth_descent.hpp>

#include <optional>

namespace orthant::detail {

/// The merit may rise for a while, which lets whole Newton steps cross ridges. A watchdog returns
/// to the best point if that does not pay, and a semismooth step takes over where Newton's fails.
template <class Matrix, class Linear>
class DampedNewton {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = VectorOf<Matrix>;
  using State = Search<Matrix, Linear>;

  /// Forgets what was learnt of the last problem.
  void reset() { is_first_subproblem_ = true; }

  /// Runs from the current point until the solve ends or progress does.
  void run(State& search, SemismoothDescent<Matrix, Linear>& descent) {
    search.monitor().result.method = "josephy-newton";
    if (!search.linearise()) return;
    has_numeraire_ = false;
    start_ = search.current.x;
    last_length_ = 0;
    search.fit_scales();
    begin(search);
    int refits = most_refits;
    for (bool first = true; search.may_go_on() && patience_.wait(best_merit_) < most_waited;
         first = false) {
      const bool linearised = first || search.linearise();
      if (linearised && refits > 0 && since_best_ == 0 && search.has_outdated_scales()) {
        --refits;
        search.refit_scales();
        begin(search);
      }
      const bool has_step = linearised && find_step(search) && fix_numeraire(search);
      // A subproblem that a few block pivots cannot solve is left to the interior-point stage.
      if (!has_step && search.effort == Effort::cheap) return;
      const bool moved = has_step && search_line(search);
      if (!moved && since_best_ == 0) {
        if (!search.monitor().running() || !descent.step(search)) return;
        merit_ = search.merit(search.current.x, search.current.f);
      }
      watch(search, moved);
    }
  }

 private:
  /// The merit may reach its largest value of this many iterations, and at first a multiple.
  static constexpr int memory = 10;
  static constexpr Scalar first_allowance = 5;
  static constexpr Scalar armijo_share = Scalar(1e-4);
  /// A direction that needs more halvings than this is not worth following.
  static constexpr int most_trials = 12;
  /// Unless F still overflows there: from the flat side of an exponential, a step can be 1e20 times
  /// too long.
  static constexpr int most_wild_trials = 40;

  /// Iterations without halving the best merit. It leaves room for a few nonmonotone excursions.
  static constexpr Index most_waited = 30;

  /// Enough to come down an exponential from the edge of overflow.
  static constexpr int most_refits = 50;

  /// Starts afresh from the current point, after a change of the merit function.
  void begin(State& search) {
    merit_ = search.merit(search.current.x, search.current.f);
    keep_as_best(search);
    history_.reset(memory);
    history_.push(first_allowance * merit_);
    patience_ = {};
  }

  /// If the linear model has no solution, a growing multiple of each row's size is added to its
  /// diagonal. The last one makes the matrix diagonally dominant, so that it must have one.
  bool find_step(State& search) {
    const bool is_first = std::exchange(is_first_subproblem_, false);
    if (search.find_step(search.current.f) || solve_as_linear(search, is_first)) return true;
    if (search.effort == Effort::cheap) return false;
    for (const double shift : {1e-4, 1e-3, 1e-2, 1e-1, 1.0, 10.0}) {
      if (!search.monitor().running()) break;
      if (search.find_step(search.current.f, Scalar(shift))) return true;
    }
    return false;
  }

  /// If the step only shrinks variables that have no scale, holds one and finds the step again.
  bool fix_numeraire(State& search) {
    if (has_numeraire_) return true;
    const std::optional<Index> held =
        numeraire_.find(search.linearisation.jacobian(), search.current, search.linearisation.step);
    if (!held) return true;
    has_numeraire_ = true;
    // The common scale is free, so it may as well be the one that the caller started with.
    search.trial.x = search.current.x;
    const Scalar factor = start_(*held) / search.current.x(*held);
    numeraire_.rescale(search.trial.x, factor);
    project(search.trial.x, search.bounds.lower, search.bounds.upper);
    if (factor > 0 && factor != 1 && search.evaluate_trial()) {
      search.current = search.trial;
      if (!search.linearise()) return false;
      search.fit_scales();
    }
    search.hold(*held);
    begin(search);
    return find_step(search);
  }

  /// For a linear model the first subproblem is the problem, and gets every stage.
  bool solve_as_linear(State& search, bool is_first) {
    if (!is_first || !search.monitor().running() || !looks_linear(search)) return false;
    const bool solved = search.find_step(search.current.f, 0, Effort::full);
    if (search.model.has_exact_jacobian() && search.linearisation.is_infeasible()) {
      // Finite differences could cause this by their error alone, and samples of F are no proof.
      search.monitor().stop(Status::stalled,
                            "F appears to be linear, and that linear problem is infeasible; check "
                            "the signs of F, or state it as an Lcp for a proof");
    }
    return solved;
  }

  /// Down the side of an exponential, Newton's method takes the same short step again and again.
  Scalar first_length(const State& search) {
    Vector& step = scaled_step_ = search.linearisation.step.cwiseQuotient(search.scales.x_size);
    constexpr Scalar alike = Scalar(0.1);
    const bool repeats =
        last_length_ >= 1 &&
        largest(step - last_step_.cwiseQuotient(search.scales.x_size)) < alike * largest(step);
    last_step_ = search.linearisation.step;
    const Scalar length = repeats ? 2 * last_length_ : 1;
    last_length_ = 0;
    return length;
  }

  bool search_line(State& search) {
    constexpr Scalar explosion = 100;  // a merit this many times too large calls for a deeper cut
    Scalar length = first_length(search);
    bool is_wild = false;
    for (int trial = 0;
         trial < (is_wild ? most_wild_trials : most_trials) && search.monitor().poll().goes_on();
         ++trial) {
      search.linearisation.advance(search.bounds, search.current.x, length, search.trial.x);
      if (search.trial.x == search.current.x) return false;
      const bool evaluated = search.evaluate_trial();
      const Scalar merit =
          evaluated ? search.merit(search.trial.x, search.trial.f) : infinity<Scalar>;
      const Scalar reference = length > 1 ? merit_ : history_.largest();
      if (evaluated && (merit <= reference - armijo_share * length * merit_ ||
                        search.monitor().would_accept(search.trial.x, search.trial.f))) {
        merit_ = merit;
        last_length_ = length;
        search.accept_trial("newton", {{"length", length}, {"merit", merit}});
        return true;
      }
      is_wild = length <= 1 && merit > explosion * reference;
      length *= is_wild && (evaluated || trial >= most_trials) ? Scalar(0.2) : Scalar(0.5);
    }
    return false;
  }

  void watch(State& search, bool moved) {
    if (merit_ < best_merit_) {
      keep_as_best(search);
    } else if (!moved || ++since_best_ >= memory) {
      search.current = best_;
      merit_ = best_merit_;
      since_best_ = 0;
      history_.reset(memory);
    }
    history_.push(merit_);
  }

  void keep_as_best(const State& search) {
    best_ = search.current;
    best_merit_ = merit_;
    since_best_ = 0;
  }

  NumeraireFinder<Matrix> numeraire_;
  History<Scalar> history_;
  Patience<Scalar> patience_;
  Point<Vector> best_;
  Vector start_, scaled_step_, last_step_;
  Scalar merit_ = 0, best_merit_ = 0, last_length_ = 0;
  int since_best_ = 0;
  bool is_first_subproblem_ = true;
  bool has_numeraire_ = false;
};

}  // namespace orthant::detail
