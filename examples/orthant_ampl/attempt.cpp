#include "attempt.hpp"

#include "../orthant_solve/progress.hpp"
#include "solvers.hpp"

#include <algorithm>
#include <chrono>
#include <iostream>
#include <utility>

namespace orthant_ampl {
namespace {

using orthant::Status;

/// Below this size, or above this density, factors fill in and dense kernels are the quicker.
constexpr double smallest_sparse = 150;
constexpr double densest_sparse = 0.1;

bool uses_sparse(const Mcp& mcp, Storage storage) {
  if (storage != Storage::automatic) return storage == Storage::sparse;
  const auto n = static_cast<double>(mcp.size());
  return n >= smallest_sparse &&
         static_cast<double>(mcp.jacobian_entries()) <= densest_sparse * n * n;
}

orthant::Options<> options_of(const Settings& settings) {
  orthant::Options<> options;
  options.tolerance = settings.tolerance.value_or(options.tolerance);
  options.max_iterations = settings.max_iterations.value_or(options.max_iterations);
  options.time_limit = settings.time_limit.value_or(options.time_limit);
  options.on_iteration = orthant_solve::Progress(settings.shows_progress);
  return options;
}

orthant::Result<> solve_mcp(const Mcp& mcp, const Settings& settings,
                            const orthant::Options<>& options) {
  const bool sparse = uses_sparse(mcp, settings.storage);
  if (settings.shows_progress) {
    std::cerr << mcp.size() << " unknowns, " << (mcp.is_linear() ? "linear, " : "nonlinear, ")
              << (sparse ? "sparse" : "dense") << " storage\n";
  }
  return sparse ? solve_sparse(mcp, options) : solve_dense(mcp, options);
}

/// The better point of the two, with the work of both and the last reason for stopping.
Attempt combine(Attempt first, Attempt last) {
  const bool last_is_better = last.result.solved() || last.result.residual <= first.result.residual;
  Attempt& kept = last_is_better ? last : first;
  const orthant::Result<>& other = (last_is_better ? first : last).result;
  kept.result.iterations += other.iterations;
  kept.result.function_evaluations += other.function_evaluations;
  kept.result.jacobian_evaluations += other.jacobian_evaluations;
  kept.result.factorizations += other.factorizations;
  kept.result.status = last.result.status;
  return std::move(kept);
}

}  // namespace

/// Side bounds as a domain leave Newton's method as quick as it is without them, but can trap it
/// against a bound. Slacks do not, and only they can prove a linear model infeasible.
Attempt solve(const NlModel& model, const Settings& settings) {
  const auto attempt = [&](SideBounds side_bounds, const orthant::Options<>& options) {
    Attempt made{Mcp(model, side_bounds), {}};
    made.result = solve_mcp(made.mcp, settings, options);
    return made;
  };
  orthant::Options<> options = options_of(settings);
  if (model.is_linear()) {
    // A linear model is one major iteration, however many pivots that takes.
    if (options.max_iterations > 0) options.max_iterations = orthant::Options<>().max_iterations;
    return attempt(SideBounds::with_slacks, options);
  }

  const auto started = std::chrono::steady_clock::now();
  Attempt first = attempt(SideBounds::as_domain, options);
  const bool stuck =
      first.result.status == Status::stalled || first.result.status == Status::evaluation_error;
  if (!stuck || !first.mcp.has_restricted_domain()) return first;

  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - started;
  options.time_limit = std::max(0.0, options.time_limit - spent.count());
  options.max_iterations = std::max(0, options.max_iterations - first.result.iterations);
  return combine(std::move(first), attempt(SideBounds::with_slacks, options));
}

}  // namespace orthant_ampl
