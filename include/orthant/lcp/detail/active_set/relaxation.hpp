// Projected Gauss-Seidel sweeps, and their use to guess the active set.
#pragma once

#include <orthant/core/detail/compiled.hpp>
#include <orthant/lcp/detail/task.hpp>

namespace orthant::detail {

template <class Matrix>
class Relaxation {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = VectorOf<Matrix>;
  using Task = LcpTask<Matrix>;

  struct Sweep {
    Scalar change = 0;  ///< The squared size of the move, weighted by the diagonal.
    Index flips = 0;    ///< The variables that reached or left a bound.
  };

  void reserve(Index n) { resize_all(n, stiffness_, compliance_, saved_x_); }

  /// Reads the diagonal. Returns whether sweeps can be expected to converge.
  bool prepare(const Task& task) {
    stiffness_ = task.M.diagonal();
    const bool positive = stiffness_.minCoeff() > 0 || replace_unusable_diagonal(task);
    compliance_ = stiffness_.cwiseInverse();
    return positive;
  }

  /// dF_i/dx_i where that is positive, and otherwise a positive number in the same units.
  const Vector& stiffness() const { return stiffness_; }

  /// Relaxes each row in turn, by the factor omega. f follows x, up to rounding.
  Sweep sweep(const Task& task, Vector& x, Vector& f, Scalar omega) const {
    const Vector& lower = task.lower();
    const Vector& upper = task.upper();
    Sweep done;
    for (Index j = 0; j < x.size(); ++j) {
      const Scalar old = x(j);
      const Scalar value = clip(old - omega * compliance_(j) * f(j), lower(j), upper(j));
      if (value == old) continue;
      x(j) = value;
      Ops<Matrix>::add_column(task.M, j, value - old, f);
      done.change += stiffness_(j) * (value - old) * (value - old);
      done.flips += (std::min(old, value) == lower(j)) + (std::max(old, value) == upper(j));
    }
    return done;
  }

  /// A few sweeps. Returns whether the active set is still changing.
  bool guess_active_set(const Task& task, Vector& x, Vector& f) {
    budget_ = Ops<Matrix>::sweep_budget(task.M);
    saved_x_ = x;
    omega_ = mild_factor;
    const Index count = std::min(budget_, plain_sweeps);
    Outcome outcome = sweep_briefly(task, x, f, count, omega_);
    if (outcome == Outcome::diverged) {  // strong convection tolerates no over-relaxation
      omega_ = 1;
      outcome = sweep_briefly(task, x, f, count, omega_);
    }
    return outcome == Outcome::unsettled && budget_ > plain_sweeps;
  }

  /// On a large mesh, goes on for about the cost of half a pivot, which usually saves a whole one.
  /// A plane mesh, with fewer neighbours to a node, is too wide for that.
  void improve_guess(const Task& task, Vector& x, Vector& f) {
    constexpr Index entries_in_plane = 6;
    if (omega_ == 1 || Ops<Matrix>::entries(task.M) <= entries_in_plane * task.size()) return;
    saved_x_ = x;
    sweep_briefly(task, x, f, mesh_sweeps, mesh_factor);
  }

  /// Goes on until the active set has settled, or more would cost more than a factorisation. On a
  /// mesh, that saves one factorisation for each layer that the free boundary has to cross.
  void settle_active_set(const Task& task, Vector& x, Vector& f) {
    over_relax(task, x, f, budget_, omega_);
  }

 private:
  /// The first sweeps are not relaxed, which solves diagonal and many triangular problems. Those
  /// up to `plain_sweeps` use a factor that saved most factorisations on contact and random
  /// problems; after that it is estimated.
  static constexpr Index exact_sweeps = 2;
  static constexpr Index plain_sweeps = 12;
  static constexpr Scalar mild_factor = Scalar(1.35);

  /// More sweeps gain little, and a larger factor would still
  /// be ringing after them.
  static constexpr Index mesh_sweeps = 24;
  static constexpr Scalar mesh_factor = Scalar(1.8);

  /// Growth of the squared move that no passing transient explains.
  static constexpr Scalar divergence = 1e4;

