// Which nonlinear stage runs when, and what is said when all of them fail.
#pragma once

#include <orthant/core/detail/random.hpp>
#include <orthant/strategy/detail/nonlinear/damped_newton.hpp>
#include <orthant/strategy/detail/nonlinear/nonlinear_interior.hpp>
#include <orthant/strategy/detail/nonlinear/proximal_walk.hpp>
#include <orthant/strategy/detail/nonlinear/relative_least_squares.hpp>
#include <orthant/strategy/detail/nonlinear/semismooth_descent.hpp>

namespace orthant::detail {

template <class Matrix, class Linear>
class NonlinearStrategy {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = VectorOf<Matrix>;

  void solve(const Differentiable<Matrix>& problem, const Vector& x0, Monitor<Vector>& monitor) {
    search_.model.bind(problem, monitor);
    start_.x = x0;
    if (search_.model.start(start_.x, start_.f).goes_on()) run_stages();
  }

 private:
  static constexpr int most_restarts = 16;
  /// Up to this size, every stage is cheap.
  static constexpr Index largest_cheap_problem = 100;

  /// The stages fail in different places, so each gets the caller's start afresh.
  void run_stages() {
    newton_.reset();
    search_.start_from(start_);
    search_.sizing = Sizing::fitted;
    search_.allow(std::numeric_limits<int>::max());
    search_.effort = search_.size() > largest_cheap_problem ? Effort::cheap : Effort::thorough;
    newton_.run(search_, descent_);
    search_.effort = Effort::thorough;
    for (const Sizing sizing : {Sizing::fitted, Sizing::as_given}) {
      search_.sizing = sizing;
      if (back_to_start().goes_on()) interior_.run(search_);
      if (back_to_start().goes_on()) proximal_.run(search_);
      if (back_to_start().goes_on()) least_squares_.run(search_);
      if (back_to_start().goes_on()) restart_elsewhere();
    }
    give_up();
  }

  /// At the points where a stage has ended, and where the residual was least.
  void look_closely() {
    Monitor<Vector>& monitor = search_.monitor();
    if (monitor.running()) monitor.offer(search_.current.x, search_.current.f, Look::close);
    if (monitor.running() && monitor.result.x != search_.current.x) monitor.offer_best(Look::close);
  }

  /// A fallback gets fewer factorisations the more each costs, so that a failure stays quick.
  Flow back_to_start() {
    look_closely();
    constexpr Index operations = 40'000'000;
    constexpr Index fewest = 100;
    constexpr Index most = 2000;
    const Index cost = search_.linearisation.entries() + search_.size();
    search_.allow(static_cast<int>(std::clamp(operations / cost, fewest, most)));
    search_.start_from(start_);
    return search_.monitor().flow();
  }

  /// Seeded starts around the caller's: its entries rescaled, and every other time also moved, by
  /// a growing distance. One is near 0 instead, in case the caller's is far off.
  void restart_elsewhere() {
    if (!search_.linearise()) return;
    search_.fit_scales();
    const Vector sizes = search_.scales.x_size;
    Random random;
    Scalar distance = 1;
    for (int k = 0; k < most_restarts && search_.may_go_on(); ++k) {
      Vector& x = search_.trial.x;
      x = start_.x;
      if (k == 1) x.setZero();
      for (Index j = 0; j < x.size(); ++j) {
        x(j) *= std::exp2(random.between(Scalar(-2), Scalar(2)));
        if (k % 2 == 1) x(j) += distance * sizes(j) * random.between(Scalar(-1), Scalar(1));
      }
      if (k % 2 == 1) distance *= 3;
      for (Index j = 0; j < x.size(); ++j) {
        const Scalar lower = search_.model.lower()(j);
        const Scalar upper = search_.model.upper()(j);
        const Scalar margin = Scalar(0.01) * std::min(sizes(j), upper - lower);
        x(j) = clip(x(j), lower + margin, upper - margin);
      }
      search_.start_from(start_);
      if (!search_.evaluate_trial()) continue;
      search_.accept_trial("restart", {});
      if (search_.monitor().running()) newton_.run(search_, descent_);
      look_closely();
    }
  }

  void give_up() {
    Monitor<Vector>& monitor = search_.monitor();
    search_.start_from(start_);
    if (monitor.running() && !search_.linearise()) search_.model.stop_for_want_of_jacobian();
    monitor.stop(Status::stalled,
                 "no stage found a solution, and there may be none; check the sign of F in the "
                 "worst row and any hand-written derivatives, or try another start");
  }

  Search<Matrix, Linear> search_;
  DampedNewton<Matrix, Linear> newton_;
  SemismoothDescent<Matrix, Linear> descent_;
  NonlinearInterior<Matrix, Linear> interior_;
  ProximalWalk<Matrix, Linear> proximal_;
  RelativeLeastSquares<Matrix, Linear> least_squares_;
  Point<Vector> start_;
};

}  // namespace orthant::detail
