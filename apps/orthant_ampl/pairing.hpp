// Pairs the rows of a model with its variables, to make a complementarity problem of it.
#pragma once

#include "nl_model.hpp"

#include <cstddef>
#include <optional>
#include <set>
#include <vector>

namespace orthant_ampl {

/// The function scale * t + offset.
struct Affine {
  double scale = 1, offset = 0;

  double operator()(double t) const { return scale * t + offset; }
};

/// An equation g(x) = 0 cannot simply complement a bounded variable, which on its bound would
/// excuse g. There are two ways to keep such side bounds, and both have just the model's solutions.
enum class SideBounds {
  as_domain,    ///< The variable is free, and F declines points beyond its bounds.
  with_slacks,  ///< g complements a new free unknown, a slack, which complements the variable.
};

/// What a row of F stands for.
enum class Role {
  condition,  ///< A complementarity condition, or the bounds of a variable.
  equation,
  constant,    ///< A constraint whose variables are all fixed.
  inequality,  ///< One side of an inequality that complements nothing.
};

/// An unknown of the complementarity problem, with the F that complements it. A constraint that is
/// left without a variable gets an unknown which appears in no F. That is free for an equation and
/// at least 0 for an inequality, so it excuses nothing.
struct Pair {
  Role role = Role::condition;
  std::optional<std::size_t> variable;  ///< Empty for a slack, and for such an unknown.
  std::optional<std::size_t> row;       ///< Empty if F is a slack, which then is the next unknown.
  Affine f_of_body;
  bool bounds_are_domain = false;

  /// Pyomo states "x complements g(x)" as "x complements v" and "v = g(x)", which doubles the
  /// problem. Then v is no unknown, and `row` is the equation with v held at 0.
  std::optional<std::size_t> eliminated;
  Affine eliminated_of_f;
};

/// Which of a model's constraints a problem has. With none of them spare, Newton's method is at its
/// best.
struct Selection {
  bool is_whole = true;
  /// Otherwise it lacks these equations, and every constant row and inequality.
  std::set<std::size_t> redundant = {};
};

struct Pairs {
  std::vector<Pair> list;  ///< In the order of the variables, and then those without one.
  std::size_t spare_equations = 0;
  bool has_spare_rows = false;
};

/// Refuses a model that has more variables than conditions on them.
Pairs pair_up(const NlModel& model, SideBounds side_bounds, const Selection& selection);

}  // namespace orthant_ampl
