// Block principal pivoting, with proximal regularisation for singular blocks.
#pragma once

#include <orthant/lcp/detail/active_set/descent.hpp>
#include <orthant/lcp/detail/active_set/front.hpp>
#include <orthant/lcp/detail/active_set/relaxation.hpp>
#include <orthant/lcp/detail/task.hpp>
#include <orthant/linalg/detail/block_solver.hpp>

#include <optional>

namespace orthant::detail {

/// Solves the LCP for F(x) + mu D (x - centre), where D is M's diagonal, then moves the centre to
/// that solution. mu starts at rounding level, rises when pivoting stalls, and falls after each
/// move. A row is "wrong" if its variable is free but outside its bounds, or is held on a bound
/// where F has the sign that would move it inside.
template <class Matrix, class Linear>
class BlockPivoter {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = VectorOf<Matrix>;
  using Task = LcpTask<Matrix>;

  void reserve(Index n) {
    relaxation_.reserve(n);
    system_.reserve(n);
    front_.reserve(n);
    if constexpr (can_descend) descent_.reserve(n);
    resize_all(n, places_, wanted_, x_, f_, centre_, centre_f_, shift_, step_);
  }

  /// Guesses the active set by sweeps from x, where f = F(x), and pivots from there.
  void solve(const Task& task, const Vector& x, const Vector& f, int factorizations) {
    centre_ = x;
    centre_f_ = f;
    const bool has_diagonal = may_descend_ = relaxation_.prepare(task);
    front_pivots_ = has_diagonal ? most_front_pivots : 0;
    is_diffusion_.reset();
    is_symmetric_.reset();

    uses_multigrid_ = built_in && Ops<Matrix>::suits_multigrid(task.M) && has_front(task);
    // Descent, and pivots at the front with multigrid, cost less than long sweeps would.
    if (has_diagonal && relaxation_.guess_active_set(task, centre_, centre_f_)) {
      if (uses_multigrid_) {
        relaxation_.improve_guess(task, centre_, centre_f_);
      } else if (!has_descent(task)) {
        relaxation_.settle_active_set(task, centre_, centre_f_);
      }
    }
    places_from_centre(task);
    follow_centres(task, factorizations);
  }

  /// Turns a point near a solution into an exact one. Its entries on a bound are the active set.
  void polish(const Task& task, const Vector& x, int factorizations) {
    centre_ = x;
    task.evaluate(centre_, centre_f_);
    relaxation_.prepare(task);
    may_descend_ = uses_multigrid_ = false;
    front_pivots_ = 0;
    places_.resize(x.size());
    for (Index i = 0; i < x.size(); ++i) places_(i) = task.place_of(i, x(i));
    follow_centres(task, factorizations);
  }

 private:
  static constexpr bool built_in = std::same_as<Linear, BuiltInLinearSolver>;
  static constexpr bool can_descend = built_in && Dense<Matrix>;

  /// Enough for Cholesky to survive a singular block, and so little that one refinement removes it.
  static constexpr Scalar least_mu = like_double<Scalar>(1e-12);
  /// The mu after a stall. It keeps the scaled blocks' eigenvalues above 0.01; less took more
  /// pivots.
  static constexpr Scalar stalled_mu = Scalar(1e-2);
  static constexpr Scalar mu_growth = 30;
  static constexpr Scalar mu_shrinkage = 100;
  /// Block pivots without fewer wrong rows than ever before; more would likely be a cycle.
  static constexpr int patience = 3;
  /// Up to this many wrong rows are flipped singly after a stall, and are no sign of singularity.
  static constexpr Index few_rows = 4;
  /// Twice what a mesh of a million nodes takes. They can cycle, which plain pivots on a mesh
  /// cannot.
  static constexpr int most_front_pivots = 30;
  /// A solve with the old factors is worth repeating while it shrinks the move this much.
  static constexpr Scalar fast_contraction = Scalar(0.4);
  /// If a move of the centre is at least this share of the last, the centres are not converging.
  static constexpr Scalar steady_drift = Scalar(0.99);

  void places_from_centre(const Task& task) {
    places_.resize(task.size());
    for (Index i = 0; i < task.size(); ++i) {
      places_(i) = task.place_of(i, centre_(i) - centre_f_(i) / relaxation_.stiffness()(i));
    }
  }

