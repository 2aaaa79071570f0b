// Seeded piles of boxes, checked against Coulomb's law.
#include <orthant/sparse.hpp>

#include "support/contact_checks.hpp"

namespace piles_test {

using namespace orthant;
using namespace orthant::testing;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

using Sparse = Eigen::SparseMatrix<double>;

PileShape shape_for(int seed) {
  return {.boxes = 1 + seed % 5,
          .carried = 1 + seed / 5 % 2,
          .mass_ratio = seed % 3 == 0 ? 10 : 1e4,
          .push = seed % 4 == 0 ? 3 : 1.0,
          .joints = seed % 7 < 3,
          .compliance = seed % 11 < 3 ? 1e-5 : 0,
          .cones = seed % 2 == 0};
}

TEST_CASE("piles with random masses, friction, pushes and joints obey Coulomb's law") {
  ContactSolver<> solver;
  int sliding = 0;
  for (int seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    Pile pile(shape_for(seed), static_cast<std::uint64_t>(seed));
    VectorXd x = VectorXd::Zero(pile.problem().size());
    for (int step = 0; step < 2; ++step) {
      const ContactProblem<> problem = pile.problem();
      const Result<>& result = solver.solve(problem, x);
      check_obeys_coulomb(problem, pile.contacts, result);
      sliding += result.f.segment<2>(1).norm() > 1e-4 ? 1 : 0;
      pile.advance(x = result.x);
    }
  }
  CHECK(sliding > 40);
  CHECK(sliding < 200);
}

TEST_CASE("a sparse problem is solved island by island, large or small") {
  const Pile large({.boxes = 14, .carried = 2, .mass_ratio = 100, .push = 1}, 1);
  const Pile small({.boxes = 3, .mass_ratio = 1e3, .push = 1, .compliance = 1e-5}, 2);
  const ContactProblem<> first = large.problem();
  const ContactProblem<> second = small.problem();
  const Index n = first.size() + second.size();
  ContactProblem<> both{MatrixXd::Zero(n, n), VectorXd(n)};
  both.M.topLeftCorner(first.size(), first.size()) = first.M;
  both.M.bottomRightCorner(second.size(), second.size()) = second.M;
  both.q << first.q, second.q;
  Contacts contacts = large.contacts;
  contacts.mu.insert(contacts.mu.end(), small.contacts.mu.begin(), small.contacts.mu.end());

  std::vector<double> sizes;
  Options<> options;
  options.on_iteration = [&](const Iteration<>& at) {
    if (at.step == "newton" && (sizes.empty() || sizes.back() != at.value("rows")))
      sizes.push_back(at.value("rows"));
  };
  const auto problem = stored_as<Sparse>(both, contacts);
  check_obeys_coulomb(problem, contacts, solve(problem, options));
  std::sort(sizes.begin(), sizes.end());
  CHECK(sizes == std::vector<double>{36, 168});
}

TEST_CASE("the answer does not depend on the units of any contact") {
  for (int seed = 0; seed < 12; ++seed) {
    const Pile pile({.boxes = 3, .push = 1, .compliance = 1e-2, .cones = seed % 2 == 0},
                    static_cast<std::uint64_t>(seed));
    const ContactProblem<> problem = pile.problem();
    ContactProblem<> scaled = problem;
    VectorXd units(problem.size());
    for (Index i = 0; i < units.size(); ++i)
      units(i) = std::ldexp(1.0, static_cast<int>((i / 3 * 7 + seed) % 41) - 20);
    const double speed = std::ldexp(1.0, 10 * seed - 60);
    scaled.M = units.asDiagonal() * problem.M * units.asDiagonal();
    scaled.q = speed * problem.q.cwiseProduct(units);
    const Result<> result = solve(scaled);
    check_obeys_coulomb(scaled, pile.contacts, result);
    CHECK((result.x.cwiseProduct(units) / speed).isApprox(solve(problem).x, 1e-5));
  }
}

/// Box friction as an LCP: each tangent impulse is a difference of two, and has a slip speed.
VectorXd solve_enlarged_lcp(const ContactProblem<>& problem, const Contacts& contacts) {
  const Index n = problem.size();
  const Index tangents = n - n / contacts.width;
  MatrixXd join = MatrixXd::Identity(n, n + 2 * tangents);
  MatrixXd m = MatrixXd::Zero(join.cols(), join.cols());
  for (Index i = 0, k = 0; i < n; ++i) {
    if (i % contacts.width == 0) continue;
    const Index negative = n + k;
    const Index slip = n + tangents + k++;
    join(i, negative) = m(slip, i) = m(slip, negative) = -1;
    m(i, slip) = m(negative, slip) = 1;
    m(slip, i - i % contacts.width) = contacts.mu[static_cast<std::size_t>(i / contacts.width)];
  }
  const Result<> result =
      solve(Lcp<>{m + join.transpose() * problem.M * join, (join.transpose() * problem.q).eval()});
  REQUIRE(result.solved());
  return join * result.x;
}

TEST_CASE("box and plane friction agree with the enlarged LCP where the solution is unique") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    // With M this well conditioned and mu this small, the limits are a contraction.
    const Contacts contacts{std::vector<double>(4, random.uniform(0, 0.3)), seed % 2 == 0 ? 2 : 3,
                            false};
    const Index n = 4 * contacts.width;
    const MatrixXd j = random.uniform_matrix(n, n, -0.25, 0.25);
    ContactProblem<> problem{j * j.transpose() + MatrixXd::Identity(n, n),
                             random.uniform_vector(n, -1, 0.5)};
    add_contacts(problem, contacts);
    const Result<> result = solve(problem);
    check_obeys_coulomb(problem, contacts, result);
    CHECK((result.x - solve_enlarged_lcp(problem, contacts)).cwiseAbs().maxCoeff() < 1e-7);
  }
}

