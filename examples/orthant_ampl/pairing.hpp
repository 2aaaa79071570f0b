// Pairs the rows of a model with its variables, to make a complementarity problem of it.
#pragma once

#include "nl_model.hpp"

#include <cstddef>
#include <optional>
#include <vector>

namespace orthant_ampl {

/// The function scale * t + offset.
struct Affine {
  double scale = 1, offset = 0;

  double operator()(double t) const { return scale * t + offset; }
};

/// An unknown of the complementarity problem, with the F that complements it.
///
/// An equation g(x) = 0 cannot simply complement a bounded variable, which on its bound would
/// excuse g. So g complements a new free unknown, a slack, and the slack complements the variable.
/// That has exactly the model's solutions, and is infeasible only if the model is.
struct Pair {
  std::optional<std::size_t> variable;  ///< Empty for a slack.
  std::optional<std::size_t> row;       ///< Empty if F is a slack, which then is the next unknown.
  Affine f_of_body;

  /// Pyomo states "x complements g(x)" as "x complements v" and "v = g(x)", which doubles the
  /// problem. Then v is no unknown, and `row` is the equation with v held at 0.
  std::optional<std::size_t> eliminated;
  Affine eliminated_of_f;
};

/// In the order of the variables. Refuses a model that is not square.
std::vector<Pair> pair_up(const NlModel& model);

}  // namespace orthant_ampl
