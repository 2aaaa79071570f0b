// The obstacle Bratu problem, from F and the Jacobian's pattern alone.
#include <orthant/sparse.hpp>

#include "contenders/orthant.hpp"
#include "support/sparse_families.hpp"

namespace orthant::bench {
namespace {

using Matrix = Eigen::SparseMatrix<double>;

/// `rule` is nothing, for finite differences, or autodiff. Colouring the pattern is timed too.
template <typename... Rule>
void add_bratu(const std::string& name, Eigen::Index m, Rule... rule) {
  add_case("bratu/" + std::to_string(m) + "/" + name, [=] {
    const testing::ObstacleBratu bratu{m};
    const auto solve = [=, pattern = bratu.pattern()](Eigen::VectorXd& x) {
      auto problem = make_ncp<Matrix>(bratu.size(), bratu, rule..., pattern);
      problem.upper = bratu.upper();
      return deliver(Solver<Matrix>().solve(problem), x);
    };
    const auto is_correct = [bratu](const Eigen::VectorXd& x) {
      return solves_nonlinear(bratu, x, testing::ObstacleBratu::ceiling);
    };
    return std::vector<Task>{{bratu.size(), solve, is_correct}};
  });
}

}  // namespace

void add_suite(const std::vector<std::string>& /*arguments*/) {
  for (const Eigen::Index m : {95, 300}) {
    add_bratu("finite-differences", m);
    add_bratu("autodiff", m, autodiff);
  }
}

}  // namespace orthant::bench
