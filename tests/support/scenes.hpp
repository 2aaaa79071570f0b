// Small worlds in Bullet. Shared by the tests and the benchmarks.
#pragma once

#include <btBulletDynamicsCommon.h>

#include <algorithm>
#include <array>
#include <memory>
#include <string_view>
#include <vector>

namespace orthant::testing {

/// Gravity is along -y, mu is 0.5, and no body sleeps. Each island is solved by itself.
class World {
 public:
  explicit World(btConstraintSolver& solver, btScalar cfm = 0)
      : world_(&dispatcher_, &broadphase_, &solver, &configuration_) {
    world_.setGravity({0, btScalar(-9.81), 0});
    btContactSolverInfo& info = world_.getSolverInfo();
    info.m_globalCfm = cfm;
    info.m_minimumSolverBatchSize = 1;
    info.m_solverMode |= SOLVER_USE_2_FRICTION_DIRECTIONS;
    add_box(vector(20, 1, 20), 0, vector(0, -1, 0));
  }

  static btVector3 vector(double x, double y, double z) {
    return {btScalar(x), btScalar(y), btScalar(z)};
  }

  /// A mass of 0 fixes it.
  btRigidBody& add_box(const btVector3& half_sides, btScalar mass, const btVector3& centre) {
    btBoxShape& shape = *shapes_.emplace_back(std::make_unique<btBoxShape>(half_sides));
    btVector3 inertia(0, 0, 0);
    shape.calculateLocalInertia(mass, inertia);
    btRigidBody& body =
        *bodies_.emplace_back(std::make_unique<btRigidBody>(mass, nullptr, &shape, inertia));
    body.setCenterOfMassTransform(btTransform(btQuaternion::getIdentity(), centre));
    body.setFriction(btSqrt(btScalar(0.5)));  // Bullet multiplies those of the two bodies
    body.setActivationState(DISABLE_DEACTIVATION);
    world_.addRigidBody(&body);
    starts_.push_back(centre);
    return body;
  }

  /// About the x axis, by up to a radian either way.
  void add_hinge(btRigidBody& a, btRigidBody& b, const btVector3& pivot) {
    const btVector3 axis(1, 0, 0);
    btHingeConstraint& hinge = *hinges_.emplace_back(
        std::make_unique<btHingeConstraint>(a, b, pivot - a.getCenterOfMassPosition(),
                                            pivot - b.getCenterOfMassPosition(), axis, axis));
    hinge.setLimit(-1, 1);
    world_.addConstraint(&hinge, true);
  }

  void step() { world_.stepSimulation(btScalar(1) / 60, 0); }

  /// In metres: the widest gap at a joint or, if there is none, the furthest that a body has moved.
  double drift() const {
    btScalar most = 0;
    for (const auto& hinge : hinges_) {
      const btTransform a = hinge->getRigidBodyA().getWorldTransform() * hinge->getAFrame();
      const btTransform b = hinge->getRigidBodyB().getWorldTransform() * hinge->getBFrame();
      most = std::max(most, a.getOrigin().distance(b.getOrigin()));
    }
    for (std::size_t k = 0; k < bodies_.size() && hinges_.empty(); ++k)
      most = std::max(most, bodies_[k]->getCenterOfMassPosition().distance(starts_[k]));
    return static_cast<double>(most);
  }

 private:
  btDefaultCollisionConfiguration configuration_;
  btCollisionDispatcher dispatcher_{&configuration_};
  btDbvtBroadphase broadphase_;
  std::vector<std::unique_ptr<btBoxShape>> shapes_;
  std::vector<std::unique_ptr<btRigidBody>> bodies_;
  std::vector<std::unique_ptr<btHingeConstraint>> hinges_;
  std::vector<btVector3> starts_;
  btDiscreteDynamicsWorld world_;  // last, so that it goes before what it points to
};

/// Cubes of 1 m and 1 kg, each a little off the one below.
inline void add_stack(World& world, int cubes, btScalar top_mass) {
  for (int k = 0; k < cubes; ++k) {
    world.add_box(World::vector(0.5, 0.5, 0.5), k + 1 < cubes ? 1 : top_mass,
                  World::vector(0.01 * (k % 3), k + 0.5, 0.02 * (k % 2)));
  }
}

/// A trunk with four limbs of two parts each, which falls over.
inline void add_ragdoll(World& world) {
  btRigidBody& trunk = world.add_box(World::vector(0.2, 0.3, 0.1), 35, World::vector(0, 1.6, 0));
  trunk.setLinearVelocity(World::vector(0.5, 0, 2));
  for (const double x : {-0.3, -0.1, 0.1, 0.3}) {
    const bool is_arm = x * x > 0.05;
    btRigidBody* above = &trunk;
    for (const double below_top : {0.0, 0.4}) {
      const double y = (is_arm ? 1.85 : 1.3) - below_top;
      btRigidBody& part = world.add_box(World::vector(0.05, 0.18, 0.05), is_arm ? 2 : 6,
                                        World::vector(x, y - 0.2, 0));
      world.add_hinge(*above, part, World::vector(x, y, 0));
      above = &part;
    }
  }
}

/// A cube between walls that are 1 mm too close.
inline void add_slot(World& world) {
  for (const double x : {-0.9995, 0.9995})
    world.add_box(World::vector(0.5, 1, 1), 0, World::vector(x, 1, 0));
  world.add_box(World::vector(0.5, 0.5, 0.5), 1, World::vector(0, 0.5, 0));
}

struct Scene {
  std::string_view name;
  void (*build)(World&);
};

inline constexpr std::array scenes{Scene{"stack", [](World& world) { add_stack(world, 12, 1); }},
                                   Scene{"load", [](World& world) { add_stack(world, 4, 1000); }},
                                   Scene{"ragdoll", add_ragdoll}, Scene{"slot", add_slot}};

}  // namespace orthant::testing
