// The feasible semismooth Newton method of Ma, Chen and Pan.
#pragma once

#include <orthant/methods/feasible_newton_step.hpp>
#include <orthant/methods/option_checks.hpp>
#include <orthant/problem/model.hpp>
#include <orthant/problem/solver_base.hpp>

namespace orthant {

/// Newton's method on the penalised Fischer-Burmeister equations, kept within the bounds.
///
/// - **Takes** any problem with a continuously differentiable F, and any bounds.
/// - **Guarantee.** The merit function falls at each iteration, and limit points are stationary
///   for it. Convergence is superlinear near a solution whose generalised Jacobians are regular.
/// - **Cost.** One Jacobian and one factorisation, by `Linear`, an iteration.
/// - **Fails** at a local minimum of the merit function, such as x = 0 for F = -x - 1. It depends
///   on the units of F, and can be slow on degenerate singular problems.
/// - **Source.** C. Ma, B. Chen and S. Pan, A modified feasible semi-smooth asymptotically Newton
///   method for nonlinear complementarity problems, 2016.
template <detail::RealMatrix Matrix = Eigen::MatrixXd,
          detail::LinearSolverChoice<detail::StorageOf<Matrix>> Linear = BuiltInLinearSolver>
class FeasibleNewton
    : public detail::SolverBase<FeasibleNewton<Matrix, Linear>, detail::VectorOf<Matrix>> {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = detail::VectorOf<Matrix>;

  FeasibleNewtonOptions<Scalar> options;  ///< Read at each solve.

 private:
  friend detail::SolverBase<FeasibleNewton, Vector>;
  using Monitor = detail::Monitor<Vector>;
  using Storage = detail::StorageOf<Matrix>;

  /// With no other method to turn to, a Jacobian that fails ends the solve.
  struct Model : detail::Model<Storage> {
    bool jacobian(const Vector& x, const Vector& f, Storage& j) {
      return this->require_jacobian(x, f, j);
    }
  };

  static constexpr std::string_view name = "feasible-newton";

  void check(Monitor& monitor) const {
    detail::require_fraction(monitor, "eta", options.eta);
    detail::require_fraction(monitor, "sigma", options.sigma);
    detail::require_backtracking_factor(monitor, "rho", options.rho);
    detail::require_positive(monitor, "p1", options.p1);
    monitor.require_option(options.p2 > 2 && std::isfinite(options.p2), "p2", options.p2,
                           "finite and above 2");
    detail::require_nonnegative(monitor, "penalty", options.penalty);
    detail::require_nonnegative(monitor, "merit_tolerance", options.merit_tolerance);
  }

  template <Problem P>
  void run(const P& problem, Vector& x, Monitor& monitor) {
    model_.bind(problem, monitor);
    iterate(x, monitor);
  }

  void iterate(Vector& x, Monitor& monitor) {
    const bool keeps_start = !options.project_start && model_.evaluate(x, f_);
    if (!keeps_start && !model_.evaluate_start(x, f_)) return;
    Scalar merit = step_.merit(model_, x, f_, options);
    judge(x, merit, monitor);
    monitor.observe_start(x, f_);
    const auto& last = step_.last();
    while (goes_on(merit, monitor) && step_.advance(model_, x, f_, options)) {
      merit = last.merit;
      judge(x, merit, monitor);
      monitor.observe(x, f_, last.direction,
                      {{"merit", merit}, {"length", last.length}, {"blend", last.blend}});
    }
    if (options.merit_tolerance > 0) monitor.offer(x, f_);  // `judge` may have held it back
    monitor.stop(Status::stalled,
                 "no step lowers the merit function, so this may be a local minimum of it; try "
                 "another start, or orthant::Solver");
  }

  /// Offers x to the stop test, unless merit_tolerance says that it is too soon to stop.
  void judge(const Vector& x, Scalar merit, Monitor& monitor) {
    if (options.merit_tolerance == 0 || merit < options.merit_tolerance || !monitor.passes(x, f_)) {
      monitor.offer(x, f_);
    }
  }

  bool goes_on(Scalar merit, Monitor& monitor) const {
    if (!(merit < options.merit_tolerance)) return monitor.running();
    return monitor.stop(Status::stalled,
                        "the merit function is below merit_tolerance = ", options.merit_tolerance,
                        ", but x does not meet tolerance; lower the former");
  }

  Model model_;
  detail::FeasibleNewtonStep<Matrix, Linear> step_;
  Vector f_;
};

}  // namespace orthant
