#include <orthant/sparse.hpp>

#include "support/checks.hpp"
#include "support/planted.hpp"

namespace linear_property_test {

using namespace orthant;
using namespace orthant::testing;
using Eigen::MatrixXd;
using Eigen::VectorXd;

using Sparse = Eigen::SparseMatrix<double>;

Lcp<Sparse> to_sparse(const Lcp<>& lcp) {
  return {lcp.M.sparseView(), lcp.q, lcp.lower, lcp.upper};
}

Eigen::Index size_for(std::uint64_t seed) { return 1 + static_cast<Eigen::Index>(seed * 7 % 45); }

TEST_CASE("planted solutions are found, by dense and sparse storage alike") {
  for (const Kind kind : guaranteed_kinds) {
    for (std::uint64_t seed = 0; seed < 24; ++seed) {
      CAPTURE(kind, seed);
      const Planted p = planted(kind, size_for(seed), seed);
      for (const Result<>& result : {solve(p.lcp), solve(to_sparse(p.lcp))}) {
        check_solved(p.lcp, result);
        if (kind == Kind::positive_definite || kind == Kind::p_matrix) {
          CHECK((result.x - p.x).norm() < 1e-6);
        }
      }
    }
  }
}

TEST_CASE("multiplying M and q changes neither status nor answer") {
  for (const Kind kind : guaranteed_kinds) {
    for (std::uint64_t seed = 0; seed < 8; ++seed) {
      const Lcp<> lcp = planted(kind, size_for(seed), seed).lcp;
      const VectorXd x = solve(lcp).x;
      for (const double unit : {1e-12, 1e-5, 1e5, 1e12}) {
        CAPTURE(kind, seed, unit);
        const Result<> result = solve(Lcp{unit * lcp.M, unit * lcp.q, lcp.lower, lcp.upper});
        check_solved(lcp, result, 1e-7);
        if (kind == Kind::positive_definite || kind == Kind::p_matrix) {
          CHECK((result.x - x).norm() < 1e-8);
        }
      }
    }
  }
}

TEST_CASE("reordering and rescaling keeps a problem solved") {
  Random random(1);
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    CAPTURE(seed);
    const Lcp<> plain = seed % 6 == 5
                            ? friction(8, seed)
                            : planted(guaranteed_kinds[seed % 6], size_for(seed), seed / 6).lcp;
    const Lcp<> lcp = disguised(plain, 3, random);
    check_solved(lcp, solve(lcp));
    check_solved(lcp, solve(to_sparse(lcp)));
  }
}

TEST_CASE("games are solved") {
  Random random(2);
  for (Eigen::Index rows = 1; rows <= 25; rows += 3) {
    const Lcp<> game = bimatrix_game(rows, 27 - rows, random);
    check_solved(game, solve(game));
    check_solved(game, solve(to_sparse(game)));
  }
}

TEST_CASE("small problems of no class are solved") {
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    const Lcp<> lcp = planted(Kind::general, 3 + static_cast<Eigen::Index>(seed % 10), seed).lcp;
    check_solved(lcp, solve(lcp));
  }
}

/// Solves the integer system [A b] by fraction-free elimination. True if it has exactly one
/// solution, and that is nonnegative.
bool has_one_nonnegative_solution(std::vector<std::vector<long>> rows, std::size_t unknowns) {
  long previous = 1;
  for (std::size_t k = 0; k < unknowns; ++k) {
    const auto pivot = std::find_if(rows.begin() + static_cast<long>(k), rows.end(),
                                    [&](const auto& row) { return row[k] != 0; });
    if (pivot == rows.end()) return false;
    rows[k].swap(*pivot);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const long factor = rows[i][k];
      for (std::size_t j = 0; j <= unknowns && i != k; ++j) {
        rows[i][j] = (rows[i][j] * rows[k][k] - factor * rows[k][j]) / previous;
      }
    }
    previous = rows[k][k];
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (i < unknowns ? rows[i][unknowns] * previous < 0 : rows[i][unknowns] != 0) return false;
  }
  return true;
}

/// A solvable problem has a solution whose positive x_i and w_i have independent columns in
/// w - Mx = q. So try every choice of x_i, w_i or neither, in exact arithmetic.
bool is_solvable(const Lcp<>& lcp) {
  const Eigen::Index n = lcp.size();
  for (long code = 0; code < std::lround(std::pow(3, n)); ++code) {
    std::vector<std::vector<long>> rows(static_cast<std::size_t>(n));
    const auto append = [&](const auto& entry) {
      for (Eigen::Index i = 0; i < n; ++i)
        rows[static_cast<std::size_t>(i)].push_back(std::lround(entry(i)));
    };
    for (long rest = code, j = 0; j < n; ++j, rest /= 3) {
      if (rest % 3 == 1) append([&](Eigen::Index i) { return -lcp.M(i, j); });
      if (rest % 3 == 2) append([&](Eigen::Index i) { return i == j ? 1.0 : 0.0; });
    }
    append(lcp.q);
    if (has_one_nonnegative_solution(rows, rows[0].size() - 1)) return true;
  }
  return false;
}

TEST_CASE("on small integer problems, solved agrees with an exact enumeration") {
  Random random(3);
  Solver<> solver;
  int solvable = 0;
  constexpr int problems = 2000;
  for (int k = 0; k < problems; ++k) {
    const Eigen::Index n = 2 + k % 3;
    const MatrixXd m = random.integer_matrix(n, n, -1, 1 + k % 2);
    const Lcp<> lcp{m, random.integer_vector(n, -1, 1)};
    CAPTURE(lcp.M, lcp.q);
    const Result<>& result = solver.solve(lcp);
    REQUIRE(result.solved() == is_solvable(lcp));
    if (result.solved()) REQUIRE(residual_at(lcp, result.x) <= 1e-8);
    solvable += result.solved() ? 1 : 0;
  }
  CHECK(solvable > problems / 2);
  CHECK(solvable < problems - 100);
}

}  // namespace linear_property_test
