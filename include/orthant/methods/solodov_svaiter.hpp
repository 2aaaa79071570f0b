// The globally convergent Josephy-Newton method of Solodov and Svaiter.
#pragma once

#include <orthant/lcp/block_pivoting.hpp>
#include <orthant/methods/josephy_newton_step.hpp>
#include <orthant/problem/solver_base.hpp>

namespace orthant {

/// Solves a regularised linearisation, which gives a hyperplane between x and all the solutions,
/// and projects x on it.
///
/// - **Takes** any problem, with any bounds.
/// - **Guarantee.** If F is continuous and monotone and there is a solution, the iterates converge
///   to one, and their distance to each solution never grows. The solutions need not be unique or
///   bounded. Convergence is superlinear if the Jacobian there is positive definite and Lipschitz.
/// - **Cost.** One Jacobian and one LCP, solved by `Inner` and perhaps inexactly, an iteration.
/// - **Fails**, by stalling or at its iteration limit, on some problems that are not monotone.
/// - **Source.** M. V. Solodov and B. F. Svaiter, A truly globally convergent Newton-type method
///   for the monotone nonlinear complementarity problem, SIAM J. Optim. 10(2), 605-625, 2000.
template <detail::RealMatrix Matrix = Eigen::MatrixXd,
          LcpSolver<Matrix> Inner = BlockPivoting<Matrix>>
class SolodovSvaiter
    : public detail::SolverBase<SolodovSvaiter<Matrix, Inner>, detail::VectorOf<Matrix>> {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = detail::VectorOf<Matrix>;

  SolodovSvaiterOptions<Scalar> options;  ///< Read at each solve.

  /// Solves the subproblems. Its options are yours to set, but `tolerance` and `on_iteration` are
  /// overridden while it does.
  Inner inner;

 private:
  friend detail::SolverBase<SolodovSvaiter, Vector>;
  using Monitor = detail::Monitor<Vector>;

  static constexpr std::string_view name = "solodov-svaiter";

  void check(Monitor& monitor) const { detail::check_ranges(options, monitor); }

  template <Problem P>
  void run(const P& problem, Vector& x, Monitor& monitor) {
    model_.bind(problem, monitor);
    iterate(x, monitor);
  }

  void iterate(Vector& x, Monitor& monitor) {
    model_.start(x, f_);
    step_.begin(model_, inner, options, x);
    while (monitor.running() && step_.find_newton_point(x, f_)) {
      if (step_.finishes_at_newton_point() || !step_.find_projected_point(x)) return;
      x = step_.projected().x;
      f_ = step_.projected().f;
      step_.report(x, f_, step_.kind());
    }
  }

  detail::Model<detail::StorageOf<Matrix>> model_;
  detail::JosephyNewtonStep<Matrix, Inner> step_;
  Vector f_;
};

}  // namespace orthant
