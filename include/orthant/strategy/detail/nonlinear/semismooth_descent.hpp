// FeasibleNewton's step on the scaled problem.
#pragma once

#include <orthant/methods/detail/feasible_newton_step.hpp>
#include <orthant/strategy/detail/nonlinear/search.hpp>

namespace orthant::detail {

/// Unlike a Josephy-Newton step, its step always exists and always lowers the merit function.
template <class Matrix, class Linear>
class SemismoothDescent {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = VectorOf<Matrix>;

  /// One iteration, with the search's scales. False at a stationary point.
  bool step(Search<Matrix, Linear>& search) {
    FeasibleNewtonOptions<Scalar> parameters;
    parameters.penalty = 0;  // the search's own merit function
    model_.bind(search.model, search.bounds, search.scales.x_size, search.scales.f_size);
    model_.to_scaled(search.current, scaled_);
    if (!step_.linearise(model_, scaled_.x, scaled_.f, parameters)) return false;
    step_.find_gradient_direction(parameters);
    // This system is not symmetric even if the problem is, and has a damped one to fall back on.
    WorkBudget& budget = search.monitor().budget;
    const bool lacked_symmetry = budget.lacks_symmetry;
    step_.find_newton_direction(scaled_.x, parameters, search.monitor());
    budget.lacks_symmetry = lacked_symmetry;
    if (!step_.search(model_, scaled_.x, scaled_.f, parameters)) return false;
    model_.to_plain(scaled_.x, scaled_.f, search.trial);
    search.accept_trial(step_.last().direction, {{"length", step_.last().length},
                                                 {"merit", std::sqrt(2 * step_.last().merit)}});
    return true;
  }

 private:
  FeasibleNewtonStep<Matrix, Linear> step_;
  ScaledModel<Matrix> model_;
  Point<Vector> scaled_;
};

}  // namespace orthant::detail
