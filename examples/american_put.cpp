// An American put under Black and Scholes. Its value never falls below the payoff, and obeys the
// pricing equation wherever it is above: one sparse LCP for each implicit step back from expiry.
#include <orthant/sparse.hpp>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iostream>

namespace {

using Sparse = Eigen::SparseMatrix<double>;

constexpr int spot = 100;
constexpr double strike = 100;
constexpr double rate = 0.05;
constexpr double volatility = 0.2;
constexpr double years = 1;

double payoff(double price) { return std::max(strike - price, 0.0); }

/// An implicit Euler step at the share prices 0, 1, ..., n - 1. Beyond them the put is worthless.
Sparse step_matrix(int n, double dt) {
  Sparse M(n, n);
  M.reserve(Eigen::VectorXi::Constant(n, 3));
  for (int price = 0; price < n; ++price) {
    const double diffusion = dt * std::pow(volatility * price, 2) / 2;
    const double drift = dt * rate * price / 2;
    M.insert(price, price) = 1 + dt * rate + 2 * diffusion;
    if (price > 0) M.insert(price, price - 1) = drift - diffusion;
    if (price + 1 < n) M.insert(price, price + 1) = -drift - diffusion;
  }
  return M;
}

/// The same put on the tree of Cox, Ross and Rubinstein.
double binomial_value(int steps) {
  const double up = std::exp(volatility * std::sqrt(years / steps));
  const double growth = std::exp(rate * years / steps);
  const double chance = (growth - 1 / up) / (up - 1 / up);
  Eigen::VectorXd value = Eigen::VectorXd::Zero(steps + 2);
  for (int step = steps; step >= 0; --step) {
    for (int ups = 0; ups <= step; ++ups) {
      const double held = (chance * value[ups + 1] + (1 - chance) * value[ups]) / growth;
      value[ups] = std::max(held, payoff(spot * std::pow(up, 2 * ups - step)));
    }
  }
  return value[0];
}

}  // namespace

int main() {
  constexpr int prices = 2 * spot;
  constexpr int steps = 400;
  Eigen::VectorXd value = Eigen::VectorXd::LinSpaced(prices, 0, prices - 1).unaryExpr(&payoff);

  orthant::Lcp lcp{step_matrix(prices, years / steps), value};
  lcp.lower = value;
  orthant::Solver<Sparse> solver;
  for (int step = 0; step < steps; ++step) {
    lcp.q = -value;
    const auto& result = solver.solve(lcp, value);
    if (!result.solved()) {
      std::cerr << "step " << step << ": " << result << '\n';
      return EXIT_FAILURE;
    }
    value = result.x;
  }

  const double tree = binomial_value(1000);
  std::cout << "value " << value[spot] << "; binomial tree " << tree << '\n';
  constexpr double one_cent = 0.01;  // the right to exercise early is worth 52 of them
  return std::abs(value[spot] - tree) < one_cent ? EXIT_SUCCESS : EXIT_FAILURE;
}
