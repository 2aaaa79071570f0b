// A problem and an inner solver written as a user would: no base class, and nothing from detail.
#include "methods/trace.hpp"

namespace user_types_test {

using namespace orthant;
using namespace orthant::testing;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// F_i = x_i^3 + x_i - i + 1, without a Jacobian.
struct Cubes {
  using Vector = VectorXd;

  Eigen::Index size() const { return 4; }

  void evaluate(const Vector& x, Vector& f) const {
    for (int i = 0; i < 4; ++i) f[i] = x[i] * x[i] * x[i] + x[i] - i + 1;
  }
};

/// Projected Jacobi sweeps.
struct Jacobi {
  struct Answer {
    VectorXd x;
    bool converged;
    bool solved() const { return converged; }
  };

  int calls = 0;

  Answer solve(const Lcp<>& lcp, const VectorXd& x0) {
    ++calls;
    VectorXd x = x0;
    for (int sweep = 0; sweep < 1000; ++sweep) {
      const VectorXd move = (lcp.M * x + lcp.q).cwiseQuotient(lcp.M.diagonal());
      const VectorXd next = (x - move).cwiseMax(lcp.lower).cwiseMin(lcp.upper);
      if ((next - x).norm() <= 1e-14 * next.norm()) return {next, true};
      x = next;
    }
    return {x, false};
  }
};

/// Claims success for whatever it has been told to return.
struct Faulty {
  VectorXd x;
  Jacobi::Answer solve(const Lcp<>& /*lcp*/, const VectorXd& /*x0*/) const { return {x, true}; }
};

static_assert(Problem<Cubes> && !DifferentiableProblem<Cubes>);
static_assert(LcpSolver<Jacobi> && !LcpSolver<Cubes>);

TEMPLATE_TEST_CASE("A method takes a user's own problem", "", SolodovSvaiter<>, ProjectionFilter<>,
                   InexactLqp<>, FeasibleNewton<>) {
  check_solved(Cubes(), TestType().solve(Cubes()));
}

TEMPLATE_TEST_CASE("A method takes a user's own inner solver", "",
                   (SolodovSvaiter<MatrixXd, Jacobi>), (ProjectionFilter<MatrixXd, Jacobi>)) {
  TestType solver;
  const Result<>& result = solver.solve(Cubes());
  check_solved(Cubes(), result);
  CHECK(solver.inner.calls == result.iterations);
}

TEST_CASE("A faulty inner solver cannot cause a false success") {
  SolodovSvaiter<MatrixXd, Faulty> solver;
  for (const double entry : {0.0, -1.0, std::nan("")}) {
    solver.inner.x = VectorXd::Constant(4, entry);
    CHECK(solver.solve(Cubes()).status == Status::stalled);
  }
  solver.inner.x = VectorXd::Zero(3);
  CHECK(solver.solve(Cubes()).status == Status::invalid_input);
}

}  // namespace user_types_test
