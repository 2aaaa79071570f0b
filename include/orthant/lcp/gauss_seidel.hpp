/// @file
/// The projected Gauss-Seidel method for LCPs.
#pragma once

#include <orthant/lcp/relaxation.hpp>
#include <orthant/problem/solver_base.hpp>

namespace orthant {

/// The options of GaussSeidel. An iteration is one sweep, and the default limit is 10000.
template <std::floating_point Scalar = double>
struct GaussSeidelOptions : Options<Scalar> {
  GaussSeidelOptions() { this->max_iterations = 10000; }

  /// The factor on each row's move, in (0, 2). Above 1 it over-relaxes, which helps on meshes.
  Scalar relaxation = 1;
};

/// Projected Gauss-Seidel, or successive over-relaxation (Cryer 1971). It factorises nothing, and
/// every sweep gives a point within the bounds, so it suits approximate answers.
///
/// - Takes: an Lcp with any bounds.
/// - Guarantee: linear convergence if M is symmetric positive definite; with the default
///   relaxation, also if M is strictly diagonally dominant with a positive diagonal.
/// - Weak on: ill-conditioned problems, where it crawls; skew or indefinite ones, where it
/// diverges.
template <detail::RealMatrix Matrix = Eigen::MatrixXd>
class GaussSeidel : public detail::SolverBase<GaussSeidel<Matrix>, detail::VectorOf<Matrix>> {
 public:
  GaussSeidelOptions<typename Matrix::Scalar> options;  ///< Read at each solve.

 private:
  using Vector = detail::VectorOf<Matrix>;
  using Storage = detail::StorageOf<Matrix>;
  friend detail::SolverBase<GaussSeidel, Vector>;

  static constexpr std::string_view name = "gauss-seidel";

  void check(detail::Monitor<Vector>& monitor) const {
    monitor.require_option(options.relaxation > 0 && options.relaxation < 2, "relaxation",
                           options.relaxation, "in (0, 2)");
  }

  template <Problem P>
  void run(const P& lcp, Vector& x, detail::Monitor<Vector>& monitor) {
    const detail::LcpTask<Storage> task = input_.task(lcp, monitor);
    if (!task.start(x, f_)) return;
    relaxation_.prepare(task);
    while (monitor.running()) {
      const auto change = relaxation_.sweep(task, x, f_, options.relaxation).change;
      if (!(change > 0 && std::isfinite(change))) {
        monitor.stop(Status::stalled, "the sweeps ", change == 0 ? "no longer move x" : "diverge",
                     "; try orthant::Solver");
        return;
      }
      task.evaluate(x, f_);
      monitor.report(x, f_, "sweep");
    }
  }

  detail::LcpInput<Storage> input_;
  detail::Relaxation<Storage> relaxation_;
  Vector f_;
};

}  // namespace orthant
