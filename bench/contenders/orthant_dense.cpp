#include <orthant/strategy/solver.hpp>

#include "contenders/contenders.hpp"
#include "contenders/orthant.hpp"

namespace orthant::bench {

DenseContender orthant_dense() { return contender<Solver<Eigen::MatrixXd>>("orthant"); }

std::vector<DenseContender> orthant_dense_with_starts() {
  const auto from = [solver = std::make_shared<Solver<>>()](double share_of_solution) {
    return [=](const DenseInstance& p) -> Solve {
      const Lcp<> lcp{p.m, p.q, p.lower, p.upper};
      const Eigen::VectorXd x0 = share_of_solution * solver->solve(lcp).x;
      return [=](Eigen::VectorXd& x) { return deliver(solver->solve(lcp, x0), x); };
    };
  };
  return {{"orthant-from-0", from(0)}, {"orthant-warm", from(1.01)}};
}

}  // namespace orthant::bench
