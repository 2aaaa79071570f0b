// The gradient of a loss, beside the solve that it follows.
#include <orthant/sensitivity.hpp>

#include "contenders/orthant.hpp"
#include "support/families.hpp"
#include "support/pile.hpp"
#include "support/solids.hpp"

namespace orthant::bench {
namespace {

/// The loss is the sum of x. Scaling q scales x, so its gradient dq must have dq'q = sum(x).
template <typename Make>
void add_problem(const std::string& group, Make make) {
  add_case(group + "/solve", [=] {
    const auto problem = make();
    return std::vector<Task>{
        {problem.size(), [=](Eigen::VectorXd& x) { return deliver(solve(problem), x); }, {}}};
  });
  add_case(group + "/gradient", [=] {
    const auto problem = make();
    const Eigen::VectorXd x = solve(problem).x;
    const auto gradient = [=](Eigen::VectorXd& dq) {
      dq = Sensitivity{problem, x}.adjoint(Eigen::VectorXd::Ones(x.size()));
      return Outcome{true};
    };
    const auto is_correct = [=](const Eigen::VectorXd& dq) {
      return std::abs(dq.dot(problem.q) - x.sum()) <= 1e-5 * x.lpNorm<1>();
    };
    return std::vector<Task>{{problem.size(), gradient, is_correct}};
  });
}

}  // namespace

void add_suite(const std::vector<std::string>& /*arguments*/) {
  using namespace testing;
  add_problem("spd/512", [] { return spd(512, 1); });
  add_problem("graded/512", [] { return graded(512, 1); });
  add_problem("deblur/512", [] { return deblur(512, 1); });
  add_problem("obstacle/9025", [] { return obstacle(95); });
  add_problem("hills/90000", [] { return hills(300); });
  add_problem("cube/32768", [] { return cube(32); });
  add_problem("pile/192", [] {
    return Pile({.boxes = 16, .carried = 2, .push = 0.6, .compliance = 1e-5}, 1).problem();
  });
}

}  // namespace orthant::bench
