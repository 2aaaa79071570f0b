#include <orthant/orthant.hpp>

#include "support/checks.hpp"
#include "support/planted.hpp"

namespace reports_test {

using namespace orthant;
using namespace orthant::testing;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// Problems on which other solvers have failed. Each link is to the report with the data, or with
// the kind of fault that the problem was built to show.

void check_answer(const Lcp<>& lcp, std::initializer_list<double> answer) {
  const Result<> result = solve(lcp);
  INFO(result);
  CHECK(result.solved());
  CHECK((result.x - VectorXd::Map(answer.begin(), lcp.size())).norm() < 1e-12);
}

TEST_CASE("reported failures with one solution") {
  // https://github.com/dartsim/dart/pull/803
  check_answer(lcp_of({{1}}, {-9.8}), {9.8});
  // Tied entries of q: https://github.com/Tom-Forsyth/LCPSolve/issues/3
  check_answer(lcp_of({{2.57023, -0.580137}, {-0.580137, 2.59027}}, {-0.938699, -0.938699}),
               {0.47081844888181523, 0.4678424266500981});
  // An empty last row: https://github.com/chkwon/Complementarity.jl/pull/62
  check_answer(lcp_of({{1, 0}, {0, 0}}, {2, 2}), {0, 0});
  // Tiny units: https://github.com/QuantEcon/QuantEcon.py/issues/951
  check_answer(lcp_of({{2e-12, 1e-12}, {1e-12, 2e-12}}, {-5e-12, -6e-12}), {4.0 / 3, 7.0 / 3});
  // A far contact, and a row in other units.
  check_answer(lcp_of({{1, 0, 0}, {0, 2, 1}, {0, 1, 2}}, {1e12, -5, -6}), {0, 4.0 / 3, 7.0 / 3});
  check_answer(lcp_of({{1e10, 0, 0}, {0, 2, 1}, {0, 1, 2}}, {-1e10, -5, -6}),
               {1, 4.0 / 3, 7.0 / 3});
  // A huge finite bound: https://github.com/RobotLocomotion/drake/issues/668
  Lcp<> bounded = lcp_of({{2, 1}, {1, 2}}, {3, 1});
  for (const double bound : {-1e20, -1e19}) {
    bounded.lower(0) = bound;
    check_answer(bounded, {-5.0 / 3, 1.0 / 3});
  }
}

TEST_CASE("reported failures with several solutions") {
  for (const Lcp<>& lcp : {
           // https://github.com/chkwon/PATHSolver.jl/issues/80
           lcp_of({{0, 0, -1, -1}, {0, 0, 1, -2}, {1, -1, 2, -2}, {1, 2, -2, 4}}, {2, 2, -2, -6}),
           // A game: https://github.com/drvinceknight/Nashpy/issues/64
           lcp_of({{0, 0, 0, 4, 4},
                   {0, 0, 0, 5, 2},
                   {0, 0, 0, 7, 1},
                   {4, 5, 4, 0, 0},
                   {5, 1, 6, 0, 0}},
                  {-1, -1, -1, -1, -1}),
           // A box on four corners: https://github.com/borodust/cl-bodge/issues/9
           lcp_of({{7, 1, -5, 1}, {1, 7, 1, -5}, {-5, 1, 7, 1}, {1, -5, 1, 7}}, {-1, -1, -1, -1}),
       }) {
    check_solved(lcp, solve(lcp));
  }
}

TEST_CASE("reported failures with no solution") {
  for (const Lcp<>& lcp : {
           // Zero mass: https://github.com/dartsim/dart/pull/3384
           lcp_of({{0}}, {-1}),
           // A flipped sign: https://forum.dynare.org/t/perfect-foresight-simulation-failed/11638
           lcp_of({{-1}}, {-1}),
           // Iterates run off along (1, 1).
           lcp_of({{1, -1}, {-1, 1}}, {-1, -0.001}),
       }) {
    const Result<> result = solve(lcp);
    REQUIRE(result.status == Status::infeasible);
    CHECK(result.certificate.minCoeff() >= 0);
    CHECK((lcp.M.transpose() * result.certificate).maxCoeff() <= 1e-15);
    CHECK(lcp.q.dot(result.certificate) < 0);
  }
  // https://github.com/gazebosim/gz-physics/issues/841
  Lcp<> nan_bound = lcp_of({{1}}, {-1});
  nan_bound.lower(0) = nan_bound.upper(0) = std::nan("");
  CHECK(solve(nan_bound).status == Status::invalid_input);
}

}  // namespace reports_test
