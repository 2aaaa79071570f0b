// Tasks on problems that are given by callbacks and have the default bounds.
#pragma once

#include <memory>
#include <utility>

#include "contenders/orthant.hpp"
#include "harness/instance.hpp"

namespace orthant::bench {

template <typename P>
Task checked_task(std::shared_ptr<const P> problem, Solve solve) {
  const auto evaluate = [problem](const Eigen::VectorXd& x, Eigen::VectorXd& f) {
    problem->evaluate(x, f);
  };
  return {problem->size(), std::move(solve),
          [evaluate](const Eigen::VectorXd& x) { return solves_nonlinear(evaluate, x); }};
}

template <typename Method, typename P>
Task method_task(std::shared_ptr<Method> solver, const P& problem, const Eigen::VectorXd& start) {
  const auto shared = std::make_shared<const P>(problem);
  return checked_task(shared, [solver, shared, start](Eigen::VectorXd& x) {
    return deliver(solver->solve(*shared, start), x);
  });
}

}  // namespace orthant::bench
