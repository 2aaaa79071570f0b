// Which LCP stage runs when.
#pragma once

#include <orthant/lcp/detail/stages.hpp>

namespace orthant::detail {

/// Block pivots either end within a few factorisations or wander; the interior-point method takes
/// about this many in any case.
inline constexpr int quick_block_pivots = 14;

/// Up to this size, every stage is cheap.
inline constexpr Index largest_cheap_problem = 100;

/// Optimality conditions have a zero block, which makes most active sets singular. Block pivots
/// seldom find a regular one, unless they start next to it.
template <class Matrix>
bool is_large_saddle(const Matrix& m) {
  return m.rows() > largest_cheap_problem && m.diagonal().minCoeff() <= 0;
}

/// Cheapest first; each stage notices by itself when it is not working.
template <class Matrix, class Linear>
void run_every_stage(const LcpTask<Matrix>& task, LcpStages<Matrix, Linear>& stages,
                     const VectorOf<Matrix>& x0, bool single_pivots_failed) {
  if (!single_pivots_failed) stages.pivot_singly(task);
  if (!task.running()) return;
  const bool monotone = may_be_monotone(task.M);
  if (!monotone || !is_large_saddle(task.M) || task.is_warm(x0)) {
    stages.pivot_blocks(task, monotone ? quick_block_pivots : 2);
  }
  stages.find_hopeless_row(task);
  if (monotone) {
    // Block pivots and the central path both end at about the smallest solution, so no other
    // stage would find one with less rounding error.
    stages.stop_at_rounding_error(task);
    stages.interior_point(task);
    stages.stop_at_rounding_error(task);
  }
  stages.lemke_from_warm_start(task);
  stages.lemke_howson(task);
  stages.lemke(task, 0, 1);
  stages.prove_infeasible(task);
  stages.lemke(task, 2, LemkeDriver<Matrix>::last_attempt);
  if (!monotone) stages.interior_point(task);
  stages.lemke_rescaled(task);
  stages.lemke_restarts(task);
  stages.enumerate(task);
  stages.give_up(task, "check the signs of M and q, or give a start near a solution");
}

template <class Matrix, class Linear>
void solve_linear(const LcpTask<Matrix>& given, LcpStages<Matrix, Linear>& stages,
                  const VectorOf<Matrix>& x0, bool single_pivots_failed = false) {
  stages.run(given, x0, [&](const LcpTask<Matrix>& task) {
    run_every_stage(task, stages, x0, single_pivots_failed);
  });
}

/// How much work a Newton subproblem gets.
enum class Effort {
  cheap,     ///< A few factorisations.
  thorough,  ///< Also Lemke's path from the start, however long.
  full       ///< Every stage, for a problem that is its own linearisation.
};

/// For a Newton step, where a nearby solution is wanted and a failure can be regularised away.
template <class Matrix, class Linear>
void solve_newton_subproblem(const LcpTask<Matrix>& given, LcpStages<Matrix, Linear>& stages,
                             const VectorOf<Matrix>& d0, Effort effort) {
  if (effort == Effort::full) return solve_linear(given, stages, d0);
  stages.run(given, d0, [&](const LcpTask<Matrix>& task) {
    const bool is_brief = effort == Effort::cheap && is_large_saddle(task.M);
    stages.pivot_blocks(task, is_brief ? quick_block_pivots / 2 : quick_block_pivots);
    if (effort == Effort::thorough) stages.lemke_from_start(task);
  });
}

}  // namespace orthant::detail