  enum class Outcome { settled, unsettled, diverged };

  Outcome sweep_briefly(const Task& task, Vector& x, Vector& f, Index count, Scalar omega) const {
    Scalar first_change = 0;
    for (Index k = 0; k < count; ++k) {
      const Sweep done = sweep(task, x, f, k < exact_sweeps ? 1 : omega);
      if (k == 0) first_change = done.change;
      if (!(done.change <= divergence * first_change)) {
        restore(task, x, f);
        return Outcome::diverged;
      }
      if (done.flips == 0 || task.monitor.poll().has_ended()) return Outcome::settled;
    }
    return Outcome::unsettled;
  }

  bool replace_unusable_diagonal(const Task& task) {
    bool only_zero_rows = true;
    for (Index i = 0; i < task.size(); ++i) {
      if (stiffness_(i) > 0) continue;
      const Scalar norm = task.units().row_norm(i);
      only_zero_rows = only_zero_rows && norm == 0;
      const Scalar typical = std::max(std::abs(task.q(i)), epsilon<Scalar> * task.units().f_size);
      stiffness_(i) = norm > 0 ? norm : typical / task.units().x_size;
    }
    return only_zero_rows;
  }

  void restore(const Task& task, Vector& x, Vector& f) const {
    x = saved_x_;
    task.evaluate(x, f);
  }

  /// Young's optimal factor, from the rate at which sweeps with the factor omega are converging.
  static Scalar better_factor(Scalar omega, Scalar rate) {
    if (!(rate < 1)) return omega;
    // At the optimum and above it, the rate is omega - 1 (Hageman and Young). While the free
    // boundary moves, the estimate overshoots, so such a rate is a reason to come down a little.
    constexpr Scalar retreat = Scalar(1.3);
    if (rate <= std::pow(omega - 1, Scalar(0.75)))
      return std::max(Scalar(1), 2 - retreat * (2 - omega));
    const Scalar jacobi_rate = (rate + omega - 1) / (omega * std::sqrt(rate));
    return std::max(omega, 2 / (1 + std::sqrt(std::max(Scalar(0), 1 - jacobi_rate * jacobi_rate))));
  }

  /// Batches of sweeps, each with a factor estimated from the batch before.
  void over_relax(const Task& task, Vector& x, Vector& f, Index budget, Scalar omega) {
    constexpr Index half_batch = 6;  // the first half absorbs the change of factor
    // A larger factor would damp too slowly to finish within the budget.
    Scalar ceiling = omega == 1 ? 1 : std::max(omega, 2 - 2 * Scalar(half_batch) / Scalar(budget));
    Scalar least_change = infinity<Scalar>;
    // The active set counts as settled when the last ninth of the sweeps has not changed it.
    Index last_flip = 0;
    for (Index sweeps = 0; sweeps < budget && sweeps - last_flip <= last_flip / 8;) {
      saved_x_ = x;
      Scalar midway = 0;
      Sweep done;
      for (Index k = 1; k <= 2 * half_batch; ++k) {
        done = sweep(task, x, f, omega);
        ++sweeps;
        if (done.flips > 0) last_flip = sweeps;
        if (k == half_batch) midway = done.change;
      }
      if (!(done.change <= divergence * least_change)) {
        restore(task, x, f);
        if (omega == 1) return;
        omega = ceiling = std::max(Scalar(1), 2 * omega - 2);
        continue;
      }
      least_change = std::min(least_change, done.change);
      const Scalar rate = std::pow(done.change / midway, Scalar(0.5) / half_batch);
      task.evaluate(x, f);
      task.monitor.offer(x, f);
      if (task.monitor.record(x, f, "sweeps", {{"omega", omega}}).has_ended()) return;
      omega = std::min(ceiling, better_factor(omega, rate));
    }
  }

  Vector stiffness_, compliance_, saved_x_;
  Index budget_ = 0;
  Scalar omega_ = 1;
};

ORTHANT_DENSE_INSTANCE(class Relaxation<Eigen::MatrixXd>);

}  // namespace orthant::detail
