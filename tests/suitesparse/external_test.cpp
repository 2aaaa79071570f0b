#include <Eigen/CholmodSupport>
#include <Eigen/IterativeLinearSolvers>
#include <Eigen/UmfPackSupport>
#include <orthant/sparse.hpp>

#include "support/checks.hpp"
#include "support/sparse_families.hpp"

namespace external_test {

using namespace orthant;
using namespace orthant::testing;

using Sparse = Eigen::SparseMatrix<double>;

template <class Linear>
void check_with(const Lcp<Sparse>& lcp) {
  STATIC_REQUIRE(LinearSolver<Linear, Sparse>);
  BlockPivoting<Sparse, Linear> solver;
  for (int pass = 0; pass < 2; ++pass) {
    const Result<>& result = solver.solve(lcp);
    check_solved(lcp, result);
    CHECK(result.method == "block-pivoting");  // and not the fallback, which has its own LU
    CHECK((pass > 0 || result.factorizations > 0));
  }
}

TEST_CASE("CHOLMOD serves as the linear solver") {
  check_with<Eigen::CholmodSupernodalLLT<Sparse>>(obstacle(20));
}

TEST_CASE("UMFPACK serves as the linear solver") {
  check_with<Eigen::UmfPackLU<Sparse>>(upwind_obstacle(20));
}

TEST_CASE("an iterative method serves as the linear solver") {
  check_with<Eigen::BiCGSTAB<Sparse>>(upwind_obstacle(20));
}

}  // namespace external_test
