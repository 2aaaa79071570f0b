// Recovers the unit costs of three firms from their outputs, by gradient descent.
//
// The firms compete as in Cournot's model, at the price demand - sum(x). Firm i makes x_i >= 0
// until its cost meets its marginal revenue: F_i = cost_i - demand + sum(x) + x_i. Outputs are
// observed at three levels of demand, at the lowest of which the dearest firm makes nothing.
#include <orthant/sensitivity.hpp>

#include <array>
#include <cstdlib>
#include <iostream>

namespace {

constexpr std::array demands{6.0, 12.0, 20.0};

orthant::Lcp<> market(const Eigen::VectorXd& costs, double demand) {
  return {Eigen::MatrixXd::Ones(3, 3) + Eigen::MatrixXd::Identity(3, 3),
          (costs.array() - demand).matrix().eval()};
}

}  // namespace

int main() {
  const Eigen::VectorXd true_costs{{1, 2, 4}};
  std::array<Eigen::VectorXd, demands.size()> observed;
  for (std::size_t k = 0; k < demands.size(); ++k)
    observed[k] = orthant::solve(market(true_costs, demands[k])).x;

  // The loss is half the sum of |x - observed|^2. A cost enters F as it is, so the gradient in F is
  // that in the costs.
  constexpr double step = 0.5;
  Eigen::VectorXd costs = Eigen::VectorXd::Constant(3, 3);
  for (int iteration = 0; iteration < 200; ++iteration) {
    Eigen::VectorXd gradient = Eigen::VectorXd::Zero(3);
    for (std::size_t k = 0; k < demands.size(); ++k) {
      const orthant::Lcp<> lcp = market(costs, demands[k]);
      const Eigen::VectorXd x = orthant::solve(lcp).x;
      const orthant::Sensitivity sensitivity{lcp, x};
      if (sensitivity.status() != orthant::Status::solved) {
        std::cerr << sensitivity.message() << '\n';
        return EXIT_FAILURE;
      }
      gradient += sensitivity.adjoint(x - observed[k]);
    }
    costs -= step * gradient;
  }

  std::cout << "recovered costs " << costs.transpose() << "; true costs " << true_costs.transpose()
            << '\n';
  return costs.isApprox(true_costs, 1e-6) ? EXIT_SUCCESS : EXIT_FAILURE;
}
