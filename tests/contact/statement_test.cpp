// Ways to state a contact problem, and to state one wrongly.
#include <array>
#include <orthant/sensitivity.hpp>

#include "support/contact_checks.hpp"

namespace statement_test {

using namespace orthant;
using namespace orthant::testing;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double inf = std::numeric_limits<double>::infinity();

/// A unit mass that is pressed on the floor with an impulse of 1, and pushed along it with (3, 4).
ContactProblem<> particle() { return {MatrixXd::Identity(3, 3), Eigen::Vector3d(-1, -3, -4)}; }

void check_answer(const ContactProblem<>& problem, const VectorXd& expected) {
  const Result<> result = solve(problem);
  INFO(result << ' ' << result.x.transpose());
  CHECK(result.solved());
  CHECK((result.x - expected).norm() < 1e-7);
}

void check_refused(const ContactProblem<>& problem, const char* words) {
  const Result<> result = solve(problem);
  INFO(result);
  CHECK(result.status == Status::invalid_input);
  CHECK(result.message.find(words) != std::string_view::npos);
}

TEST_CASE("a cone opposes the slip, and a box limits each tangent") {
  ContactProblem<> problem = particle();
  problem.add_cone(0, 0.5);
  check_answer(problem, Eigen::Vector3d(1, 0.3, 0.4));
  problem.clear_friction();
  problem.add_friction(2, 0, 0.5);
  problem.add_friction(1, 0, 5);
  check_answer(problem, Eigen::Vector3d(1, 3, 0.5));
  problem.clear_friction();
  check_answer(problem, Eigen::Vector3d(1, 3, 4));
}

TEST_CASE("friction rows may come first, share a normal with a cone, and have any bounds") {
  ContactProblem problem{MatrixXd::Identity(4, 4), Eigen::Vector4d(7, -2, -3, -4)};
  problem.add_friction(0, 1, 0.1);
  problem.add_cone(1, 0.5);
  problem.lower(0) = std::nan("");
  problem.upper(2) = -1;
  problem.upper(1) = 1;
  check_answer(problem, Eigen::Vector4d(-0.1, 1, 0.3, 0.4));
}

TEST_CASE("an infinite mu holds a loaded contact, and leaves an open one free") {
  ContactProblem<> problem = particle();
  problem.add_cone(0, inf);
  check_answer(problem, Eigen::Vector3d(1, 3, 4));
  problem.q(0) = 1;
  check_answer(problem, Eigen::Vector3d::Zero());
}

TEST_CASE("empty rows and an empty problem are solved") {
  ContactProblem problem{MatrixXd::Zero(6, 6), VectorXd{{-1, 0, -2, 1, 0, 3}}};
  problem.M(0, 0) = 1;
  problem.add_friction(1, 0, 0.5);
  problem.add_friction(2, 0, 0.5);
  problem.add_cone(3, 0.5);
  check_answer(problem, VectorXd{{1, 0, 0.5, 0, 0, 0}});
  CHECK(solve(ContactProblem<>{}).solved());
}

TEST_CASE("with q = 0, a start is not taken for a solution because it is small") {
  ContactProblem problem{MatrixXd::Identity(3, 3), Eigen::Vector3d::Zero()};
  problem.add_cone(0, 0.5);
  const Result<> result = solve(problem, Eigen::Vector3d(1e-12, 0, 0));
  CHECK(result.solved());
  CHECK(result.x.isZero(0));
}

TEST_CASE("a far contact does not loosen the test of a near one") {
  ContactProblem problem{MatrixXd::Identity(3, 3), Eigen::Vector3d(-1, -3, 1e12)};
  problem.add_friction(1, 0, 0.5);
  check_answer(problem, Eigen::Vector3d(1, 0.5, 0));
}

TEST_CASE("from_findex reads a simulator's padded, row-major arrays") {
  const std::array<double, 12> a{1, 0, 0.5, 99, 0, 1, 0, 99, 0, 0, 1, 99};
  const std::array<double, 3> b{1.25, 3, 4}, lo{0, -0.25, 0.5}, hi{inf, 0.25, -0.5};
  const std::array<int, 3> findex{-1, 0, 0};
  using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const Eigen::Map<const Rows, 0, Eigen::OuterStride<>> matrix(a.data(), 3, 3,
                                                               Eigen::OuterStride<>(4));
  const auto make = [&](Eigen::Index indices) {
    return from_findex(matrix, VectorXd::Map(b.data(), 3), VectorXd::Map(lo.data(), 3),
                       VectorXd::Map(hi.data(), 3), Eigen::VectorXi::Map(findex.data(), indices));
  };
  check_answer(make(3), Eigen::Vector3d(1, 0.25, 0.5));
  check_refused(make(2), "findex has size 2");
}

TEST_CASE("from_findex refuses more rows than a bounded matrix holds") {
  const VectorXd ones = VectorXd::Ones(60);
  using Bounded = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor, 48, 48>;
  const auto problem = from_findex<Bounded>(MatrixXd::Identity(60, 60), ones, -ones, ones,
                                            Eigen::VectorXi::Constant(60, -1));
  const Result<> result = ContactSolver<>().solve(problem, ones);
  CHECK(result.status == Status::invalid_input);
  CHECK(result.message == "from_findex was given size 60, which the matrix type cannot hold");
}

TEST_CASE("bad friction is invalid input, with the entry named") {
  const auto with = [](Eigen::Index row, Eigen::Index normal, double mu) {
    ContactProblem<> problem = particle();
    problem.add_friction(1, 0, 0.5);
    problem.add_friction(row, normal, mu);
    return problem;
  };
  check_refused(with(2, 0, -1), "add_friction(2, 0, -1): mu is -1");
  check_refused(with(2, 0, std::nan("")), "must be at least 0");
  check_refused(with(3, 0, 1), "row 3 is out of range");
  check_refused(with(-1, 0, 1), "row -1 is out of range");
  check_refused(with(2, 7, 1), "row 7 is out of range");
  check_refused(with(1, 0, 1), "row 1 is given friction twice");
  check_refused(with(2, 1, 1), "the normal row 1 is itself a friction row");
  check_refused(with(2, 2, 1), "the normal row 2 is itself a friction row");
  ContactProblem<> problem = with(2, 0, 1);
  problem.lower(0) = -1;
  check_refused(problem, "may pull, since lower[0] is -1");
  problem = particle();
  problem.add_cone(1, 1);
  check_refused(problem, "add_cone(1, 1): row 3 is out of range");
  problem.clear_friction();
  problem.M(2, 1) = inf;
  check_refused(problem, "M(2, 1) is inf");
}

TEST_CASE("Painleve's problem fails, and says so") {
  // The contact must slide, and its friction then pulls it into the floor faster than it can push.
  ContactProblem problem{MatrixXd{{1, 1}, {1, 1}}, Eigen::Vector2d(-1, 1)};
  problem.add_friction(1, 0, 2);
  for (const double start : {0.0, 1e17}) {
    const Result<> result = solve(problem, Eigen::Vector2d(start, -start));
    CHECK(result.status == Status::stalled);
    CHECK_FALSE(result.limited_by_rounding);
    CHECK(result.factorizations < 200);
    CHECK(result.residual > 0.1);
  }
}

TEST_CASE("a first residual that overflows is reported, with no trace of the last solve") {
  ContactProblem<> huge{1e-300 * MatrixXd::Identity(6, 6), VectorXd::Constant(6, -1e10)};
  huge.add_cone(0, 0.5);
  ContactSolver<> solver;
  for (int solves = 0; solves < 2; ++solves) {
    const Result<>& result = solver.solve(huge, VectorXd::Unit(6, 1));
    CHECK(result.status == Status::evaluation_error);
    CHECK(result.message.find("overflow") != std::string_view::npos);
    CHECK(result.x == VectorXd::Zero(6));
    CHECK(solver.solve(particle()).solved());
  }
}

TEST_CASE("the worst row is named, and a tolerance below rounding is reported as such") {
  ContactProblem problem{MatrixXd{{3, 0, 1}, {0, 7, 0}, {1, 0, 3}}, Eigen::Vector3d(-1, -0.1, -5)};
  Options<> options;
  options.max_iterations = 0;
  CHECK(solve(problem, options).worst_row == 2);
  options = {};
  options.tolerance = 1e-20;
  const Result<> result = solve(problem, options);
  CHECK(result.status == Status::stalled);
  CHECK(result.limited_by_rounding);
  CHECK((result.x - Eigen::Vector3d(0, 1.0 / 70, 5.0 / 3)).norm() < 1e-13);
}

TEST_CASE("velocities that round to 0 at huge impulses are not taken for 0") {
  // At x = (2^56, 2^56) both sums lose q, whichever comes first; the exact velocities are q.
  const ContactProblem problem{MatrixXd{{1, -1}, {-1, 1}}, Eigen::Vector2d(-1, -1)};
  const VectorXd x = VectorXd::Constant(2, 0x1p56);
  const Sensitivity at_huge{problem, x};
  CHECK(at_huge.status() == Status::stalled);
}

template <class AnySolver>
constexpr bool takes_friction = requires(AnySolver solver, ContactProblem<> problem, VectorXd x) {
  solver.solve(problem, x);
};

TEST_CASE("no other solver takes a contact problem") {
  STATIC_REQUIRE(takes_friction<ContactSolver<>>);
  STATIC_REQUIRE_FALSE(takes_friction<Solver<>> || takes_friction<Lemke<>> ||
                       takes_friction<FeasibleNewton<>>);
  STATIC_REQUIRE_FALSE(Problem<ContactProblem<>>);
}

}  // namespace statement_test
