// The sign and the order of a problem's equations do not change its solve.
#include <orthant/sparse.hpp>

#include "support/checks.hpp"
#include "support/planted.hpp"
#include "support/sparse_families.hpp"

namespace equations_test {

using namespace orthant;
using namespace orthant::testing;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

using Sparse = Eigen::SparseMatrix<double>;

/// The optimality conditions of a sparse programme, linear for odd seeds and otherwise quadratic.
/// Every third variable is free, and every third constraint an inequality.
Lcp<> programme(Index variables, std::uint64_t seed) {
  Random random(seed);
  const Index constraints = variables * 2 / 3;
  const Index n = variables + constraints;
  MatrixXd a = MatrixXd::Zero(constraints, variables);
  for (Index k = 0; k < 4 * constraints; ++k) {
    const Index column = k < variables ? k : random.integer(0, static_cast<int>(variables) - 1);
    a(k % constraints, column) = random.uniform(-1, 1);
  }
  Lcp<> lcp{MatrixXd::Zero(n, n), VectorXd::Zero(n)};
  lcp.M.topRightCorner(variables, constraints) = -a.transpose();
  lcp.M.bottomLeftCorner(constraints, variables) = a;
  if (seed % 2 == 0) lcp.M.topLeftCorner(variables, variables) = gram(a.topRows(5).transpose());
  VectorXd x = random.uniform_vector(n, 0.1, 1);
  for (Index i = 0; i < n; ++i) {
    if ((i % 3 == 0) == (i < variables)) {
      lcp.lower(i) = -inf;
    } else if (i % 2 == 0) {
      lcp.q(i) = std::exchange(x(i), 0);
    }
  }
  lcp.q -= lcp.M * x;
  return lcp;
}

/// Each equation negated at random and, if asked, moved to the place of another.
Lcp<> rewritten(const Lcp<>& given, bool shuffles, Random& random) {
  Lcp<> lcp = given;
  std::vector<Index> equations;
  for (Index i = 0; i < lcp.size(); ++i) {
    if (lcp.lower(i) > -inf || lcp.upper(i) < inf) continue;
    if (random.uniform() < 0.5) {
      lcp.M.row(i) *= -1;
      lcp.q(i) *= -1;
    }
    equations.push_back(i);
    if (!shuffles) continue;
    const Index other = equations[static_cast<std::size_t>(
        random.integer(0, static_cast<int>(equations.size()) - 1))];
    lcp.M.row(i).swap(lcp.M.row(other));
    std::swap(lcp.q(i), lcp.q(other));
  }
  return lcp;
}

Lcp<Sparse> as_sparse(const Lcp<>& lcp) {
  return {lcp.M.sparseView(), lcp.q, lcp.lower, lcp.upper};
}

TEST_CASE("a programme takes the same steps with its equations negated and shuffled") {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    Random random(seed);
    const Lcp<> given = programme(15 + 9 * static_cast<Index>(seed), seed);
    const Lcp<> other = rewritten(given, seed % 4 >= 2, random);
    const auto check_same = [&](const Result<>& first, const Result<>& second) {
      CAPTURE(seed, first);
      check_solved(other, second);
      CHECK(second.iterations == first.iterations);
      CHECK((second.f - other.M * second.x - other.q).norm() < 1e-9);
    };
    check_same(solve(given), solve(other));
    check_same(solve(as_sparse(given)), solve(as_sparse(other)));
    check_same(InteriorPoint<>().solve(given), InteriorPoint<>().solve(other));
  }
}

TEST_CASE("equations are paired by their pattern when rows and variables have their own units") {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    Random random(seed);
    const Lcp<> lcp = rewritten(disguised(programme(90, seed), 1, random), true, random);
    const Result<> result = solve(as_sparse(lcp));
    CAPTURE(seed);
    check_solved(lcp, result, 1e-7);
    CHECK(result.method == "interior-point");
    CHECK(result.factorizations < 40);
  }
}

TEST_CASE("a mesh's equations are paired although many look alike") {
  Random random(1);
  Lcp<> lcp{MatrixXd(five_point(12)), -VectorXd::Ones(144)};
  lcp.lower.setConstant(-inf);
  const Lcp<> other = rewritten(lcp, true, random);
  const Result<> result = Solver<Sparse, Eigen::SimplicialLLT<Sparse>>().solve(as_sparse(other));
  check_solved(other, result);
  CHECK(result.method == "block-pivoting");
}

TEST_CASE("F, the worst row and a certificate are those of the caller's rows") {
  Random random(2);
  Lcp<> given = programme(30, 1);
  const Lcp<> lcp = rewritten(given, true, random);
  Options<> options;
  options.max_iterations = 3;
  options.on_iteration = [&](const Iteration<>& now) {
    CHECK((now.f - lcp.M * now.x - lcp.q).norm() < 1e-9);
  };
  const Result<> cut = solve(lcp, options);
  REQUIRE(cut.status == Status::iteration_limit);
  const VectorXd f = lcp.M * cut.x + lcp.q;
  CHECK((cut.f - f).norm() < 1e-9);
  const Index worst = cut.worst_row;
  CHECK(std::abs(std::min(f(worst), cut.x(worst) - lcp.lower(worst))) ==
        Approx(residual_at(lcp, cut.x)));

  // Two equations come to ask for different values of the same sum.
  given.M.row(31) = given.M.row(32);
  given.M.col(31) = given.M.col(32);
  given.q(31) = given.q(32) + 1;
  const Lcp<> infeasible = rewritten(given, true, random);
  const Result<> proof = solve(infeasible);
  REQUIRE(proof.status == Status::infeasible);
  CHECK(proves_infeasible(infeasible, proof.certificate));
}

}  // namespace equations_test