  void follow_centres(const Task& task, int factorizations) {
    remaining_ = factorizations;
    Scalar mu = least_mu;
    while (remaining_ > 0 && task.running()) {
      shift_ = mu * relaxation_.stiffness();
      if (pivot_until_feasible(task, mu)) {
        recentre_while_converging(task, mu);
        mu /= mu_shrinkage;
      } else {
        mu = std::max(stalled_mu, mu * mu_growth);
        places_from_centre(task);
      }
    }
    task.monitor.settle();
  }

  /// Solves the regularised problem, leaving its solution in x_. False if pivoting stalls.
  bool pivot_until_feasible(const Task& task, Scalar mu) {
    x_ = centre_;
    f_ = centre_f_;
    Index fewest = task.size() + 1;
    for (int stalls = 0; stalls < patience && remaining_ > 0 && task.running();) {
      if (!factorize(task) || !move_to_basic_point(task)) return false;
      const Index wrong = find_wrong_rows(task);
      if (wrong == 0) return true;
      if (task.monitor.record("block pivot", {{"wrong", Scalar(wrong)}, {"mu", mu}}).has_ended()) {
        return false;
      }
      // A pivot that removes a third of the wrong rows is free: there can be only O(log n) such.
      const bool is_first = fewest > task.size();
      const bool is_slow = !is_first && 3 * wrong > 2 * fewest;
      if (!is_first && !is_slow) ++remaining_;
      if (mu <= least_mu) {
        const bool is_singular = !uses_multigrid_ && looks_singular(wrong);
        if (is_singular || is_slow) descend(task, is_singular ? centre_ : x_);
        if (is_singular || !task.running()) return false;
        const bool follows_front = is_slow || uses_multigrid_ || front_pivots_ < most_front_pivots;
        if (follows_front && wrong > few_rows && has_front(task)) {
          pivot_at_front(task);
          fewest = task.size() + 1;
          continue;
        }
      }
      stalls = wrong < fewest ? 0 : stalls + 1;
      fewest = std::min(fewest, wrong);
      flip(stalls > 0 && wrong <= few_rows ? 1 : wrong);
    }
    return false;
  }

  bool has_descent([[maybe_unused]] const Task& task) {
    if constexpr (can_descend) {
      if (may_descend_ && !is_symmetric_) is_symmetric_ = descent_.applies(task.M);
    }
    return may_descend_ && is_symmetric_.value_or(false);
  }

  /// Once in a solve.
  void descend([[maybe_unused]] const Task& task, [[maybe_unused]] const Vector& start) {
    if constexpr (can_descend) {
      if (has_descent(task)) descent_.solve(task, start);
      may_descend_ = false;
    }
  }

  bool has_front(const Task& task) {
    if (front_pivots_ == 0) return false;
    if (!is_diffusion_) is_diffusion_ = front_.applies(task.M, relaxation_.stiffness());
    return *is_diffusion_;
  }

  /// These have a limit of their own.
  void pivot_at_front(const Task& task) {
    --front_pivots_;
    ++remaining_;
    task.offer(x_, f_);
    front_.predict(task, x_, f_, places_);
  }

  /// With a singular block the step is of size 1 / mu, and takes many variables beyond a bound.
  bool looks_singular(Index wrong) const {
    constexpr Scalar enormous = 1 / like_double<Scalar>(1e-3);
    return wrong > few_rows && 4 * wrong > system_.rows.size() && largest(centre_) > 0 &&
           largest(step_) > enormous * largest(centre_);
  }

  /// Flips the last `count` wrong rows. One at a time is Murty's rule, which breaks short cycles.
  void flip(Index count) {
    for (Index i = places_.size() - 1; count > 0; --i) {
      count -= wanted_(i) != places_(i) ? 1 : 0;
      places_(i) = wanted_(i);
    }
  }

