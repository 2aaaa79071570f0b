// Nonlinear problems whose x is large beside the distance over which F changes.
#include "support/planted_nonlinear.hpp"
#include "support/verdicts.hpp"

namespace offset_test {

using namespace orthant;
using namespace orthant::testing;
using Eigen::VectorXd;

using Curve = double (*)(double);

constexpr double epsilon = std::numeric_limits<double>::epsilon();

Result<> solve_shifted(Curve curve, double offset, double start) {
  Options<> options;
  options.max_iterations = 400;
  return solve(ncp_of([=](double x) { return curve(x - offset); }, no_bound), vector_of({start}),
               options);
}

TEST_CASE("a steep or saturating function is solved at its root, whatever the offset") {
  const std::vector<std::pair<Curve, double>> curves{
      {[](double y) { return std::pow(y, 5) - 1; }, 1},
      {[](double y) { return std::exp(y) - 1; }, 0},
      {[](double y) { return 1 - std::exp(-y / 10); }, 0},
      {[](double y) { return std::atan(y - 0.3); }, 0.3},
      {[](double y) { return y - 0.3 + 30 * std::atan(y - 0.3); }, 0.3}};
  for (const auto& [curve, root] : curves) {
    for (const double offset : {1e4, 1e8, 1.7e9, 1e12}) {
      for (const double start : {-7.0, 5.0}) {
        const Result<> result = solve_shifted(curve, offset, offset + start);
        CAPTURE(root, offset, start, result);
        CHECK(result.solved());
        CHECK(std::abs(result.x[0] - offset - root) <= 1e-6 + 128 * epsilon * offset);
      }
    }
  }
}

TEST_CASE("a steep function is not solved on the way from 0 to its root") {
  for (const double offset : {1.7e9, 1e14}) {
    const Result<> result = solve_shifted([](double y) { return std::pow(y, 5) - 1; }, offset, 0);
    CAPTURE(offset, result);
    CHECK(
        (!claims_an_answer(result) || std::abs(result.x[0] - offset - 1) < 128 * epsilon * offset));
  }
}

TEST_CASE("a slope that grows within the rounding of x excuses no error") {
  CHECK_FALSE(accepts(ncp_of([](double x) { return std::pow(x - 1e14, 5) - 1; }),
                      vector_of({1e14 + 1.25})));
  CHECK_FALSE(
      accepts(ncp_of([](double x) { return 1e-12 * std::exp(x - 3000); }), vector_of({3000})));
}

TEST_CASE("a function without a root is not solved, whatever the offset") {
  const std::vector<Curve> curves{[](double y) { return y * y + 1; },
                                  [](double y) { return std::sin(y) + 2; },
                                  [](double y) { return -std::exp(-y); },
                                  [](double y) { return y < 0.3 ? -1.0 : 1.0; },
                                  [](double y) { return 1e-9 / (y - 0.31); },
                                  [](double y) { return 1e-3 + 1e12 * std::max(y, 0.0); }};
  for (std::size_t k = 0; k < curves.size(); ++k) {
    for (const double offset : {1.0, 1e6, 1e11}) {
      const Result<> result = solve_shifted(curves[k], offset, offset + 5);
      CAPTURE(k, offset, result, result.x[0] - offset);
      CHECK_FALSE(claims_an_answer(result));
    }
  }
  CHECK_FALSE(claims_an_answer(solve_shifted(curves[0], 1e11, 0)));
}

TEST_CASE("a start on a pole at a large bound is moved only a little") {
  constexpr double bound = 1e12;
  AnyNcp problem = ncp_of(
      [](double x) { return std::log(x - bound) + std::exp(x - bound) - std::exp(1.0); }, bound);
  problem.upper[0] = GENERATE(-no_bound, bound + 4);
  const Result<> result = solve(problem);
  CHECK(result.solved());
  CHECK(std::abs(result.x[0] - bound - 1) < 0.01);
}

TEMPLATE_TEST_CASE("planted problems are solved with each variable shifted by up to 1e12", "",
                   PlantedNonlinear, PlantedWithJacobian) {
  constexpr int problems = 100;
  const double decades = GENERATE(0, 9);
  Options<> options;
  options.max_iterations = 200;
  int solved = 0;
  for (std::uint64_t seed = 1; seed <= problems; ++seed) {
    const Shifted<TestType> problem(seed, decades, true);
    const Result<> result = solve(problem, problem.start, options);
    CAPTURE(seed, decades, result);
    if (claims_an_answer(result))
      CHECK(problem.error(result.x) <= 1e-5 + 1000 * problem.resolution());
    solved += result.solved() ? 1 : 0;
    if (seed > problems / 4) continue;
    const Shifted<TestType> rootless(seed, decades, false);
    CHECK_FALSE(claims_an_answer(solve(rootless, rootless.start, options)));
  }
  CHECK(solved >= 0.95 * problems);
}

}  // namespace offset_test
