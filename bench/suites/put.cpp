// All the steps of an American put, beside Brennan and Schwartz's method.
#include "support/put.hpp"

#include "harness/case.hpp"

namespace orthant::bench {
namespace {

/// Each step starts from the last one's answer.
Solve stepper(const testing::AmericanPut& put) {
  return [lcp = put.lcp(),
          solver = Solver<Eigen::SparseMatrix<double>>()](Eigen::VectorXd& value) mutable {
    Outcome outcome{true};
    value = lcp.lower;
    for (int step = 0; step < testing::AmericanPut::steps; ++step) {
      lcp.q = -value;
      const Result<>& result = solver.solve(lcp, value);
      value = result.x;
      outcome.claims_success = outcome.claims_success && result.solved();
      outcome.factorizations += result.factorizations;
    }
    return outcome;
  };
}

}  // namespace

void add_suite(const std::vector<std::string>& /*arguments*/) {
  for (const Eigen::Index n : {200, 2000, 20000}) {
    const testing::AmericanPut put(n);
    const std::string group = "put/" + std::to_string(n) + "/";
    add_case(group + "orthant-sparse", [=] {
      const auto agrees = [value = put.brennan_schwartz()](const Eigen::VectorXd& x) {
        return ((x - value).array().abs() <= 1e-7).all();
      };
      return std::vector<Task>{{n, stepper(put), agrees}};
    });
    add_case(group + "brennan-schwartz", [=] {
      const auto solve = [put](Eigen::VectorXd& x) {
        x = put.brennan_schwartz();
        return Outcome{true};
      };
      return std::vector<Task>{{n, solve, {}}};
    });
  }
}

}  // namespace orthant::bench
