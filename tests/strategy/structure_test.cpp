// The paths that Solver takes for meshes, bands and ill-conditioned dense problems.
#include <orthant/sparse.hpp>

#include <Eigen/SparseLU>
#include <algorithm>
#include <vector>

#include "support/checks.hpp"
#include "support/elastic.hpp"
#include "support/families.hpp"
#include "support/put.hpp"
#include "support/solids.hpp"

namespace structure_test {

using namespace orthant;
using namespace orthant::testing;
using Eigen::Index;
using Eigen::VectorXd;

using Sparse = Eigen::SparseMatrix<double>;

/// Checks that x is the solution, by one direct solve on its active set. Orthant's own choice of
/// path plays no part in that.
void check_agrees_with_direct_solve(const Lcp<Sparse>& lcp, const VectorXd& x, double tolerance) {
  const VectorXd is_free =
      (x.array() > lcp.lower.array() && x.array() < lcp.upper.array()).cast<double>();
  const VectorXd is_held = 1 - is_free.array();
  Sparse system = is_free.asDiagonal() * lcp.M;
  system += is_held.asDiagonal();
  const VectorXd direct = Eigen::SparseLU<Sparse>(system.pruned())
                              .solve(is_held.cwiseProduct(x) - is_free.cwiseProduct(lcp.q));
  CHECK((x - direct).cwiseAbs().maxCoeff() <= tolerance * direct.cwiseAbs().maxCoeff());
}

/// Another unit, of up to that many decades, for each row and each variable.
template <class Matrix>
Lcp<Matrix> in_random_units(const Lcp<Matrix>& lcp, double decades, VectorXd& x_units) {
  Random random(5);
  const VectorXd rows = (2.3 * random.uniform_vector(lcp.size(), -decades, decades)).array().exp();
  x_units = (2.3 * random.uniform_vector(lcp.size(), -decades, decades)).array().exp();
  return {Matrix(rows.asDiagonal() * lcp.M * x_units.asDiagonal()), lcp.q.cwiseProduct(rows),
          lcp.lower.cwiseQuotient(x_units), lcp.upper.cwiseQuotient(x_units)};
}

TEST_CASE("large meshes are solved without a factorisation, in a few pivots") {
  for (const Lcp<Sparse>& lcp : {cube(24), cube(24, 30), cube_with_hills(22), cube_with_plane(22),
                                 hills(120), upwind_obstacle(120)}) {
    const Result<> result = solve(lcp);
    check_solved(lcp, result);
    CHECK(result.factorizations == 0);
    CHECK(result.iterations <= 10);
  }
}

TEST_CASE("the iterative path agrees with a direct solve, for any hills, bounds and units") {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const VectorXd shape = random.uniform_vector(3);
    Lcp<Sparse> lcp = hills(102, 3 + 20 * shape(0), 3 + 20 * shape(1), 0.8 * shape(2));
    if (seed % 2 == 1) lcp.upper.setConstant(0.5);
    VectorXd units = VectorXd::Ones(lcp.size());
    const Result<> result = solve(seed < 2 ? lcp : in_random_units(lcp, 2, units));
    REQUIRE(result.solved());
    CHECK(result.factorizations == 0);
    VectorXd x = result.x.cwiseProduct(units);
    x = (x.array() > lcp.upper.array() - 1e-15).select(lcp.upper, x);
    CHECK(residual_at(lcp, x) <= 1e-6);
    check_agrees_with_direct_solve(lcp, x, 1e-5);
  }
}

TEST_CASE("a solver that has had to factorise iterates again on the next problem") {
  Solver<Sparse> solver;
  const Lcp<Sparse> mesh = cube(22);
  const VectorXd first = solver.solve(mesh).x;
  const Lcp<Sparse> rubber = pressed_block(8, 0.49999);
  const Result<>& result = solver.solve(rubber);
  check_solved(rubber, result);
  CHECK(result.factorizations > 0);
  CHECK(solver.solve(mesh).x == first);
}

TEST_CASE("a large membrane that nothing holds is still proven infeasible") {
  Sparse matrix = five_point(110);
  matrix.diagonal() -= matrix * VectorXd::Ones(matrix.cols());
  const Lcp<Sparse> lcp{matrix, Random(1).uniform_vector(matrix.rows(), -1, 0.5)};
  const Result<> result = solve(lcp);
  REQUIRE(result.status == Status::infeasible);
  CHECK(proves_infeasible(lcp, result.certificate));
}

