// Solves the LCP of one Newton step.
#pragma once

#include <orthant/driver/detail/solver_base.hpp>
#include <orthant/strategy/detail/linear_strategy.hpp>

namespace orthant::detail {

/// The LCP stages, with a monitor of their own, at the effort that the outer iteration asks for.
template <class Matrix, class Linear>
class SubproblemSolver : public SolverBase<SubproblemSolver<Matrix, Linear>, VectorOf<Matrix>> {
 public:
  Options<typename Matrix::Scalar> options;
  Effort effort = Effort::thorough;

 private:
  using Vector = VectorOf<Matrix>;
  friend SolverBase<SubproblemSolver, Vector>;

  static constexpr std::string_view name = "subproblem";

  void run(const Lcp<Matrix>& lcp, Vector& d, Monitor<Vector>& monitor) {
    monitor.criteria.needs_own_terms = false;
    const LcpTask<Matrix> task{lcp.M, lcp.q, monitor};
    solve_newton_subproblem(task, stages_, d, effort);
  }

  LcpStages<Matrix, Linear> stages_;
};

}  // namespace orthant::detail
