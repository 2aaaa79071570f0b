// One iteration of Solodov and Svaiter's Algorithm 2.2, for SolodovSvaiter and ProjectionFilter.
#pragma once

#include <orthant/methods/half_space.hpp>
#include <orthant/methods/monotone_shift.hpp>
#include <orthant/methods/newton_subproblem.hpp>
#include <orthant/methods/solodov_svaiter_options.hpp>
#include <orthant/methods/trial.hpp>
#include <orthant/problem/model.hpp>

#include <string_view>

namespace orthant::detail {

/// `find_newton_point`, then `find_projected_point`. Each ends the solve when it fails. Every
/// formula is the paper's, applied to F / scale.
template <class Matrix, class Inner>
class JosephyNewtonStep {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = VectorOf<Matrix>;
  using Storage = StorageOf<Matrix>;
  using Parameters = SolodovSvaiterOptions<Scalar>;

  /// Starts a solve at x. The arguments must outlive it.
  void begin(Model<Storage>& model, Inner& inner, const Parameters& parameters, const Vector& x) {
    model_ = &model;
    inner_ = &inner;
    parameters_ = &parameters;
    theta_ = parameters.theta;
    newton_.x = x;
  }

  /// The inexact Newton step from x, and the error of test (2.11).
  bool find_newton_point(const Vector& x, const Vector& f) {
    if (!model_->require_jacobian(x, f, jacobian_)) return false;
    choose_mu(x, f);
    if (!solve_subproblem(x, f)) {
      return stall("the inner solver fails on the linearised problem, however it is regularised");
    }
    subproblem_.corrected_point(x, monitor(), newton_.x);
    has_newton_value_ = model_->evaluate(newton_.x, newton_.f);
    measure_proximal_error(x, f);
    adapt_theta();
    length_ = 1;
    separation_ = std::numeric_limits<Scalar>::quiet_NaN();
    return monitor().running();
  }

  /// Ends the solve if the Newton point is a solution. Near one, rounding can make (2.11) and
  /// (2.12) reject it for ever.
  bool finishes_at_newton_point() {
    if (!has_newton_value_ || monitor().offer(newton_.x, newton_.f)) return false;
    report(newton_.x, newton_.f, "newton");
    return true;
  }

  /// Finds a hyperplane between x and the solutions, and projects x on it.
  bool find_projected_point(const Vector& x) {
    if (at_rounding_level_) {
      // Test (2.11) would see only noise, but y is the proximal point, so it is a safe step.
      kind_ = "proximal";
      projected_ = newton_;
    } else if (proximal_error_ <= parameters_->sigma) {
      kind_ = "projection";
      if (!project_on_hyperplane(x, newton_.x)) return false;
    } else {
      kind_ = "line-search";
      if (!search(x) || !project_on_hyperplane(x, trial_.x)) return false;
    }
    return projected_.x != x || theta_changed_ || stall("the step is too short to change x");
  }

  const Point<Vector>& newton() const { return newton_; }
  bool has_newton_value() const { return has_newton_value_; }

  const Point<Vector>& projected() const { return projected_; }
  std::string_view kind() const { return kind_; }

  /// Ends the iteration at x, showing the callback this step's values and any others.
  template <class... Values>
  void report(const Vector& x, const Vector& f, std::string_view step, const Values&... others) {
    monitor().report(x, f, step,
                     {{"mu", settings_.mu * settings_.scale},
                      {"shift", settings_.shift * settings_.scale},
                      {"inexactness", inexactness()},
                      {"error", proximal_error_},
                      {"length", length_},
                      {"separation", separation_ * settings_.scale},
                      others...});
  }

 private:
  /// mu stays above the rounding error of G, and theta within bounds, as the proofs assume.
  static constexpr Scalar least_mu = like_double<Scalar>(1e-12);
  static constexpr Scalar least_theta = like_double<Scalar>(1e-10);
  static constexpr Scalar largest_theta = 1000;
  static constexpr Scalar largest_factor = 10;

  /// A subproblem that fails is tried again with at least this mu, then with ten times more each
  /// time. Past the end of that range the subproblem is close to the identity.
  static constexpr Scalar first_retry_mu = Scalar(1e-3);
  static constexpr int most_retries = 7;

  /// The inner solver's error may be this share of mu |d|, but is not asked to beat rounding.
  static constexpr Scalar inner_share = Scalar(1e-2);
  static constexpr Scalar inner_floor = like_double<Scalar>(1e-12);

  /// An error within this many roundings of the terms of F cannot be told from 0.
  static constexpr Scalar roundings = 100;

  Monitor<Vector>& monitor() const { return model_->monitor(); }
  const Vector& lower() const { return model_->lower(); }
  const Vector& upper() const { return model_->upper(); }
  Scalar inexactness() const { return subproblem_.is_inexact() ? settings_.rho : 0; }

  bool stall(const char* cause) {
    return monitor().stop(Status::stalled, cause,
                          "; there may be no solution, or F is not monotone; try orthant::Solver");
  }

  void choose_mu(const Vector& x, const Vector& f) {
    const Scalar size = parameters_->adaptive_mu ? typical_row_norm(jacobian_) : 1;
    settings_.scale = size > 0 && all_finite(f / size) ? size : 1;
    settings_.shift = 0;
    const Scalar residual =
        (x - lower()).cwiseMin((x - upper()).cwiseMax(f / settings_.scale)).norm();
    residual_ = std::min(Scalar(1), residual);
    set_mu(parameters_->adaptive_mu
               ? std::max(least_mu, theta_ * std::pow(residual_, parameters_->exponent))
               : std::pow(residual, parameters_->exponent));
  }

