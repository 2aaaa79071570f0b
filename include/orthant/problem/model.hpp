// Calls a problem's F and Jacobian on behalf of a method.
#pragma once

#include <orthant/linalg/ops.hpp>
#include <orthant/problem/evaluator.hpp>
#include <orthant/problem/finite_differences.hpp>

namespace orthant::detail {

/// An Evaluator that also forms Jacobians, in the column-major type MatrixType.
template <class MatrixType>
class Model : public Evaluator<VectorOf<MatrixType>> {
 public:
  using Matrix = MatrixType;
  using Vector = VectorOf<Matrix>;
  using Scalar = typename Matrix::Scalar;

  DifferenceWorkspace<Vector> difference_workspace;

  /// Both must outlive the solve.
  template <Problem P>
  void bind(const P& problem, Monitor<Vector>& monitor) {
    Evaluator<Vector>::bind(problem, monitor);
    differentiate_ = &differentiate<P>;
  }

  /// The Jacobian at x, where f = F(x). If it is not finite there, as that of sqrt(x) is at 0, the
  /// Jacobian just inside the bounds. False if neither can be had.
  bool jacobian(const Vector& x, const Vector& f, Matrix& j) {
    if (try_jacobian(x, f, j)) return true;
    inside_x_ = x;
    for (const Scalar share : inside_shares<Scalar>) {
      step_inside(inside_x_, this->lower(), this->upper(), share);
      if (inside_x_ == x || !this->monitor().running()) continue;
      if (this->evaluate(inside_x_, inside_f_) && try_jacobian(inside_x_, inside_f_, j))
        return true;
    }
    return false;
  }

  /// As `jacobian`, but a failure ends the solve with evaluation_error.
  bool require_jacobian(const Vector& x, const Vector& f, Matrix& j) {
    return jacobian(x, f, j) || stop_for_want_of_jacobian();
  }

  bool stop_for_want_of_jacobian() {
    return this->monitor().stop(Status::evaluation_error,
                                "the Jacobian is not finite at an iterate, nor just inside the "
                                "bounds; check its formulas, or start elsewhere");
  }

 private:
  bool try_jacobian(const Vector& x, const Vector& f, Matrix& j) {
    const Index n = x.size();
    ++this->monitor().result.jacobian_evaluations;
    if (!differentiate_(*this, x, f, j)) return false;
    if (!this->monitor().require(j.rows() == n && j.cols() == n, "the Jacobian has size ", j.rows(),
                                 " by ", j.cols(), ", but the problem has ", n, " unknowns")) {
      return false;
    }
    Ops<Matrix>::row_norms(j, row_norms_);
    return all_finite(row_norms_);
  }

  template <class P>
  static bool differentiate(Model& model, const Vector& x, const Vector& f, Matrix& j) {
    const P& problem = *static_cast<const P*>(model.problem());
    if constexpr (uses_finite_differences<P>) {
      return finite_difference_jacobian(problem, model, x, f, j);
    } else if constexpr (std::same_as<typename P::Matrix, Matrix>) {
      Ops<Matrix>::set_zero(j, x.size());
      return succeeds([&] { return problem.jacobian(x, j); });
    } else {
      typename P::Matrix own;
      Ops<typename P::Matrix>::set_zero(own, x.size());
      if (!succeeds([&] { return problem.jacobian(x, own); })) return false;
      convert(own, j);
      return true;
    }
  }

  bool (*differentiate_)(Model&, const Vector&, const Vector&, Matrix&) = nullptr;
  Vector inside_x_, inside_f_, row_norms_;
};

}  // namespace orthant::detail
