// InexactLqp: the iteration counts of Xu, He and Yuan's Table 1, and a million unknowns.
#include <orthant/methods/inexact_lqp.hpp>

#include "suites/callbacks.hpp"
#include "support/problems.hpp"
#include "support/sparse_families.hpp"

namespace orthant::bench {
namespace {

void add_table_entry(const std::string& sigma, Eigen::Index n) {
  constexpr std::uint64_t instances = 10;  // As in the paper.
  add_case("p7/" + std::to_string(n) + "/sigma=" + sigma, [=] {
    const auto solver = std::make_shared<InexactLqp<>>();
    solver->options.sigma = std::stod(sigma);
    std::vector<Task> tasks;
    for (std::uint64_t seed = 1; seed <= instances; ++seed) {
      const auto example = testing::p7(n, seed);
      tasks.push_back(method_task(solver, example.problem, example.starts[0]));
    }
    return tasks;
  });
}

}  // namespace

void add_suite(const std::vector<std::string>& /*arguments*/) {
  for (const char* sigma : {"0.8", "0.99", "1"}) {
    for (const Eigen::Index n : {100, 200, 400, 600, 800, 1000}) add_table_entry(sigma, n);
  }
  for (const Eigen::Index n : {100'000, 1'000'000}) {
    add_case("chain/" + std::to_string(n) + "/lqp", [n] {
      return std::vector<Task>{method_task(std::make_shared<InexactLqp<>>(),
                                           testing::MonotoneChain(n, 1), Eigen::VectorXd::Zero(n))};
    });
  }
}

}  // namespace orthant::bench
