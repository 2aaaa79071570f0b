// A Cournot equilibrium, with derivatives by autodiff. Buyers spend a fixed budget, so the price
// is budget / total output. Each firm produces until one more unit would earn it nothing, or, if
// even the first unit would lose money, stays out.
#include <orthant/orthant.hpp>

#include <cstdlib>
#include <iostream>

int main() {
  constexpr double budget = 1800;
  const Eigen::Vector4d unit_cost{10, 12, 14, 25};

  const auto marginal_loss = [&](const auto& output, auto& loss) {
    const auto total = output.sum();
    const auto price = budget / total;
    for (Eigen::Index firm = 0; firm < output.size(); ++firm) {
      loss[firm] = unit_cost[firm] - price * (1.0 - output[firm] / total);
    }
  };
  const auto market = orthant::make_ncp(unit_cost.size(), marginal_loss, orthant::autodiff);
  const auto result = orthant::solve(market, Eigen::VectorXd::Ones(unit_cost.size()));

  // Adding up the conditions of the three firms that produce gives the price in closed form.
  const double price = unit_cost.head(3).sum() / 2;
  const Eigen::Vector4d exact = budget / price * (1 - unit_cost.array() / price).max(0);

  std::cout << result << "\noutput " << result.x.transpose() << "\nexact  " << exact.transpose()
            << '\n';
  return result.solved() && result.x.isApprox(exact, 1e-6) ? EXIT_SUCCESS : EXIT_FAILURE;
}
