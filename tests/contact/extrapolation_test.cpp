// The jumps that shorten slow sweeps.
#include <orthant/contact/detail/extrapolation.hpp>

#include "support/contact_checks.hpp"

namespace extrapolation_test {

using Eigen::Matrix2d;
using Eigen::Vector2d;

/// How far x jumps after four steps of x = step x + (1, 2) from 0, and where it lands.
std::pair<double, Vector2d> first_jump(const Matrix2d& step) {
  const auto velocity = [](const Vector2d& x) -> Vector2d { return 3 * x + Vector2d::Ones(); };
  orthant::detail::Extrapolation<Vector2d> extrapolation;
  Vector2d x = Vector2d::Zero();
  Vector2d u = velocity(x);
  for (int sweeps = 0; sweeps < 4; ++sweeps) {
    extrapolation.before_sweep(sweeps, Vector2d::Ones(), x, u);
    x = step * x + Vector2d(1, 2);
    u = velocity(x);
  }
  const Vector2d before = x;
  extrapolation.before_sweep(4, Vector2d::Ones(), x, u);
  CHECK(u.isApprox(velocity(x)));
  return {(x - before).norm(), x};
}

TEST_CASE("moves that shrink by a steady ratio are followed to their end") {
  CHECK(first_jump(0.99 * Matrix2d::Identity()).second.isApprox(Vector2d(100, 200), 1e-9));
}

TEST_CASE("moves that grow, drift or turn are not extrapolated") {
  CHECK(first_jump(1.5 * Matrix2d::Identity()).first == 0);
  CHECK(first_jump(Matrix2d::Identity()).first == 0);
  CHECK(first_jump((1 - 1e-6) * Matrix2d::Identity()).first == 0);
  CHECK(first_jump(Matrix2d{{0.6, -0.3}, {0.3, 0.6}}).first == 0);
}

}  // namespace extrapolation_test
