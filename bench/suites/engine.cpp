// Scenes in Bullet, in float, under BulletSolver and under two of Bullet's own solvers.
#include <BulletDynamics/MLCPSolvers/btDantzigSolver.h>
#include <BulletDynamics/MLCPSolvers/btMLCPSolver.h>

#include <orthant/bullet.hpp>

#include "harness/case.hpp"
#include "support/scenes.hpp"

namespace orthant::bench {
namespace {

constexpr int steps = 300;

/// Leaves the drift in x.
Outcome simulate(const testing::Scene& scene, btConstraintSolver& solver, btScalar cfm,
                 Eigen::VectorXd& x) {
  testing::World world(solver, cfm);
  scene.build(world);
  Outcome outcome{.claims_success = true, .iterations = steps};
  x.setZero();
  for (int k = 0; k < steps; ++k) {
    const double start = cpu_seconds();
    world.step();
    outcome.longest_step = std::max(outcome.longest_step, cpu_seconds() - start);
    x(0) = std::max(x(0), world.drift());
  }
  return outcome;
}

template <class Mlcp>
Outcome with_mlcp(const testing::Scene& scene, btScalar cfm, Eigen::VectorXd& x) {
  Mlcp exact;
  btMLCPSolver solver(&exact);
  return simulate(scene, solver, cfm, x);
}

void add_solver(const testing::Scene& scene, const std::string& name, const Solve& solve) {
  add_case(std::string(scene.name) + "/" + name, [=] {
    return std::vector<Task>{{1, solve, {}, [](const Eigen::VectorXd& x) { return x(0); }}};
  });
}

}  // namespace

void add_suite(const std::vector<std::string>& /*arguments*/) {
  // Without it, the Dantzig solver gives up at the first redundant contact.
  constexpr auto dantzig_cfm = btScalar(1e-5);
  for (const testing::Scene& scene : testing::scenes) {
    add_solver(scene, "orthant", [&](auto& x) { return with_mlcp<BulletSolver>(scene, 0, x); });
    add_solver(scene, "bullet-dantzig",
               [&](auto& x) { return with_mlcp<btDantzigSolver>(scene, dantzig_cfm, x); });
    add_solver(scene, "bullet-default", [&](auto& x) {
      btSequentialImpulseConstraintSolver solver;
      return simulate(scene, solver, 0, x);
    });
  }
}

}  // namespace orthant::bench
