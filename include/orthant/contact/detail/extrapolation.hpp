// Skips ahead along the slowest mode of a fixed-point iteration.
#pragma once

#include <orthant/core/detail/types.hpp>

namespace orthant::detail {

/// Aitken's method. If each move is r times the last, those to come add up to r / (1 - r) times the
/// latest. r is fitted to two moves by least squares.
template <class Vector>
class Extrapolation {
 public:
  using Scalar = typename Vector::Scalar;

  /// Called before each sweep, with the number made so far. u is affine in x, and follows it. x may
  /// leave its limits, which the sweep restores.
  void before_sweep(Index sweeps, const Vector& weight, Vector& x, Vector& u) {
    const Index phase = sweeps % period;
    if (phase == period - 2) {
      older_x_ = x;
    } else if (phase == period - 1) {
      old_x_ = x;
      old_u_ = u;
    } else if (phase == 0 && sweeps > 0) {
      jump(weight, x, u);
    }
  }

 private:
  /// Two sweeps damp the quick modes that a jump stirs up, and two measure r.
  static constexpr Index period = 4;
  /// The cosine between two moves. Below it, no single mode describes them.
  static constexpr Scalar least_alignment = Scalar(0.99);
  /// In moves. Beyond it, r is so near 1 that x may be drifting without end.
  static constexpr Scalar longest_jump = 1000;

  void jump(const Vector& weight, Vector& x, Vector& u) const {
    const auto move = weight.cwiseProduct(x - old_x_);
    const auto old_move = weight.cwiseProduct(old_x_ - older_x_);
    if (!(move.dot(old_move) > least_alignment * move.norm() * old_move.norm())) return;
    const Scalar length = move.dot(old_move - move) / (old_move - move).squaredNorm();
    if (!(length > 0 && length < longest_jump)) return;
    x += length * (x - old_x_);
    u += length * (u - old_u_);
  }

  Vector older_x_, old_x_, old_u_;
};

}  // namespace orthant::detail
