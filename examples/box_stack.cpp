// Three flat boxes of 1 kg in a stack, with Coulomb friction. The middle one is pushed for half a
// second: it slides over the bottom one, carries the top one along, and comes to rest.
//
// Each time step is an LCP in the contact impulses (the scheme of Stewart and Trinkle), started
// from the last step's answer. The sizes are fixed, so the loop never touches the heap.
#include <orthant/orthant.hpp>

#include <cstdlib>
#include <iostream>

namespace {

constexpr int boxes = 3;  // contact k lies under box k
constexpr double gravity = 9.81;
constexpr double time_step = 0.005;

using PerBox = Eigen::Vector<double, boxes>;
using Block = Eigen::Matrix<double, boxes, boxes>;

// Four groups of unknowns: normal impulses, friction to the right, to the left, and slip speeds.
using Matrix = Eigen::Matrix<double, 4 * boxes, 4 * boxes>;
using Vector = Eigen::Vector<double, 4 * boxes>;

/// `relative` turns the boxes' velocities into those across the contacts.
Matrix contact_matrix(const Block& relative, const PerBox& friction) {
  const Block W = relative * relative.transpose();
  const Block I = Block::Identity();
  const Block O = Block::Zero();
  Matrix M;
  M << W, O, O, O,                              // no penetration
      O, W, -W, I,                              // friction opposes slip to the left
      O, -W, W, I,                              // and to the right
      Block(friction.asDiagonal()), -I, -I, O;  // slip only at the limit of friction
  return M;
}

}  // namespace

int main() {
  const PerBox friction{0.6, 0.3, 0.5};
  constexpr double push = 9;  // newtons
  constexpr int pushed_steps = 100;
  constexpr int steps = 200;

  Block relative = Block::Identity();
  relative.diagonal(-1).setConstant(-1);
  orthant::Lcp<Matrix> lcp{contact_matrix(relative, friction), Vector::Zero()};
  orthant::Solver<Matrix> solver;

  // Displacements from the stack at rest, and velocities.
  PerBox x = PerBox::Zero(), y = x, vx = x, vy = x;
  Vector impulses = Vector::Zero();
  int factorizations = 0;
  for (int step = 0; step < steps; ++step) {
    if (step < pushed_steps) vx[1] += time_step * push;
    vy.array() -= time_step * gravity;

    lcp.q << relative * (vy + y / time_step), relative * vx, -relative * vx, PerBox::Zero();
    const auto& result = solver.solve(lcp, impulses);
    if (!result.solved()) {
      std::cerr << "step " << step << ": " << result << '\n';
      return EXIT_FAILURE;
    }
    impulses = result.x;
    factorizations += result.factorizations;

    const Eigen::Matrix<double, boxes, 4> groups = impulses.reshaped(boxes, 4);
    vy += relative.transpose() * groups.col(0);
    vx += relative.transpose() * (groups.col(1) - groups.col(2));
    x += time_step * vx;
    y += time_step * vy;
  }

  // The upper two boxes move as one, with a constant acceleration and then a constant braking.
  const double braking = friction[1] * gravity;
  const double acceleration = push / 2 - braking;
  const double top_speed = acceleration * pushed_steps * time_step;
  const double slide = top_speed * top_speed / 2 * (1 / acceleration + 1 / braking);

  std::cout << steps << " steps, " << factorizations << " factorizations\nthe boxes moved "
            << x.transpose() << " m; in theory 0 " << slide << ' ' << slide << '\n';
  const bool right = x.isApprox(PerBox{0, slide, slide}, 1e-3) && y.isZero(1e-6) && vx.isZero(1e-6);
  return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
