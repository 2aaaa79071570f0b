// All the steps of an American put on two assets, beside projected over-relaxation.
#include "support/basket.hpp"

#include "contenders/orthant.hpp"
#include "contenders/textbook.hpp"

namespace orthant::bench {
namespace {

using Matrix = Eigen::SparseMatrix<double>;

Outcome with_orthant(Lcp<Matrix> lcp, Eigen::VectorXd& value) {
  Solver<Matrix> solver;
  Outcome outcome{true};
  value = lcp.lower;
  for (int k = 0; k < testing::basket_steps; ++k) {
    lcp.q = -value;
    const Outcome step = deliver(solver.solve(lcp, value), value);
    outcome.claims_success &= step.claims_success;
    outcome.factorizations += step.factorizations;
  }
  return outcome;
}

Outcome with_sweeps(const Lcp<Matrix>& lcp, double omega, Eigen::VectorXd& value) {
  const Eigen::SparseMatrix<double, Eigen::RowMajor> rows = lcp.M;
  Outcome outcome{true};
  value = lcp.lower;
  for (int k = 0; k < testing::basket_steps; ++k)
    outcome.iterations += over_relax(rows, -value, lcp.lower, omega, residual_limit, value);
  return outcome;
}

void add_method(const std::string& name, Eigen::Index m, double omega,
                const std::function<Outcome(const Lcp<Matrix>&, Eigen::VectorXd&)>& method) {
  add_case("basket/" + std::to_string(m) + "/" + name, [=] {
    const Lcp<Matrix> lcp = testing::basket_put(m);
    Eigen::VectorXd expected;
    with_sweeps(lcp, omega, expected);
    const auto agrees = [expected](const Eigen::VectorXd& x) {
      return (x - expected).cwiseAbs().maxCoeff() <= 1e-6;
    };
    return std::vector<Task>{
        {lcp.size(), [=](Eigen::VectorXd& x) { return method(lcp, x); }, agrees}};
  });
}

}  // namespace

void add_suite(const std::vector<std::string>& /*arguments*/) {
  for (const Eigen::Index m : {110, 348}) {
    const double likely_omega = m < 200 ? 1.5 : 1.75;
    add_method("orthant-sparse", m, likely_omega, with_orthant);
    for (const int hundredths : {-10, -5, 0, 5}) {
      const double omega = likely_omega + hundredths / 100.0;
      add_method("psor-" + std::to_string(omega).substr(0, 4), m, likely_omega,
                 [omega](const Lcp<Matrix>& lcp, Eigen::VectorXd& x) {
                   return with_sweeps(lcp, omega, x);
                 });
    }
  }
}

}  // namespace orthant::bench
