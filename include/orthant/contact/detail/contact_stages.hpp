// The order of the methods for a contact problem.
#pragma once

#include <orthant/contact/detail/extrapolation.hpp>
#include <orthant/contact/detail/islands.hpp>
#include <orthant/contact/detail/proximal_newton.hpp>
#include <orthant/verdict/detail/monitor.hpp>

namespace orthant::detail {

/// Sweeps while they converge quickly, and then Newton's method on each island that they left.
template <class Matrix>
class ContactStages {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = VectorOf<Matrix>;
  using Task = ContactTask<Matrix>;

  void solve(const Task& task, Vector& x0, Monitor<Vector>& monitor) {
    const Context c{task, monitor};
    x_ = x0;
    // Redundant contacts would keep a huge start's size, whose rounding hides the solution.
    if (!(task.law.rounding(x_) <= monitor.criteria.tolerance)) x_.setZero();
    offer(c);
    if (!monitor.has_best()) {
      x0 = nearest_to_zero(task.law.bounds.lower, task.law.bounds.upper);
      monitor.stop(Status::evaluation_error,
                   "the impulses that q asks for overflow; state M and q in other units");
      return;
    }
    if (monitor.record(x_, u_, start_step).goes_on()) sweep(c);
    if (monitor.running()) solve_by_newton(c);
    if (!monitor.result.solved()) offer(c);  // what the stages reached since their last offer
    monitor.offer_best(Look::close);
    monitor.stop(Status::stalled,
                 "no solution was found, and with friction there may be none; check the rows that "
                 "oppose each other, or add compliance to the diagonal of M");
  }

 private:
  struct Context {
    const Task& task;
    Monitor<Vector>& monitor;
  };

  /// Dense, of any size up to that of Matrix.
  using Small = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor,
                              Matrix::MaxRowsAtCompileTime, Matrix::MaxColsAtCompileTime>;

  template <class Storage>
  struct IslandSolver {
    Island<Storage> island;
    VectorOf<Storage> x, u;
    ProximalNewton<Storage> newton;
  };

  /// The first sweeps are not relaxed, which solves contacts that hardly act on each other.
  static constexpr Index exact_sweeps = 4;
  static constexpr Scalar over_relaxation = Scalar(1.2);
  /// Up to this many rows, it costs too much to look for islands, or to offer points that the
  /// sweeps are still moving.
  static constexpr Index largest_tiny = 16;
  /// Up to this many rows, an island of a sparse problem is the quicker in dense storage.
  static constexpr Index largest_dense_island = 150;

  /// The sweeps that cost as much as the few Newton steps which would replace them. From a warm
  /// start one step usually does, and on a tiny problem that is quicker than finding the rate.
  Index sweep_budget(const Task& task) const {
    if (task.size() <= largest_tiny && largest(x_) > 0) return 1;
    return Dense<Matrix> ? 20 + task.size() / 4 : 400;
  }

  Flow offer(const Context& c) {
    c.task.law.project(x_);
    c.task.evaluate(x_, u_);
    ++c.monitor.result.function_evaluations;
    return c.monitor.offer(x_, u_);
  }

  /// Stops once the rate shows that the budget will not do. The first quarter of it is spent
  /// anyway, to find which contacts stick.
  void sweep(const Context& c) {
    c.monitor.result.method = "gauss-seidel";
    const Scalar tolerance = c.monitor.criteria.tolerance;
    const Index budget = sweep_budget(c.task);
    const Index sweeps_per_iteration = std::min(budget, std::max<Index>(4, budget / 16));
    Scalar move = c.monitor.result.residual;
    for (Index sweeps = 0;;) {
      Scalar before = move;
      for (Index k = 0; k < sweeps_per_iteration && (k == 0 || 4 * move > tolerance); ++k) {
        extrapolation_.before_sweep(sweeps, c.task.law.weight, x_, u_);
        const Scalar omega = sweeps++ < exact_sweeps ? 1 : over_relaxation;
        before = std::exchange(move, c.task.sweep(x_, u_, omega, tolerance / 16));
        if (c.monitor.poll().has_ended()) return;
      }
      Scalar foreseen = move;
      for (Index k = sweeps; k < budget && foreseen > tolerance; ++k) foreseen *= move / before;
      const bool is_last = sweeps >= budget || (4 * sweeps >= budget && !(foreseen <= tolerance));
      if (is_last || move <= tolerance || c.task.size() > largest_tiny) offer(c);
      if (c.monitor.record("sweeps").has_ended() || is_last) return;
    }
  }

  void solve_by_newton(const Context& c) {
    const Result<Vector>& best = c.monitor.result;
    c.monitor.result.method = "proximal-newton";
    if constexpr (std::same_as<Matrix, Small>) {
      if (c.task.size() <= largest_tiny) {
        ProximalNewton<Small>& newton = small_.newton;
        newton.start(c.task, best.x, best.f, best.residual);
        return iterate(c, c.task, newton,
                       [&] { c.monitor.offer(newton.best(), newton.best_velocities()); });
      }
    }
    x_ = best.x;
    u_ = best.f;
    islands_.find(c.task);
    while (c.monitor.running() && islands_.advance()) solve_island(c);
  }

  /// An island's own sums round differently, so it aims a little below the tolerance.
  static Scalar target(const Context& c) { return c.monitor.criteria.tolerance / 2; }

  void solve_island(const Context& c) {
    const IndexList<Vector>& rows = islands_.rows;
    Scalar residual = 0;
    for (Index k = 0; k < rows.size(); k += c.task.law.width(rows[k]))
      residual = std::max(residual, c.task.law.error(x_, u_, rows[k]));
    if (residual <= target(c)) return;
    if constexpr (!Dense<Matrix>) {
      if (rows.size() > largest_dense_island) return solve_copy(c, large_, residual);
    }
    solve_copy(c, small_, residual);
  }

  template <class Storage>
  void solve_copy(const Context& c, IslandSolver<Storage>& solver, Scalar residual) {
    const ContactTask<Storage> task = solver.island.assign(c.task, islands_);
    islands_.gather(x_, solver.x);
    islands_.gather(u_, solver.u);
    solver.newton.start(task, solver.x, solver.u, residual);
    iterate(c, task, solver.newton, [&] {
      for (Index k = 0; k < task.size(); ++k) x_(islands_.rows[k]) = solver.newton.best()(k);
      // An offer reads the whole problem, which each of many small islands cannot afford.
      if (2 * task.size() > c.task.size()) offer(c);
    });
  }

  /// Calls publish() at each better point.
  template <class Storage, std::invocable Publish>
  static void iterate(const Context& c, const ContactTask<Storage>& task,
                      ProximalNewton<Storage>& newton, const Publish& publish) {
    while (c.monitor.running() && newton.best_residual() > target(c) && !newton.gives_up(task)) {
      if (newton.step(task, c.monitor.budget)) publish();
      c.monitor.record("newton", {{"sigma", newton.sigma()}, {"rows", Scalar(task.size())}});
    }
  }

  Vector x_, u_;
  Extrapolation<Vector> extrapolation_;
  Islands<Matrix> islands_;
  IslandSolver<Small> small_;
  MemberIf<!Dense<Matrix>, IslandSolver<Matrix>> large_{};
};

}  // namespace orthant::detail