TEST_CASE("Newton's subproblems on a large mesh are solved without a factorisation") {
  const ObstacleBratu bratu{110};
  auto problem = make_ncp<Sparse>(bratu.size(), bratu, bratu.pattern());
  problem.upper = bratu.upper();
  const Result<> result = solve(problem);
  check_solved(problem, result);
  CHECK(result.factorizations == 0);
}

TEST_CASE("a step of an American put takes about one pass, however far the boundary moves") {
  const AmericanPut put(4000);
  Lcp<Sparse> lcp = put.lcp();
  Solver<Sparse> solver;
  VectorXd value = put.payoff;
  int passes = 0;
  for (int step = 0; step < AmericanPut::steps; ++step) {
    lcp.q = -value;
    const Result<>& result = solver.solve(lcp, value);
    REQUIRE(result.solved());
    value = result.x;
    passes += result.factorizations;
  }
  CHECK(passes <= AmericanPut::steps + 5);
  CHECK((value - put.brennan_schwartz()).cwiseAbs().maxCoeff() < 1e-9);
}

/// Diagonally dominant, with a wavy q and both bounds. With `mixed_signs` it is no M-matrix.
Lcp<Sparse> random_band(Index n, Index width, bool mixed_signs, Random& random) {
  Eigen::MatrixXd m = Eigen::MatrixXd::Zero(n, n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = std::max<Index>(0, i - width); j <= std::min(n - 1, i + width); ++j) {
      if (j != i) m(i, j) = random.uniform(-1, mixed_signs ? 1 : -0.5);
    }
    m(i, i) = m.row(i).cwiseAbs().sum() + 1e-3;
  }
  const double waves = random.uniform(3, 40);
  Lcp<Sparse> lcp{m.sparseView(), 0.01 * VectorXd::LinSpaced(n, 1, waves).array().sin()};
  lcp.upper.setConstant(random.uniform(0.01, 3));
  return lcp;
}

TEST_CASE("the banded path agrees with a direct solve") {
  int finished_by_passes = 0;
  constexpr int seeds = 48;
  for (int seed = 0; seed < seeds; ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    const Lcp<Sparse> lcp = random_band(200, 1 + seed % 3, seed % 4 == 0, random);
    Options<> options;
    std::string_view last_step;
    options.on_iteration = [&](const Iteration<>& iteration) { last_step = iteration.step; };
    const Result<> result = solve(lcp, options);
    check_solved(lcp, result);
    check_agrees_with_direct_solve(lcp, result.x, 1e-6);
    finished_by_passes += last_step == "band pass" ? 1 : 0;
  }
  CHECK(finished_by_passes >= seeds * 3 / 4);
}

TEST_CASE("ill-conditioned dense problems take a few factorisations, in any units and bounds") {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    for (Lcp<> lcp : {deblur(96, seed), graded(96, seed)}) {
      CAPTURE(seed);
      if (seed % 2 == 0) lcp.upper.setConstant(0.5 * solve(lcp).x.maxCoeff());
      VectorXd units;
      if (seed % 3 == 0) lcp = in_random_units(lcp, 1, units);
      const Result<> result = solve(lcp);
      check_solved(lcp, result);
      CHECK(result.factorizations <= 6);
    }
  }
}

TEST_CASE("each step of the descent lowers the quadratic") {
  const Lcp<> lcp = deblur(96, 1);
  std::vector<double> values;
  Options<> options;
  options.on_iteration = [&](const Iteration<>& at) {
    if (at.step == "descent") values.push_back(at.x.dot(lcp.M * at.x / 2 + lcp.q));
  };
  check_solved(lcp, solve(lcp, options));
  REQUIRE(values.size() > 3);
  CHECK(std::is_sorted(values.rbegin(), values.rend()));
}

TEST_CASE("a tiny problem takes single pivots from any start, and a bad start is still refused") {
  const Lcp<> lcp = spd(7, 1);
  const Result<> cold = solve(lcp);
  for (const double share : {0.0, 1.01, -3.0}) {
    const Result<> result = solve(lcp, share * cold.x);
    check_solved(lcp, result);
    CHECK(result.iterations == 1);
  }
  CHECK(solve(lcp, VectorXd::Zero(8)).status == Status::invalid_input);
  CHECK(solve(lcp, VectorXd::Constant(7, std::nan(""))).status == Status::invalid_input);
}

}  // namespace structure_test
