// The projection-filter method of Long and Zeng.
#pragma once

#include <orthant/lcp/block_pivoting.hpp>
#include <orthant/methods/filter_restoration.hpp>
#include <orthant/methods/josephy_newton_step.hpp>
#include <orthant/problem/solver_base.hpp>

namespace orthant {

/// The options of ProjectionFilter: those of the step that it shares, and its own.
template <std::floating_point Scalar = double>
struct ProjectionFilterOptions : SolodovSvaiterOptions<Scalar> {
  /// A Newton or restored point must cut the least residual so far to this share. In (0, 1).
  Scalar kappa = Scalar(0.9);

  /// The most trust-region steps that one restoration tries. At least 0.
  int restoration_trials = 5;
};

/// The iteration of SolodovSvaiter, with a filter that can take the Newton point itself and a
/// trust-region restoration for points that the filter rejects.
///
/// - **Takes** any problem with the bounds 0 and +infinity.
/// - **Guarantee.** If F is continuous and monotone and there is a solution, the least residual
///   tends to 0: either the filter's own steps cut it by kappa infinitely often, or the run ends as
///   SolodovSvaiter. The distance to a solution may grow on the way.
/// - **Cost.** One Jacobian and one LCP, solved by `Inner`, an iteration; more in a restoration.
/// - **Fails**, by stalling or at its iteration limit, on some problems that are not monotone.
/// - **Source.** J. Long and S. Zeng, Appl. Math. Comput., doi:10.1016/j.amc.2010.01.063, 2010.
template <detail::RealMatrix Matrix = Eigen::MatrixXd,
          LcpSolver<Matrix> Inner = BlockPivoting<Matrix>>
class ProjectionFilter
    : public detail::SolverBase<ProjectionFilter<Matrix, Inner>, detail::VectorOf<Matrix>> {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = detail::VectorOf<Matrix>;

  ProjectionFilterOptions<Scalar> options;  ///< Read at each solve.
  Inner inner;                              ///< Solves the subproblems, as in SolodovSvaiter.

 private:
  friend detail::SolverBase<ProjectionFilter, Vector>;
  using Monitor = detail::Monitor<Vector>;
  using Storage = detail::StorageOf<Matrix>;
  using Point = detail::Point<Vector>;
  using Pair = detail::FilterPair<Scalar>;
  using Value = typename Monitor::Value;

  static constexpr std::string_view name = "projection-filter";

  void check(Monitor& monitor) const {
    detail::check_ranges(options, monitor);
    detail::require_fraction(monitor, "kappa", options.kappa);
    monitor.require_option(options.restoration_trials >= 0, "restoration_trials",
                           options.restoration_trials, "at least 0");
    detail::require_default_bounds(monitor);
  }

  template <Problem P>
  void run(const P& problem, Vector& x, Monitor& monitor) {
    model_.bind(problem, monitor);
    now_.x = x;
    iterate(monitor);
  }

  void iterate(Monitor& monitor) {
    if (!model_.start(now_.x, now_.f)) return;
    step_.begin(model_, inner, options, now_.x);
    filter_.clear();
    filter_.add(Pair::at(now_.x, now_.f));
    best_ = residual(now_);
    while (monitor.running() && step_.find_newton_point(now_.x, now_.f)) {
      if (!step_.finishes_at_newton_point()) choose_next_point(monitor);
    }
  }

  void choose_next_point(Monitor& monitor) {
    restored_from_ = restored_to_ = std::numeric_limits<Scalar>::quiet_NaN();
    if (step_.has_newton_value() && add_if_much_better(step_.newton())) {
      return move_to(step_.newton(), "newton");
    }
    if (!step_.find_projected_point(now_.x)) return;
    const Point& projected = step_.projected();
    if (filter_.add(Pair::at(projected.x, projected.f))) return move_to(projected, "projection");
    if (restore(projected) && add_if_much_better(restoration_.point())) {
      return move_to(restoration_.point(), "restoration");
    }
    if (monitor.running()) move_to(projected, "unfiltered");
  }

  /// A point that is not a projection may be further from the solutions, so it must earn its place.
  bool add_if_much_better(const Point& point) {
    return residual(point) <= options.kappa * best_ && filter_.add(Pair::at(point.x, point.f));
  }

  bool restore(const Point& from) {
    if (detail::infeasibility(from.f) == 0) return false;
    const Scalar radius = (step_.newton().x - now_.x).norm();
    const bool found = restoration_.run(model_, filter_, from, radius, options.restoration_trials);
    restored_from_ = detail::infeasibility(from.f);
    restored_to_ = detail::infeasibility(restoration_.point().f);
    return found;
  }

  void move_to(const Point& point, std::string_view step) {
    now_ = point;
    best_ = std::min(best_, residual(now_));
    step_.report(now_.x, now_.f, step,
                 Value{"filter_size", static_cast<Scalar>(filter_.entries().size())},
                 Value{"restored_from", restored_from_}, Value{"restored_to", restored_to_});
  }

  static Scalar residual(const Point& point) { return point.x.cwiseMin(point.f).norm(); }

  detail::Model<Storage> model_;
  detail::JosephyNewtonStep<Matrix, Inner> step_;
  detail::Filter<Scalar> filter_;
  detail::FilterRestoration<Storage> restoration_;
  Point now_;
  Scalar best_ = 0, restored_from_ = 0, restored_to_ = 0;
};

}  // namespace orthant
