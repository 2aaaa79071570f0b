// What users do with Lcp, and with problem types of their own.
#include "problem/helpers.hpp"

namespace own_types_test {

using namespace problem_helpers;
using orthant::Lcp;
using orthant::Result;
using orthant::Status;

struct ScalarBounds {
  using Vector = VectorXd;

  static constexpr int lower = -1;
  double upper = 2;

  Index size() const { return 3; }
  void evaluate(const Vector& x, Vector& f) const { f = x - vector({-5, 0.5, 5}); }
};

TEST_CASE("a number is a bound for every variable") {
  const Result<> result = orthant::solve(ScalarBounds());
  CHECK(result.solved());
  CHECK(distance(result.x, vector({-1, 0.5, 2})) < 1e-8);
}

struct Stiffening : Lcp<> {
  double cubic;

  explicit Stiffening(double factor) : Lcp(MatrixXd::Ones(1, 1), vector({-10})), cubic(factor) {}

  void evaluate(const Vector& x, Vector& f) const {
    Lcp::evaluate(x, f);
    f[0] += cubic * std::pow(x[0], 3);
  }
};

TEST_CASE("a type derived from Lcp has its own evaluate honoured") {
  for (const Result<>& result :
       {orthant::solve(Stiffening(1)), orthant::FeasibleNewton<>().solve(Stiffening(1))}) {
    CHECK(result.solved());
    CHECK(std::abs(result.x[0] - 2) < 1e-8);
  }
  const Result<> refused = orthant::Lemke<>().solve(Stiffening(1));
  CHECK(refused.status == Status::invalid_input);
  CHECK(contains(refused.message, "own evaluate"));
  CHECK(orthant::Lemke<>().solve(Stiffening(0)).x == vector({10}));
}

TEST_CASE("a type derived from Lcp is not called infeasible because M and q are") {
  Stiffening problem(1);
  problem.M(0, 0) = -1;
  const Result<> result = orthant::Lemke<>().solve(problem);
  CHECK(result.status == Status::stalled);
  CHECK(contains(result.message, "own evaluate"));
  CHECK(result.certificate.size() == 0);
  CHECK(orthant::solve(problem).solved());
}

TEST_CASE("an Lcp that is filled in afterwards has the default bounds") {
  Lcp<> lcp;
  lcp.M = MatrixXd::Identity(2, 2);
  lcp.q = vector({-1, 1});
  CHECK(orthant::solve(lcp).x == vector({1, 0}));
  lcp.M(0, 0) = 0;
  CHECK(orthant::proves_infeasible(lcp, vector({1, 0})));
}

TEST_CASE("a q or a bound with several columns is refused, and one column or row is taken") {
  const MatrixXd m = MatrixXd::Identity(2, 2);
  const MatrixXd wide = -MatrixXd::Ones(2, 2);
  const VectorXd ones = VectorXd::Ones(2);
  for (const Lcp<>& lcp : {Lcp{m, wide}, Lcp{m, ones, wide, ones}}) {
    const Result<> result = orthant::solve(lcp);
    CHECK(result.status == Status::invalid_input);
    CHECK(contains(result.message, "several columns"));
  }
  CHECK(orthant::solve(Lcp{m, MatrixXd(wide.col(0))}).x == ones);
  CHECK(orthant::solve(Lcp{m, MatrixXd(wide.row(0))}).x == ones);
}

TEST_CASE("swapped messages own their new texts") {
  orthant::Message first;
  first.assign("first");
  {
    orthant::Message second;
    second.assign("second");
    first.swap(second);
    CHECK(std::string_view(second.c_str()) == "first");
    second.assign("overwritten");
  }
  CHECK(std::string_view(first) == "second");
}

}  // namespace own_types_test
