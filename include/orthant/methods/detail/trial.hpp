// Trial points, and the limits on a search among them.
#pragma once

#include <orthant/core/detail/point.hpp>
#include <orthant/core/detail/types.hpp>

namespace orthant::detail {

/// A search gives up at this step length, 60 halvings for double: nothing shorter changes x.
template <std::floating_point Scalar>
inline constexpr Scalar shortest_step = epsilon<Scalar> / 256;

/// Evaluates F at trial.x, which moves half-way to `from` for as long as F fails. By convexity,
/// retreating keeps |trial.x - s| <= |from - s| for every solution s for which that held.
template <class Model, class Vector>
bool evaluate_or_retreat(Model& model, const Vector& from, Point<Vector>& trial) {
  using Scalar = typename Vector::Scalar;
  for (Scalar length = 1; length >= shortest_step<Scalar>; length /= 2) {
    if (model.evaluate(trial.x, trial.f)) return true;
    if (model.monitor().poll().has_ended()) break;
    trial.x = (trial.x + from) / 2;
  }
  return false;
}

}  // namespace orthant::detail