  /// The proofs need rho < 1 / mu, and rho -> 0 for a superlinear rate.
  void set_mu(Scalar mu) {
    settings_.mu = mu;
    settings_.rho = parameters_->inexactness * std::sqrt(residual_) / std::max(Scalar(1), mu);
    const Scalar coarsest = inner_share * residual_;
    settings_.tolerance = std::max(
        {coarsest * std::min(Scalar(1), mu), std::min(inner_floor, coarsest), epsilon<Scalar>});
  }

  /// A shift would spoil Newton's rate, so G is made positive semidefinite only on failure.
  bool solve_subproblem(const Vector& x, const Vector& f) {
    const auto solve = [&] {
      return monitor().poll() &&
             subproblem_.solve(*inner_, jacobian_, x, f, newton_.x, settings_, monitor());
    };
    if (solve()) return true;
    settings_.shift = monotone_shift_(jacobian_) / settings_.scale;
    if (settings_.shift > settings_.mu && solve()) return true;
    for (int retry = 0; retry < most_retries; ++retry) {
      const Scalar mu = std::max(first_retry_mu, largest_factor * settings_.mu);
      theta_ = std::min(largest_theta, theta_ * mu / settings_.mu);
      set_mu(mu);
      if (solve()) return true;
    }
    return false;
  }

  /// Of all v in F(y) + N(y), takes the one that best solves v + mu (y - x) = 0.
  void measure_proximal_error(const Vector& x, const Vector& f) {
    proximal_error_ = infinity<Scalar>;
    at_rounding_level_ = false;
    if (!has_newton_value_) return;
    const Vector& y = newton_.x;
    v_ = newton_.f / settings_.scale;
    for (Index i = 0; i < x.size(); ++i) {
      const Scalar ideal = settings_.mu * (x(i) - y(i));
      if (y(i) == lower()(i)) v_(i) = std::min(v_(i), ideal);
      if (y(i) == upper()(i)) v_(i) = std::max(v_(i), ideal);
    }
    const Scalar error = (v_ + settings_.mu * (y - x)).norm();
    proximal_error_ = error / (settings_.mu * (y - x).norm());
    at_rounding_level_ = std::isfinite(error) && error <= rounding_error(x, f);
  }

  /// That of F / scale, in the rows where y is between its bounds.
  Scalar rounding_error(const Vector& x, const Vector& f) {
    const Vector& y = newton_.x;
    terms_ = f.cwiseAbs();
    Ops<Storage>::for_each_entry(jacobian_, [&](Index i, Index j, Scalar value) {
      terms_(i) += std::abs(value) * (std::abs(x(j)) + std::abs(y(j)));
    });
    for (Index i = 0; i < x.size(); ++i) {
      if (y(i) == lower()(i) || y(i) == upper()(i)) terms_(i) = 0;
    }
    return (roundings * epsilon<Scalar> / settings_.scale * terms_).norm();
  }

  /// Steers the proximal error towards |r|^(1/4) / 2, which passes (2.11) and tends to 0.
  void adapt_theta() {
    const Scalar aim = std::sqrt(std::sqrt(residual_)) / 2;
    Scalar factor = at_rounding_level_ ? 0 : proximal_error_ / aim;
    factor = std::isnan(factor) ? largest_factor : clip(factor, 1 / largest_factor, largest_factor);
    const Scalar theta = clip(theta_ * factor, least_theta, largest_theta);
    theta_changed_ = parameters_->adaptive_mu && theta != theta_;
    theta_ = theta;
  }

  /// Test (2.12), at x + beta^m d for m = 0, 1, ... Leaves y in trial_ and v = F(y).
  bool search(const Vector& x) {
    const Vector& d = subproblem_.step();
    const Scalar needed =
        parameters_->lambda * (1 - inexactness()) * settings_.mu * d.squaredNorm();
    for (; length_ >= shortest_step<Scalar> && monitor().poll(); length_ *= parameters_->beta) {
      if (!evaluate_trial(x + length_ * d)) continue;
      v_ = trial_.f / settings_.scale;
      if (-v_.dot(d) >= needed) return true;
    }
    return stall("the line search finds no hyperplane that separates x from the solutions");
  }

  template <class Expression>
  bool evaluate_trial(const Expression& point) {
    trial_.x = point.cwiseMax(lower()).cwiseMin(upper());
    if (trial_.x != newton_.x) return model_->evaluate(trial_.x, trial_.f);
    trial_.f = newton_.f;
    return has_newton_value_;
  }

  /// Step (2.13), for the hyperplane through y with the normal v.
  bool project_on_hyperplane(const Vector& x, const Vector& y) {
    separation_ = v_.dot(x - y);
    v_ /= largest(v_);  // its squares might overflow
    if (parameters_->project_within_bounds) {
      project_on_half_space_within_bounds(x, y, v_, lower(), upper(), projected_.x);
    } else {
      project_on_half_space_then_bounds(x, y, v_, lower(), upper(), projected_.x);
    }
    return evaluate_or_retreat(*model_, x, projected_) ||
           monitor().stop(Status::evaluation_error,
                          "F fails at every point of a step, however short; start elsewhere");
  }

  Model<Storage>* model_ = nullptr;
  Inner* inner_ = nullptr;
  const Parameters* parameters_ = nullptr;

  Storage jacobian_;
  NewtonSubproblem<Matrix, Inner> subproblem_;
  typename NewtonSubproblem<Matrix, Inner>::Settings settings_;
  MonotoneShift<Storage> monotone_shift_;
  Point<Vector> newton_, trial_, projected_;
  Vector v_, terms_;
  Scalar theta_ = 0, residual_ = 0, proximal_error_ = 0, length_ = 0, separation_ = 0;
  bool has_newton_value_ = false, at_rounding_level_ = false, theta_changed_ = false;
  std::string_view kind_;
};

}  // namespace orthant::detail
