// AC power flow in which a generator holds its bus's voltage only while its reactive output is
// within limits. At a limit the voltage gives way, so the output is complementary to the voltage's
// error, and no bus needs to be switched between types. All is in per unit.
#include <orthant/orthant.hpp>

#include <array>
#include <cstdlib>
#include <iostream>
#include <limits>

namespace {

struct Bus {
  double power, reactive_load;  // the net injection of the one, and the demand for the other
  double set_point, reactive_limit;
};

struct Line {
  int from, to;
  double resistance, reactance;
};

// Bus 0 takes up the slack. Buses 1 and 2 have generators, and 3 and 4 only loads.
constexpr std::array<Bus, 5> buses{{{0, 0, 1.04, 10},
                                    {0.6, 0, 1.03, 0.8},
                                    {0.3, 0, 1.03, 0.2},
                                    {-0.9, 0.4, 1, 0},
                                    {-0.8, 0.5, 1, 0}}};
constexpr std::array<Line, 6> lines{{{0, 1, 0.02, 0.08},
                                     {0, 3, 0.04, 0.16},
                                     {1, 2, 0.03, 0.15},
                                     {1, 3, 0.03, 0.12},
                                     {2, 4, 0.02, 0.10},
                                     {3, 4, 0.05, 0.20}}};

// Each bus has three unknowns, whose rows are its balances of real and of reactive power, and its
// voltage less the set point.
constexpr int angle(int bus) { return 3 * bus; }
constexpr int voltage(int bus) { return 3 * bus + 1; }
constexpr int output(int bus) { return 3 * bus + 2; }

const auto mismatch = [](const auto& x, auto& f) {
  for (int i = 0; const Bus& bus : buses) {
    f[angle(i)] = -bus.power;
    f[voltage(i)] = bus.reactive_load - x[output(i)];
    f[output(i)] = x[voltage(i)] - bus.set_point;
    ++i;
  }
  for (const auto& [from, to, r, reactance] : lines) {
    const double g = r / (r * r + reactance * reactance), b = g * reactance / r;
    for (const auto& [i, k] : {std::pair(from, to), std::pair(to, from)}) {
      const auto gap = x[angle(i)] - x[angle(k)];
      const auto along = x[voltage(i)] * (x[voltage(i)] - x[voltage(k)] * cos(gap));
      const auto across = x[voltage(i)] * x[voltage(k)] * sin(gap);
      f[angle(i)] += g * along + b * across;
      f[voltage(i)] += b * along - g * across;
    }
  }
};

}  // namespace

int main() {
  auto grid = orthant::make_ncp(3 * buses.size(), mismatch, orthant::autodiff);
  Eigen::VectorXd flat = Eigen::VectorXd::Zero(grid.size());
  grid.lower.setConstant(-std::numeric_limits<double>::infinity());
  for (int i = 0; const Bus& bus : buses) {
    grid.lower[output(i)] = -bus.reactive_limit;
    grid.upper[output(i)] = bus.reactive_limit;
    flat[voltage(i++)] = 1;
  }
  grid.lower[angle(0)] = grid.upper[angle(0)] = 0;  // which drops the slack bus's balance

  const auto result = orthant::solve(grid, flat);
  const Eigen::VectorXd& x = result.x;
  std::cout << result << '\n';
  for (int i = 0; i < std::ssize(buses); ++i) {
    std::cout << "bus " << i << ": voltage " << x[voltage(i)] << ", reactive output "
              << x[output(i)] << '\n';
  }
  // The generator at bus 1 holds its voltage. That at bus 2 is at its limit, and cannot.
  const bool holds = std::abs(x[voltage(1)] - buses[1].set_point) < 1e-8;
  const bool sags = x[output(2)] == buses[2].reactive_limit && x[voltage(2)] < buses[2].set_point;
  return result.solved() && holds && sags ? EXIT_SUCCESS : EXIT_FAILURE;
}
