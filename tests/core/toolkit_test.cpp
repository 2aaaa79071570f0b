#include <orthant/orthant.hpp>

#include "support/catch.hpp"
#include "support/planted.hpp"

namespace toolkit_test {

using namespace orthant;
using namespace orthant::testing;
using Eigen::MatrixXd;
using Eigen::VectorXd;

TEMPLATE_TEST_CASE("fischer_burmeister keeps its digits at any ratio", "", float, double,
                   long double) {
  using T = TestType;
  CHECK(fischer_burmeister(T(3), T(4)) == T(-2));
  CHECK(fischer_burmeister(T(-3), T(4)) == T(4));
  CHECK(fischer_burmeister(T(0), T(7)) == 0);
  CHECK(fischer_burmeister(T(3), T(4), T(2)) == T(-26));
  CHECK(fischer_burmeister(T(5), T(1e38)) == T(-5));
  CHECK(fischer_burmeister(T(1e-30), std::numeric_limits<T>::max() / 2) == T(-1e-30));
}

TEST_CASE("the toolkit vanishes at a solution and nowhere near it") {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    const Planted p = planted(Kind::positive_definite, 12, seed);
    const auto sizes = [&](const VectorXd& x) {
      const VectorXd f = p.lcp.M * x + p.lcp.q;
      return std::pair(natural_residual(x, f, p.lcp.lower, p.lcp.upper),
                       fischer_burmeister_merit(x, f, p.lcp.lower, p.lcp.upper, 2.0));
    };
    CHECK(sizes(p.x).first < 1e-13);
    CHECK(sizes(p.x).second < 1e-24);
    CHECK(sizes(p.x.array() + 0.01).first > 1e-3);
    CHECK(sizes(p.x.array() + 0.01).second > 1e-6);
  }
}

TEST_CASE("the generalised Jacobian is the derivative of Phi") {
  const double penalty = GENERATE(0.0, 2.0);
  const Lcp<> lcp = planted(Kind::general, 16, 5).lcp;
  const VectorXd x = Random(1).uniform_vector(16, -1, 1);
  const auto phi = [&](const VectorXd& at) {
    return fischer_burmeister(at, lcp.M * at + lcp.q, lcp.lower, lcp.upper, penalty);
  };
  const MatrixXd v =
      fischer_burmeister_jacobian(x, lcp.M * x + lcp.q, lcp.M, lcp.lower, lcp.upper, penalty);
  for (Eigen::Index j = 0; j < x.size(); ++j) {
    const VectorXd h = 1e-6 * VectorXd::Unit(x.size(), j);
    CHECK(((phi(x + h) - phi(x - h)) / 2e-6 - v.col(j)).norm() < 1e-6);
  }
}

TEST_CASE("natural_residual keeps F when x is huge, and fails on NaN") {
  CHECK(natural_residual(Eigen::Vector2d(1e300, 0), Eigen::Vector2d(-1, 3)) == 1);
  CHECK(natural_residual(Eigen::Vector2d(-2, 0), Eigen::Vector2d(1, 3)) == 2);
  CHECK(std::isnan(natural_residual(Eigen::Vector2d(1, 0), Eigen::Vector2d(0, std::nan("")))));
  CHECK(std::isnan(natural_residual(VectorXd::Zero(2), VectorXd::Zero(3))));
  CHECK(natural_residual(VectorXd(), VectorXd()) == 0);
}

}  // namespace toolkit_test
