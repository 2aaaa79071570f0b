#include "support/contact_checks.hpp"

namespace scalars_friction_test {

using namespace orthant;
using namespace orthant::testing;

TEST_CASE("piles obey Coulomb's law in float") {
  ContactSolver<Eigen::MatrixXf> solver;
  for (int seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    const Pile pile(
        {.boxes = 1 + seed % 4, .push = 1, .joints = seed % 3 == 0, .cones = seed / 4 % 2 == 0},
        static_cast<std::uint64_t>(seed));
    const auto problem = stored_as<Eigen::MatrixXf>(pile.problem(), pile.contacts);
    check_obeys_coulomb(problem, pile.contacts, solver.solve(problem), 1e-4);
  }
}

TEST_CASE("a mass ratio that float cannot resolve is put down to rounding, or solved") {
  ContactSolver<Eigen::MatrixXf> solver;
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    CAPTURE(seed);
    const Pile pile({.boxes = 3, .mass_ratio = 1e4}, seed);
    const auto problem = stored_as<Eigen::MatrixXf>(pile.problem(), pile.contacts);
    const auto& result = solver.solve(problem);
    INFO(result);
    CHECK((result.solved() || result.limited_by_rounding));
    CHECK(coulomb_error(problem, pile.contacts, result.x) <= (result.solved() ? 1.01e-4 : 1e-2));
  }
}

}  // namespace scalars_friction_test
