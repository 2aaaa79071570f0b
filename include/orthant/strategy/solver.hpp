/// @file
/// The solver that needs no tuning.
#pragma once

#include <orthant/problem/solver_base.hpp>
#include <orthant/strategy/linear_strategy.hpp>
#include <orthant/strategy/nonlinear_strategy.hpp>
#include <orthant/strategy/tiny_solver.hpp>

namespace orthant {

/// Solves any problem by picking and combining the other methods; the result's `method` says which
/// one finished. It is deterministic, and keeps its workspace for the next call.
template <detail::RealMatrix Matrix = Eigen::MatrixXd,
          detail::LinearSolverChoice<detail::StorageOf<Matrix>> Linear = BuiltInLinearSolver>
class Solver : public detail::SolverBase<Solver<Matrix, Linear>, detail::VectorOf<Matrix>> {
 public:
  Options<typename Matrix::Scalar> options;  ///< Read at each solve.

 private:
  using Vector = detail::VectorOf<Matrix>;
  using Storage = detail::StorageOf<Matrix>;
  friend detail::SolverBase<Solver, Vector>;

  static constexpr std::string_view name = "auto";

  /// Up to this size, a solver that is kept sets aside every stage's memory at once, so that a
  /// hard problem late in a simulation does not allocate. Beyond it, Eigen's kernels may anyway.
  static constexpr Eigen::Index largest_reserved = 200;

  void reserve(Eigen::Index n) {
    if (n == std::exchange(reserved_, n) || n > largest_reserved || !this->will_be_reused()) return;
    this->reserve_common(n);
    stages_.reserve(n);
  }

  /// Before anything else, when there is no x0. A fixed size needs no shortcut.
  template <detail::Dense Data>
  requires(Data::RowsAtCompileTime == Eigen::Dynamic &&
           Vector::RowsAtCompileTime ==
               Eigen::Dynamic) bool takes_shortcut(const Lcp<Data>& lcp, Result<Vector>& result) {
    if (!tiny_.solves(lcp, options, result)) return false;
    reserve(lcp.size());
    return true;
  }

  template <Problem P>
  void run(const P& problem, Vector& x, detail::Monitor<Vector>& monitor) {
    if constexpr (detail::LinearProblem<P>) {
      reserve(x.size());
      detail::solve_linear(input_.task(problem, monitor), stages_, x);
    } else {
      nonlinear_.solve(problem, x, monitor);
    }
  }

  detail::TinySolver<typename Matrix::Scalar> tiny_;
  detail::LcpInput<Storage> input_;
  detail::LcpStages<Storage, Linear> stages_;
  detail::NonlinearStrategy<Storage, Linear> nonlinear_;
  Eigen::Index reserved_ = 0;
};

namespace detail {

/// The problem's own Jacobian type or, if it has none, the dense one that fits its vectors.
template <class P>
struct MatrixFor {
  using Vector = typename P::Vector;
  using Type =
      Eigen::Matrix<typename Vector::Scalar, Vector::RowsAtCompileTime, Vector::RowsAtCompileTime,
                    Eigen::ColMajor, Vector::MaxRowsAtCompileTime, Vector::MaxRowsAtCompileTime>;
};

template <class P>
requires requires { typename P::Matrix; }
struct MatrixFor<P> {
  using Type = typename P::Matrix;
};

template <class P>
using SolverFor = Solver<typename MatrixFor<P>::Type>;

template <class P>
using ResultFor = Result<VectorOf<typename MatrixFor<P>::Type>>;

}  // namespace detail

/// Solves a problem from the point within its bounds nearest to 0.
template <Problem P>
detail::ResultFor<P> solve(const P& problem,
                           const Options<typename P::Vector::Scalar>& options = {}) {
  detail::SolverFor<P> solver;
  solver.options = options;
  return std::move(solver).solve(problem);
}

/// Solves a problem from x0.
template <Problem P, class Start>
detail::ResultFor<P> solve(const P& problem, const Eigen::MatrixBase<Start>& x0,
                           const Options<typename P::Vector::Scalar>& options = {}) {
  detail::SolverFor<P> solver;
  solver.options = options;
  return std::move(solver).solve(problem, x0);
}

}  // namespace orthant
