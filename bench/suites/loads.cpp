// A cycle of load steps on an elastic block, beside an active set method that keeps its factors.
#include "contenders/orthant.hpp"
#include "contenders/textbook.hpp"
#include "support/elastic.hpp"

namespace orthant::bench {
namespace {

using Matrix = Eigen::SparseMatrix<double>;

constexpr int steps = 100;

/// Calls step(lower, x) as the floor rises and falls. Each starts from the last answer.
template <typename Step>
bool run_cycle(const Eigen::VectorXd& floor, Eigen::VectorXd& x, const Step& step) {
  x = floor.cwiseMax(0);
  bool all_solved = true;
  for (int k = 0; k < steps; ++k)
    all_solved &= step(floor.array() + testing::floor_lift(k, steps), x);
  return all_solved;
}

Outcome with_orthant(const Lcp<Matrix>& block, Eigen::VectorXd& answer) {
  Lcp<Matrix> lcp = block;
  Solver<Matrix> solver;
  Outcome outcome;
  outcome.claims_success =
      run_cycle(block.lower, answer, [&](const auto& lower, Eigen::VectorXd& x) {
        lcp.lower = lower;
        const Outcome step = deliver(solver.solve(lcp, x), x);
        outcome.factorizations += step.factorizations;
        return step.claims_success;
      });
  return outcome;
}

Outcome with_active_set(const Lcp<Matrix>& block, Eigen::VectorXd& answer) {
  SparseInstance instance = instance_of(block);
  PrimalDualActiveSet method(block.M);
  Outcome outcome;
  outcome.claims_success =
      run_cycle(block.lower, answer, [&](const auto& lower, Eigen::VectorXd& x) {
        instance.lower = lower;
        return method.solve(instance, x, outcome);
      });
  return outcome;
}

}  // namespace

void add_suite(const std::vector<std::string>& /*arguments*/) {
  for (const Eigen::Index m : {71, 225}) {
    for (const auto method : {with_orthant, with_active_set}) {
      const std::string name = method == with_orthant ? "orthant-sparse" : "active-set";
      add_case("cycle/" + std::to_string(m) + "/" + name, [=] {
        const Lcp<Matrix> block = testing::pressed_block(m, 0.3, 2);
        SparseInstance last = instance_of(block);
        last.lower.array() += testing::floor_lift(steps - 1, steps);
        return std::vector<Task>{
            {block.size(), [=](Eigen::VectorXd& x) { return method(block, x); },
             [last](const Eigen::VectorXd& x) { return last.is_solved_by(x); }}};
      });
    }
  }
}

}  // namespace orthant::bench
