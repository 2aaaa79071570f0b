#include "problem/helpers.hpp"

#include <orthant/problem/check_jacobian.hpp>
#include <orthant/problem/sparse_ncp.hpp>

#include <cmath>
#include <sstream>

namespace check_jacobian_test {

using namespace problem_helpers;
using orthant::check_jacobian;
using orthant::make_ncp;

constexpr auto mixed_scales = [](const auto& x, auto& f) {
  f[0] = 1e8 * x[0] * x[1];
  f[1] = exp(x[0]) - 1 + x[2] * x[2];
  f[2] = 1e-8 * (log(x[1]) + 1 / x[1] + x[2]);
};

MatrixXd exact_jacobian(const VectorXd& x) {
  return jacobian_of(make_ncp(3, mixed_scales, orthant::autodiff), x);
}

/// The problem whose Jacobian is always j.
template <class Matrix>
auto with_jacobian(const MatrixXd& j) {
  return make_ncp<Matrix>(3, mixed_scales, [j](const VectorXd& /*x*/, Matrix& out) {
    orthant::detail::convert(j, out);
  });
}

TEST_CASE("check_jacobian passes a correct Jacobian at any scale") {
  const double a = GENERATE(0.0, 1e-12, 1e-7, 0.7, 30.0);
  const double b = GENERATE(1e-12, 1e-6, 1e-3, 2.0, 1e9);
  const VectorXd x = vector({a, b, a});
  const auto check = check_jacobian(with_jacobian<MatrixXd>(exact_jacobian(x)), x);
  INFO(a << ", " << b << ": " << check);
  CHECK(check.ok());
  CHECK(check.row == -1);
}

TEMPLATE_TEST_CASE("check_jacobian names the wrong entry", "", MatrixXd, Sparse) {
  const VectorXd x = vector({0.7, 2, 1.5});
  const MatrixXd exact = exact_jacobian(x);
  const Index row = GENERATE(0, 1, 2);
  const Index column = GENERATE(0, 1, 2);
  MatrixXd wrong = exact;
  wrong(row, column) += 1e-3 * exact.row(row).norm();
  const auto check = check_jacobian(with_jacobian<TestType>(wrong), x);
  CHECK_FALSE(check.ok());
  CHECK(check.wrong_entries == 1);
  CHECK(check.row == row);
  CHECK(check.column == column);
  CHECK(check.given == wrong(row, column));
  CHECK(std::abs(check.estimate - exact(row, column)) < 1e-8 * exact.row(row).norm());
}

TEST_CASE("check_jacobian finds missing and NaN entries, and prints the worst") {
  const VectorXd x = vector({0.7, 2, 1.5});
  MatrixXd wrong = exact_jacobian(x);
  wrong(1, 2) = 0;
  std::ostringstream text;
  text << check_jacobian(with_jacobian<Sparse>(wrong), x);
  CHECK(text.str() == "Jacobian(1, 2) is 0, but finite differences give 3");
  wrong(2, 0) = std::nan("");
  CHECK(contains(check_jacobian(with_jacobian<MatrixXd>(wrong), x).message,
                 "(2, 0) is NaN, but finite differences give 0 (the worst of 2"));
}

TEST_CASE("check_jacobian finds a hole in a pattern") {
  const VectorXd x = vector({0.7, 2, 1.5});
  MatrixXd pattern = exact_jacobian(x);
  CHECK(check_jacobian(make_ncp(3, mixed_scales, pattern), x).ok());
  pattern(2, 1) = 0;
  const auto check = check_jacobian(make_ncp(3, mixed_scales, pattern), x);
  CHECK(check.row == 2);
  CHECK(check.column == 1);
}

TEST_CASE("check_jacobian stays within the bounds and F's domain, and allows kinks") {
  const VectorXd lower = vector({0, 0, 2, 3, -inf, -inf});
  const VectorXd upper = vector({inf, 1, 2 + 1e-7, 3, inf, inf});
  const auto function = [&](const auto& x, auto& f) {
    for (Index i = 0; i < 6; ++i) REQUIRE((x[i] >= lower[i] && x[i] <= upper[i]));
    using std::abs;
    f << pow(x[0], 1.5), x[1] * x[1], x[2] * x[2], x[3], abs(x[4]), 2 * x[5];
    return x[5] <= 0;
  };
  auto problem = make_ncp(6, function, orthant::autodiff);
  problem.lower = lower;
  problem.upper = upper;
  const auto check = check_jacobian(problem, vector({-1, 5, 2, 3, 0, 0}));
  INFO(check);
  CHECK(check.ok());
}

TEST_CASE("check_jacobian says why it cannot check") {
  const auto problem = with_jacobian<MatrixXd>(MatrixXd::Ones(3, 3));
  CHECK(contains(check_jacobian(problem, vector({1, 1})).message, "x has size 2"));
  CHECK(contains(check_jacobian(problem, vector({1, inf, 1})).message, "x[1] is inf"));
  CHECK(contains(check_jacobian(problem, vector({1, 0, 1})).message, "not finite at x"));
  const auto resized =
      check_jacobian(with_jacobian<MatrixXd>(MatrixXd::Ones(2, 3)), vector({1, 1, 1}));
  CHECK_FALSE(resized.ok());
  CHECK(contains(resized.message, "size 2 by 3"));
}

}  // namespace check_jacobian_test
