// Built with -fno-exceptions -fno-rtti: every solver compiles so, and solves.
#include <cstdio>
#include <orthant/contact.hpp>
#include <orthant/sensitivity.hpp>
#include <orthant/sparse.hpp>

#if defined(__cpp_exceptions) || defined(__cpp_rtti)
#error "This file must be built with -fno-exceptions -fno-rtti"
#endif

namespace {

using Sparse = Eigen::SparseMatrix<double>;

/// How many of the solvers miss the solution (0.5, 0), which all the problems here share.
template <typename... Solvers, typename Problem>
int count_misses(const Problem& problem) {
  const auto misses = [&problem](auto solver) {
    const auto& result = solver.solve(problem);
    if (result.solved() && (result.x - Eigen::Vector2d(0.5, 0.0)).norm() < 1e-6) return 0;
    std::printf("%.*s missed\n", static_cast<int>(result.method.size()), result.method.data());
    return 1;
  };
  return (misses(Solvers{}) + ...);
}

}  // namespace

int main() {
  using namespace orthant;
  const Eigen::MatrixXd m{{2.0, 1.0}, {1.0, 2.0}};
  const Eigen::VectorXd q{{-1.0, 1.0}};
  const auto function = [](const auto& x, auto& f) {
    f[0] = 4.0 * x[0] * x[0] + x[0] - 1.5;
    f[1] = x[1] + 1.0;
  };
  ContactProblem contact{m, q};
  contact.add_friction(1, 0, 0);
  const Sensitivity derivative{contact, Eigen::Vector2d(0.5, 0.0)};
  const bool is_right = derivative.is_smooth() &&
                        derivative.adjoint(Parameter::mu, q).allFinite() &&
                        derivative.forward(q).isApprox(Eigen::Vector2d(0.5, 0.0));
  return (is_right ? 0 : 1) + count_misses<ContactSolver<>>(contact) +
         count_misses<Solver<>, SolodovSvaiter<>, ProjectionFilter<>, FilterSqp<>, InexactLqp<>,
                      FeasibleNewton<>, BlockPivoting<>, Lemke<>, InteriorPoint<>, GaussSeidel<>>(
             Lcp{m, q}) +
         count_misses<Solver<Sparse>>(Lcp<Sparse>{m.sparseView(), q}) +
         count_misses<Solver<>>(make_ncp(2, function, autodiff)) +
         count_misses<FeasibleNewton<>>(make_ncp(2, function));
}
