// Makes a contender of any of Orthant's solver classes.
#pragma once

#include <memory>
#include <orthant/problem/lcp.hpp>
#include <string>
#include <utility>

#include "harness/instance.hpp"

namespace orthant::bench {

/// Hands a result to the harness.
template <typename Result>
Outcome deliver(const Result& result, Eigen::VectorXd& x) {
  if (result.x.size() == x.size()) x = result.x;
  return {result.solved(), static_cast<double>(result.iterations),
          static_cast<double>(result.factorizations),
          static_cast<double>(result.function_evaluations)};
}

/// Passes repeat one problem, so a solver that could keep its factors is made anew for each.
template <typename Method, typename Matrix = Eigen::MatrixXd>
Contender<Matrix> contender(std::string name) {
  return {std::move(name),
          [solver = std::make_shared<Method>()](const LinearInstance<Matrix>& p) -> Solve {
            const Lcp<Matrix> lcp{p.m, p.q, p.lower, p.upper};
            if (std::same_as<Matrix, Eigen::MatrixXd> && lcp.size() <= 200)
              return [solver, lcp](Eigen::VectorXd& x) { return deliver(solver->solve(lcp), x); };
            return [lcp](Eigen::VectorXd& x) { return deliver(Method().solve(lcp), x); };
          }};
}

}  // namespace orthant::bench
