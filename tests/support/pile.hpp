// Boxes that stand on each other, as contact problems. Shared by the tests and the benchmarks.
#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <cmath>
#include <cstdint>
#include <limits>
#include <orthant/contact.hpp>
#include <vector>

#include "support/coulomb.hpp"
#include "support/random.hpp"

namespace orthant::testing {

struct PileShape {
  int boxes = 1;
  int carried = 1;         ///< The boxes that stand on each: 1 for a stack, or 2.
  double mass_ratio = 10;  ///< Between the heaviest box and the lightest, at most.
  double push = 0.5;       ///< The largest sideways force on a box, as a share of its weight.
  bool joints = false;     ///< A ball joint, a motor and a limit, in rows after the contacts.
  double compliance = 0;   ///< Added to the diagonal of M, as a share of it.
  bool cones = true;       ///< Otherwise box friction.
};

/// Flat boxes with a contact at each lower corner, so that half of the rows are redundant. They are
/// taken to move little, so M stays the same. Box k stands on box (k - 1) / carried.
class Pile {
 public:
  static constexpr double time_step = 0.01;
  static constexpr double gravity = 9.81;

  Contacts contacts;

  Pile(const PileShape& shape, std::uint64_t seed)
      : contacts{{}, 3, shape.cones},
        compliance_(shape.compliance),
        jacobian_(Eigen::MatrixXd::Zero(12 * shape.boxes + (shape.joints ? 5 : 0),
                                        Eigen::Index{6} * shape.boxes)),
        inverse_mass_(jacobian_.cols()),
        push_(jacobian_.cols()),
        rate_(jacobian_.cols()),
        phase_(jacobian_.cols()),
        position_(Eigen::VectorXd::Zero(jacobian_.cols())),
        velocity_(position_) {
    Random random(seed);
    for (Eigen::Index k = 0; k < shape.boxes; ++k)
      add_box(k, shape.carried, std::pow(shape.mass_ratio, random.uniform()), random);
    if (shape.joints) add_joints(shape.boxes - 1, shape.boxes / 2 - 1);
    push_ = shape.push * gravity * random.uniform_vector(push_.size());
    rate_ = random.uniform_vector(push_.size(), 1, 6);
    phase_ = random.uniform_vector(push_.size(), 0, 6.3);
  }

  /// The next time step.
  ContactProblem<> problem() const {
    const Eigen::MatrixXd half = jacobian_ * inverse_mass_.cwiseSqrt().asDiagonal();
    ContactProblem<> contact{half * half.transpose(), jacobian_ * free_velocity()};
    contact.M.diagonal() *= 1 + compliance_;
    const Eigen::Index contact_rows = 3 * static_cast<Eigen::Index>(contacts.mu.size());
    for (Eigen::Index normal = 0; normal < contact_rows; normal += 3) {
      contact.q(normal) += jacobian_.row(normal).dot(position_) / time_step;
    }
    add_contacts(contact, contacts);
    if (contact.size() > contact_rows) {
      contact.lower.segment(contact_rows, 3).setConstant(-std::numeric_limits<double>::infinity());
      contact.q(contact_rows + 3) -= 0.1;  // the motor's speed
      contact.upper(contact_rows + 3) = 0.02;
      contact.lower(contact_rows + 3) = -0.02;
    }
    return contact;
  }

  void advance(const Eigen::VectorXd& impulses) {
    velocity_ = free_velocity() + inverse_mass_.cwiseProduct(jacobian_.transpose() * impulses);
    position_ += time_step * velocity_;
    time_ += time_step;
  }

 private:
  static constexpr double half_height = 0.1;

  struct Box {
    Eigen::Vector3d centre;
    double half_width;
  };

  Eigen::VectorXd free_velocity() const {
    Eigen::VectorXd velocity = velocity_;
    for (Eigen::Index k = 0; k < velocity.size(); k += 6) {
      for (const Eigen::Index i : {k, k + 1})
        velocity(i) += time_step * push_(i) * std::sin(rate_(i) * time_ + phase_(i));
      velocity(k + 2) -= time_step * gravity;
    }
    return velocity;
  }

  /// The velocity of box a along a direction at a point, less that of box b, which is the ground if
  /// negative.
  void set_row(Eigen::Index row, Eigen::Index a, Eigen::Index b, const Eigen::Vector3d& point,
               const Eigen::Vector3d& direction) {
    for (const Eigen::Index box : {a, b}) {
      if (box < 0) continue;
      const Eigen::Vector3d along = box == a ? direction : (-direction).eval();
      jacobian_.block<1, 3>(row, 6 * box) = along;
      jacobian_.block<1, 3>(row, 6 * box + 3) =
          (point - boxes_[static_cast<std::size_t>(box)].centre).cross(along);
    }
  }

  void add_box(Eigen::Index k, int carried, double mass, Random& random) {
    const Eigen::Index below = k == 0 ? -1 : (k - 1) / carried;
    Box box{{0, 0, half_height}, 4};
    if (below >= 0) {
      box = boxes_[static_cast<std::size_t>(below)];
      box.half_width *= carried == 1 ? 0.9 : 0.48;
      box.centre.z() += 2 * half_height;
      box.centre.x() +=
          box.half_width * (carried == 1 ? random.uniform(-0.1, 0.1) : (k % 2 == 0 ? 1.04 : -1.04));
    }
    boxes_.push_back(box);
    const double square = box.half_width * box.half_width;
    inverse_mass_.segment<6>(6 * k) << 1, 1, 1, 3 / (square + half_height * half_height),
        3 / (square + half_height * half_height), 1.5 / square;
    inverse_mass_.segment<6>(6 * k) /= mass;
    const double angle = random.uniform(0, 1.6);
    const Eigen::Vector3d tangent{std::cos(angle), std::sin(angle), 0};
    contacts.mu.insert(contacts.mu.end(), 4, random.uniform(0.1, 1));
    for (Eigen::Index corner = 0; corner < 4; ++corner) {
      const Eigen::Vector3d point =
          box.centre + Eigen::Vector3d{corner % 2 == 0 ? box.half_width : -box.half_width,
                                       corner < 2 ? box.half_width : -box.half_width, -half_height};
      const Eigen::Index row = 12 * k + 3 * corner;
      set_row(row, k, below, point, Eigen::Vector3d::UnitZ());
      set_row(row + 1, k, below, point, tangent);
      set_row(row + 2, k, below, point, Eigen::Vector3d::UnitZ().cross(tangent));
    }
  }

  void add_joints(Eigen::Index a, Eigen::Index b) {
    const Eigen::Index row = jacobian_.rows() - 5;
    const Box& top = boxes_[static_cast<std::size_t>(a)];
    const Eigen::Vector3d pivot = top.centre + Eigen::Vector3d{top.half_width / 2, 0, half_height};
    for (Eigen::Index axis = 0; axis < 3; ++axis)
      set_row(row + axis, a, b, pivot, Eigen::Vector3d::Unit(axis));
    jacobian_(row + 3, 6 * a + 5) = 1;
    set_row(row + 4, 0, -1, boxes_.front().centre, Eigen::Vector3d::UnitX());
  }

  double compliance_;
  std::vector<Box> boxes_;
  Eigen::MatrixXd jacobian_;
  Eigen::VectorXd inverse_mass_;
  Eigen::VectorXd push_, rate_, phase_;  // of each sideways acceleration
  Eigen::VectorXd position_, velocity_;
  double time_ = 0;
};

}  // namespace orthant::testing
