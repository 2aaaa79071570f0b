// The time steps of simulated piles with box friction, beside the Dantzig solvers.
#include "support/pile.hpp"

#include "contenders/contenders.hpp"
#include "contenders/orthant.hpp"

namespace orthant::bench {
namespace {

struct Step {
  ContactProblem<> problem;
  testing::Contacts contacts;
  Eigen::VectorXd start;  // the last step's answer

  double error(const Eigen::VectorXd& x) const {
    return testing::coulomb_error(problem, contacts, x);
  }
};

/// Four piles, moved by Orthant's answers. Without the compliance, which is DART's default, the
/// Dantzig solvers give up at the first redundant contact.
std::vector<Step> simulate(int boxes) {
  std::vector<Step> steps;
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    testing::Pile pile(
        {.boxes = boxes, .carried = 2, .push = 0.6, .compliance = 1e-5, .cones = false}, seed);
    Eigen::VectorXd x = solve(pile.problem()).x;
    for (int step = 0; step < 50; ++step) {
      pile.advance(x);
      steps.push_back({pile.problem(), pile.contacts, x});
      x = solve(steps.back().problem, x).x;
    }
  }
  return steps;
}

DenseInstance with_findex(const Step& step) {
  DenseInstance instance = instance_of(step.problem);
  instance.findex.setConstant(instance.q.size(), -1);
  for (int i = 0; i < instance.q.size(); ++i) {
    if (i % 3 == 0) continue;
    instance.findex(i) = i - i % 3;
    instance.upper(i) = step.contacts.mu[static_cast<std::size_t>(i / 3)];
    instance.lower(i) = -instance.upper(i);
  }
  return instance;
}

/// A peer is timed whatever its error.
template <typename Prepare>
void add_solver(int boxes, const std::string& name, double largest_error, Prepare prepare) {
  add_case("pile/" + std::to_string(4 * boxes) + "/" + name, [=] {
    std::vector<Task> tasks;
    for (const Step& step : simulate(boxes)) {
      const auto error = [step](const Eigen::VectorXd& x) { return step.error(x); };
      tasks.push_back({step.start.size(), prepare(step),
                       [=](const Eigen::VectorXd& x) { return error(x) <= largest_error; }, error});
    }
    return tasks;
  });
}

}  // namespace

void add_suite(const std::vector<std::string>& /*arguments*/) {
  const auto solver = std::make_shared<ContactSolver<>>();
  for (const int boxes : {1, 4, 16}) {
    add_solver(boxes, "orthant", residual_limit, [solver](const Step& step) -> Solve {
      return
          [=](Eigen::VectorXd& x) { return deliver(solver->solve(step.problem, step.start), x); };
    });
    for (const DenseContender& peer : dense_peers()) {
      add_solver(boxes, peer.name, infinity,
                 [peer](const Step& step) { return peer.prepare(with_findex(step)); });
    }
  }
}

}  // namespace orthant::bench
