#include <orthant/sparse.hpp>

#include "support/checks.hpp"
#include "support/planted.hpp"
#include "support/sparse_families.hpp"

namespace sparse_test {

using namespace orthant;
using namespace orthant::testing;
using Eigen::MatrixXd;
using Eigen::VectorXd;

using Sparse = Eigen::SparseMatrix<double>;

TEST_CASE("the free boundary does not cost a factorisation a layer") {
  for (const Lcp<Sparse>& lcp : {obstacle(48), upwind_obstacle(48)}) {
    const Result<> result = solve(lcp);
    check_solved(lcp, result, 1e-11);
    CHECK(result.factorizations <= 2);
  }
}

TEST_CASE("strong convection, which over-relaxation cannot take, still gets its sweeps") {
  constexpr Eigen::Index m = 48;
  const Sparse matrix = five_point(m, 500, 500);
  const Lcp<Sparse> lcp{matrix, (matrix * obstacle_heights(m)).array() - 1e-3};
  const Result<> result = solve(lcp);
  check_solved(lcp, result);
  CHECK(result.factorizations <= 2);
}

TEST_CASE("a smooth start far from the answer does not cost a factorisation a layer either") {
  // The first sweep from the solution under a lighter load changes no active set.
  const Lcp<Sparse> before = obstacle(48);
  Lcp<Sparse> after = before;
  const VectorXd x = solve(before).x;
  after.q.array() -= 4e-3 * (x.array() > x.maxCoeff() / 2).cast<double>();
  const Result<> result = solve(after, x);
  check_solved(after, result);
  CHECK(result.factorizations <= 4);
}

TEST_CASE("an interrupted solve keeps what the sweeps reached") {
  Options<> options;
  options.max_iterations = 1;
  const Lcp<Sparse> lcp = obstacle(48);
  const Result<> result = solve(lcp, options);
  CHECK(result.status == Status::iteration_limit);
  CHECK(residual_at(lcp, result.x) < residual_at(lcp, VectorXd::Zero(lcp.size()).eval()) / 2);
}

TEMPLATE_TEST_CASE("each LCP solver takes uncompressed input with a missing diagonal", "",
                   Solver<Sparse>, BlockPivoting<Sparse>, Lemke<Sparse>, InteriorPoint<Sparse>) {
  TestType solver;
  for (std::uint64_t seed = 0; seed < 4; ++seed) {  // a new pattern each time
    const Lcp<> dense = seed < 2 ? planted(Kind::skew, 34, seed).lcp
                                 : planted(Kind::integer_singular, 34, seed).lcp;
    Lcp<Sparse> lcp{dense.M.sparseView(), dense.q, dense.lower, dense.upper};
    lcp.M.reserve(Eigen::VectorXi::Constant(34, 2));
    REQUIRE_FALSE(lcp.M.isCompressed());
    check_solved(dense, solver.solve(lcp));
  }
}

TEST_CASE("row-major input is solved, and solvers can be copied") {
  const Lcp<Sparse> lcp = upwind_obstacle(8);
  const Lcp<Eigen::SparseMatrix<double, Eigen::RowMajor>> by_rows{lcp.M, lcp.q};
  STATIC_REQUIRE(std::is_same_v<decltype(Lcp{lcp.M, lcp.q}), Lcp<Sparse>>);
  STATIC_REQUIRE_FALSE(detail::Dense<decltype(Lcp{2 * lcp.M, lcp.q})::Matrix>);
  Solver<Sparse> solver;
  check_solved(lcp, solver.solve(by_rows));
  check_solved(lcp, Solver<Sparse>(solver).solve(lcp));
  check_solved(lcp, GaussSeidel<Sparse>().solve(by_rows));
}

TEST_CASE("sparse Lemke refactorises along a long degenerate path") {
  const Lcp<> dense = friction(30, 3);
  const Result<> result = Lemke<Sparse>().solve(Lcp<Sparse>{dense.M.sparseView(), dense.q});
  check_solved(dense, result);
  CHECK(result.factorizations > 0);
}

TEST_CASE("a sparse infeasible problem gets its certificate") {
  const Lcp<> dense = infeasible_monotone(36, 1);
  const Result<> result = solve(Lcp<Sparse>{dense.M.sparseView(), dense.q});
  REQUIRE(result.status == Status::infeasible);
  CHECK(proves_infeasible(dense, result.certificate));
}

TEST_CASE("a membrane that nothing holds is proven infeasible without single pivots") {
  Sparse matrix = five_point(20);
  matrix.diagonal() -= matrix * VectorXd::Ones(matrix.cols());
  const Lcp<Sparse> lcp{matrix, Random(1).uniform_vector(matrix.rows(), -1, 0.5)};
  const Result<> result = solve(lcp);
  REQUIRE(result.status == Status::infeasible);
  CHECK(result.method == "block-pivoting");
  CHECK((result.certificate.array() - 1).abs().maxCoeff() < 1e-12);
}

TEST_CASE("the interior-point method restarts when the solution dwarfs its start") {
  constexpr Eigen::Index n = 400;
  std::vector<Eigen::Triplet<double, Eigen::Index>> lower_triangle{{0, 0, 2}};
  for (Eigen::Index i = 1; i < n; ++i)
    lower_triangle.insert(lower_triangle.end(), {{i, i, 2}, {i, i - 1, -1}});
  Sparse half(n, n);
  half.setFromTriplets(lower_triangle.begin(), lower_triangle.end());
  const Lcp chain{Sparse(half.selfadjointView<Eigen::Lower>()),
                  VectorXd::LinSpaced(n, 0, 10).array().cos()};
  const Result<> result = InteriorPoint<Sparse>().solve(chain);
  check_solved(chain, result);
  CHECK(result.method == "interior-point");
}

/// Counts the two phases of Eigen's LU.
struct CountingLu : Eigen::SparseLU<Sparse> {
  static inline int analyses = 0;
  static inline int factorizations = 0;

  void analyzePattern(const Sparse& m) {
    ++analyses;
    Eigen::SparseLU<Sparse>::analyzePattern(m);
  }

  void factorize(const Sparse& m) {
    ++factorizations;
    Eigen::SparseLU<Sparse>::factorize(m);
  }
};

TEST_CASE("the symbolic analysis is reused while the pattern stays") {
  const Lcp<Sparse> lcp = obstacle(8);
  const Result<> result = InteriorPoint<Sparse, CountingLu>().solve(lcp);
  check_solved(lcp, result);
  CHECK(CountingLu::factorizations == result.factorizations);
  CHECK(2 * CountingLu::analyses < CountingLu::factorizations);
}

}  // namespace sparse_test