TEST_CASE("mu = 0, and a slightly nonsymmetric M, are solved") {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    Pile pile({.boxes = 3, .push = 1, .compliance = 1e-4, .cones = seed % 2 == 0}, seed);
    std::fill_n(pile.contacts.mu.begin(), 6, 0.0);
    ContactProblem<> problem = pile.problem();
    problem.M.array() *= 1 + 1e-5 * Random(seed).uniform_matrix(36, 36).array();
    check_obeys_coulomb(problem, pile.contacts, solve(problem));
  }
}

TEST_CASE("a warm start pays") {
  Pile pile({.boxes = 4, .carried = 2, .mass_ratio = 100, .compliance = 1e-5}, 3);
  ContactSolver<> solver;
  VectorXd x = solver.solve(pile.problem()).x;
  CHECK(solver.solve(pile.problem(), x).iterations == 0);
  int warm = 0;
  int cold = 0;
  for (int step = 0; step < 10; ++step) {
    pile.advance(x);
    cold += solver.solve(pile.problem()).factorizations;
    const Result<>& result = solver.solve(pile.problem(), x);
    REQUIRE(result.solved());
    warm += result.factorizations;
    x = result.x;
  }
  CHECK(3 * warm < 2 * cold);
}

TEST_CASE("at a limit, x is the best point seen and lies within its friction limits") {
  for (const bool cones : {true, false}) {
    const Pile pile({.boxes = 4, .mass_ratio = 1e4, .push = 2, .cones = cones}, 5);
    const ContactProblem<> problem = pile.problem();
    const VectorXd outside = Random(1).uniform_vector(problem.size(), -5, 5);
    ContactSolver<> solver;
    const int needed = solver.solve(problem, outside).iterations;
    double least = 0;
    solver.options.on_iteration = [&](const Iteration<>& at) {
      least = std::min(least, at.residual);
    };
    for (int& limit = solver.options.max_iterations = 0; limit < needed; ++limit) {
      least = std::numeric_limits<double>::infinity();
      const Result<>& result = solver.solve(problem, outside);
      CHECK(result.status == Status::iteration_limit);
      CHECK(result.residual <= least);
      CHECK(is_within_friction_limits(pile.contacts, result.x));
      CHECK(result.f.isApprox(problem.M * result.x + problem.q));
    }
    solver.options.time_limit = 0;
    CHECK(solver.solve(problem, outside).status == Status::time_limit);
    CHECK(is_within_friction_limits(pile.contacts, solver.solve(problem, outside).x));
  }
}

}  // namespace piles_test
