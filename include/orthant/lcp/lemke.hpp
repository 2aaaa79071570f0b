/// @file
/// Lemke's complementary pivoting method for LCPs.
#pragma once

#include <orthant/lcp/stages.hpp>
#include <orthant/problem/solver_base.hpp>

namespace orthant {

/// Lemke's method (1965) with a lexicographic rule, on an equilibrated copy of the problem. A path
/// that ends on a ray is tried again with other covering vectors and small diagonal shifts.
///
/// - Takes: an Lcp with any bounds. A start off the bounds gives the first basis to try.
/// - Guarantee: in exact arithmetic it solves P-matrix problems, and solves or proves infeasible
///   copositive-plus ones, which include the monotone. A ray alone never counts as a proof.
/// - Weak on: large problems, as it takes at least one pivot for each free variable; and games.
template <detail::RealMatrix Matrix = Eigen::MatrixXd>
class Lemke : public detail::SolverBase<Lemke<Matrix>, detail::VectorOf<Matrix>> {
 public:
  Options<typename Matrix::Scalar> options;  ///< An iteration is a pivot.

 private:
  using Vector = detail::VectorOf<Matrix>;
  using Storage = detail::StorageOf<Matrix>;
  friend detail::SolverBase<Lemke, Vector>;

  static constexpr std::string_view name = "lemke";

  template <Problem P>
  void run(const P& lcp, Vector& x, detail::Monitor<Vector>& monitor) {
    const detail::LcpTask<Storage> task = input_.task(lcp, monitor);

    if (stages_.start(task, x) ||
        (stages_.has_warm_start(task) && stages_.lemke_from_start(task)) ||
        stages_.lemke(task, 0, 1) || stages_.prove_infeasible(task) ||
        stages_.lemke(task, 2, detail::LemkeDriver<Storage>::last_attempt)) {
      return;
    }
    stages_.give_up(task, "every path ended on a ray; try orthant::Solver");
  }

  detail::LcpInput<Storage> input_;
  detail::LcpStages<Storage> stages_;
};

}  // namespace orthant