  /// Proximal steps on the factors at hand. With the least mu, the first gives an exact answer;
  /// otherwise they go on past the tolerance for as long as they gain digits quickly.
  void recentre_while_converging(const Task& task, Scalar mu) {
    Scalar last_move = largest(step_);
    bool drifting = false;
    bool is_feasible = false;
    for (bool converging = true; converging && task.monitor.poll().goes_on();) {
      centre_ = x_;
      if (!move_to_basic_point(task)) break;
      centre_ = x_.cwiseMax(task.lower()).cwiseMin(task.upper());
      centre_f_ = f_;
      if (centre_ != x_) task.evaluate(centre_, centre_f_);
      if (mu <= least_mu && task.monitor.offer(centre_, centre_f_).has_ended()) break;
      const Scalar move = largest(step_);
      const Index wrong = find_wrong_rows(task);
      flip(wrong);
      is_feasible = wrong == 0;
      converging = is_feasible && move < fast_contraction * last_move;
      if (!converging) task.monitor.offer(centre_, centre_f_);
      drifting = is_feasible && move > steady_drift * last_move;
      last_move = move;
    }
    if (is_feasible) task.monitor.settle();
    if (task.monitor.record("block pivot", {{"wrong", 0}, {"mu", mu}}).goes_on() && drifting) {
      try_drift_as_certificate(task);
    }
  }

  /// On an infeasible monotone problem, such as a body with nothing to hold it, the centres drift
  /// along a Farkas vector. That spares the simplex method, which a large problem cannot afford.
  void try_drift_as_certificate(const Task& task) {
    const Scalar noise = like_double<Scalar>(1e-11) * largest(step_);
    for (Scalar& entry : step_) entry = std::abs(entry) > noise ? -entry : 0;
    task.submit_certificate(step_);
  }

  bool factorize(const Task& task) {
    system_.rows.reset(task.size());
    for (Index i = 0; i < task.size(); ++i) {
      system_.rows.push_back_if(places_(i) == Place::between, i);
    }
    --remaining_;
    return task.monitor.poll().goes_on() && system_.factorize(task.M, shift_, task.monitor.budget);
  }

  /// Puts the held variables on their bounds, and solves for the others.
  bool move_to_basic_point(const Task& task) {
    step_.resize(task.size());
    for (Index i = 0; i < task.size(); ++i) {
      const Scalar bound = places_(i) == Place::lower ? task.lower()(i) : task.upper()(i);
      const Scalar value = places_(i) == Place::between ? x_(i) : bound;
      step_(i) = value - x_(i);
      x_(i) = value;
    }
    Ops<Matrix>::add_product(task.M, step_, f_);
    step_ = f_ + shift_.cwiseProduct(x_ - centre_);
    if (!system_.solve(step_, Accuracy::stepwise)) return false;
    x_ -= step_;
    task.evaluate(x_, f_);
    return true;
  }

  /// A held variable whose F has the wrong sign wants to be free, and a free one that has crossed a
  /// bound wants to be held there. Returns how many do.
  Index find_wrong_rows(const Task& task) {
    wanted_.resize(task.size());
    Index wrong = 0;
    for (Index i = 0; i < task.size(); ++i) {
      const Scalar reach = task.negligible(i) / relaxation_.stiffness()(i);
      const Scalar f = f_(i) + shift_(i) * (x_(i) - centre_(i));
      Place place = places_(i);
      if (place == Place::between) {
        if (x_(i) < task.lower()(i) - reach) place = Place::lower;
        if (x_(i) > task.upper()(i) + reach) place = Place::upper;
      } else if (task.wants_to_leave(i, place, f)) {
        place = Place::between;
      }
      wrong += place != places_(i) ? 1 : 0;
      wanted_(i) = place;
    }
    return wrong;
  }

  Relaxation<Matrix> relaxation_;
  Front<Matrix> front_;
  MemberIf<can_descend, Descent<Matrix>> descent_{};
  BlockSolver<Matrix, Linear> system_;
  ArrayOf<Place, Matrix> places_, wanted_;
  Vector x_, f_;              // the basic point, which may lie outside the bounds
  Vector centre_, centre_f_;  // always within them
  Vector shift_, step_;
  int remaining_ = 0;  // factorisations
  int front_pivots_ = 0;
  std::optional<bool> is_diffusion_, is_symmetric_;  // each found when first needed
  bool may_descend_ = false, uses_multigrid_ = false;
};

}  // namespace orthant::detail
