// Boxes of 1 kg are dropped on a slope of 30 degrees. One sticks if mu exceeds tan(30) = 0.58, and
// otherwise slides straight down, at a speed that theory gives. The cone gets that right whichever
// way the contacts' tangents point; box friction, which limits each tangent by itself, does not.
//
// `slope FILE.svg` also draws the tracks of the sliding boxes.
#include <orthant/contact.hpp>

#include <Eigen/Geometry>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <numbers>
#include <string>
#include <vector>

namespace {

using Eigen::Vector3d;
using Jacobian = Eigen::Matrix<double, 12, 6>;
using Motion = Eigen::Vector<double, 6>;  // downhill, across, off the slope; then the turns
using Track = std::vector<Eigen::Vector2d>;

constexpr double degree = std::numbers::pi / 180;
constexpr double slope = 30 * degree;
constexpr double gravity = 9.81;
constexpr double time_step = 0.01;
constexpr int steps = 150;

/// Three rows for each lower corner of a flat box: its speed off the slope, and along two tangents.
Jacobian corner_jacobian(double tangent_angle) {
  const Eigen::Matrix3d directions{{0, 0, 1},
                                   {std::cos(tangent_angle), std::sin(tangent_angle), 0},
                                   {-std::sin(tangent_angle), std::cos(tangent_angle), 0}};
  Jacobian J;
  for (int row = 0; row < 12; ++row) {
    const Vector3d corner{row < 6 ? 0.5 : -0.5, row % 6 < 3 ? 0.5 : -0.5, -0.05};
    const Vector3d direction = directions.row(row % 3);
    J.row(row) << direction.transpose(), corner.cross(direction).transpose();
  }
  return J;
}

/// Where the box is after each step; empty if a step is not solved.
Track drop(double mu, double tangent_angle, bool cone) {
  const Jacobian J = corner_jacobian(tangent_angle);
  const Motion inverse_mass{1, 1, 1, 12, 12, 6};
  orthant::ContactProblem<> contact{J * inverse_mass.asDiagonal() * J.transpose(),
                                    Eigen::VectorXd::Zero(12)};
  for (int normal = 0; normal < 12; normal += 3) {
    if (cone) {
      contact.add_cone(normal, mu);
    } else {
      contact.add_friction(normal + 1, normal, mu);
      contact.add_friction(normal + 2, normal, mu);
    }
  }

  orthant::ContactSolver<> solver;
  Eigen::VectorXd impulses = Eigen::VectorXd::Zero(12);
  Motion position{0, 0, 0.02, 0, 0, 0};
  Motion velocity = Motion::Zero();
  Track track;
  for (int step = 0; step < steps; ++step) {
    velocity.head<3>() += time_step * gravity * Vector3d{std::sin(slope), 0, -std::cos(slope)};
    contact.q = J * velocity;
    for (int normal = 0; normal < 12; normal += 3)
      contact.q[normal] += J.row(normal).dot(position) / time_step;

    const auto& result = solver.solve(contact, impulses);
    if (!result.solved()) {
      std::cerr << "step " << step << ": " << result << '\n';
      return {};
    }
    impulses = result.x;
    velocity += inverse_mass.cwiseProduct(J.transpose() * impulses);
    position += time_step * velocity;
    track.emplace_back(position.head<2>());
  }
  return track;
}

/// Whether the box ends with that speed, straight downhill.
bool ends_at_speed(const Track& track, double speed) {
  return !track.empty() &&
         ((track[steps - 1] - track[steps - 2]) / time_step - Eigen::Vector2d(speed, 0)).norm() <
             1e-6;
}

void draw(std::ostream& svg, const Track& track, const char* colour, const std::string& label) {
  const auto pixel = [](const Eigen::Vector2d& at) {
    return Eigen::Vector2d(20 + 260 * at.x(), 150 - 260 * at.y()).cast<int>().eval();
  };
  svg << "<path fill='none' stroke-width='2' stroke='" << colour << "' d='M";
  for (std::size_t k = 0; k < track.size(); k += 10) svg << ' ' << pixel(track[k]).transpose();
  const Eigen::Vector2i end = pixel(track.back());
  svg << ' ' << end.transpose() << " m-4-4h8v8h-8z'/>\n<text fill='" << colour << "' x='"
      << end.x() + 8 << "' y='" << end.y() - 8 << "'>" << label << "</text>\n";
}

}  // namespace

int main(int argc, char** argv) {
  constexpr double slippery = 0.4;
  constexpr double rough = 0.7;
  const double speed = gravity * (std::sin(slope) - slippery * std::cos(slope)) * steps * time_step;
  std::ofstream svg;
  if (argc > 1) svg.open(argv[1]);
  svg << "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 640 300' font-family='sans-serif' "
         "font-size='13' style='background:white'>\n"
         "<text x='20' y='20'>Seen from above, after 1.5 s. Downhill is to the right.</text>\n";

  bool right = true;
  for (const int angle : {0, 15, 45, 65}) {
    const Track cone = drop(slippery, angle * degree, true);
    const Track box = drop(slippery, angle * degree, false);
    right = right && !box.empty() && ends_at_speed(cone, speed) &&
            ends_at_speed(drop(rough, angle * degree, true), 0);
    if (!right) break;
    std::cout << "tangents at " << angle << " degrees: the cone's box ends at "
              << cone.back().transpose() << ", the other at " << box.back().transpose() << '\n';
    right = ends_at_speed(box, speed) == (angle == 0);
    if (angle == 0) draw(svg, cone, "#1f5fa8", "cone, at any angle");
    if (angle > 0)
      draw(svg, box, "#c8551b", "box, tangents at " + std::to_string(angle) + "&#176;");
  }
  if (argc > 1 && !(svg << "</svg>\n").flush()) {
    std::cerr << "cannot write " << argv[1] << '\n';
    return EXIT_FAILURE;
  }
  return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
