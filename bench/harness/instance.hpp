// Problems as every solver receives them, and the check of an answer. Uses none of Orthant.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <memory>
#include <string>

#include "harness/case.hpp"

namespace orthant::bench {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// Largest natural residual of a correct answer, times |q| where that exceeds 1.
inline constexpr double residual_limit = 1e-8;
/// The same with M and q scaled to size 1, so that tiny data do not make every x correct.
inline constexpr double unit_free_limit = 1e-5;

/// The natural residual with x in units of 1 / x_scale; infinite if x or f is not finite.
inline double natural_residual(const Eigen::VectorXd& x, const Eigen::VectorXd& f,
                               const Eigen::VectorXd& lower, const Eigen::VectorXd& upper,
                               double x_scale = 1.0) {
  if (!x.allFinite() || !f.allFinite()) return infinity;
  return (x_scale * (x - lower))
      .cwiseMin((x_scale * (x - upper)).cwiseMax(f))
      .cwiseAbs()
      .maxCoeff();
}

template <typename Matrix>
struct LinearInstance {
  Matrix m;
  Eigen::VectorXd q, lower, upper;
  Eigen::VectorXi findex = {};  ///< Friction, for the Dantzig solvers alone.

  /// The residual that a peer must be asked for so that its answer passes.
  double tolerance() const {
    const double q_size = q.cwiseAbs().maxCoeff();
    return std::min(residual_limit * std::max(1.0, q_size), unit_free_limit * q_size);
  }

  bool is_solved_by(const Eigen::VectorXd& x) const {
    const Eigen::VectorXd f = m * x + q;
    const double q_size = q.cwiseAbs().maxCoeff();
    if (natural_residual(x, f, lower, upper) > residual_limit * std::max(1.0, q_size)) return false;
    const double m_size = largest_entry();
    return q_size == 0 || m_size == 0 ||
           natural_residual(x, f, lower, upper, m_size) <= unit_free_limit * q_size;
  }

  double largest_entry() const {
    if constexpr (requires { m.coeffs(); }) {
      return m.nonZeros() == 0 ? 0.0 : m.coeffs().abs().maxCoeff();
    } else {
      return m.cwiseAbs().maxCoeff();
    }
  }
};

/// Copies anything with the members M, q, lower and upper.
template <typename Lcp>
auto instance_of(const Lcp& lcp) {
  return LinearInstance<decltype(Lcp::M)>{lcp.M, lcp.q, lcp.lower, lcp.upper};
}

/// A problem with the default bounds, given by callbacks.
struct NonlinearInstance {
  Eigen::VectorXd start;
  std::function<void(const Eigen::VectorXd& x, Eigen::VectorXd& f)> evaluate;
  /// Writes every entry.
  std::function<void(const Eigen::VectorXd& x, Eigen::Ref<Eigen::MatrixXd> j)> jacobian;
};

/// Whether x solves the problem F, given as evaluate(x, f), between 0 and `upper`.
template <typename Evaluate>
bool solves_nonlinear(const Evaluate& evaluate, const Eigen::VectorXd& x, double upper = infinity) {
  Eigen::VectorXd f(x.size());
  evaluate(x, f);
  return natural_residual(x, f, Eigen::VectorXd::Zero(x.size()),
                          Eigen::VectorXd::Constant(x.size(), upper)) <= residual_limit;
}

/// A solver of LCPs. `prepare` converts a problem to the solver's own layout, untimed; the
/// problems prepared by one contender share its workspace.
template <typename Matrix>
struct Contender {
  std::string name;
  std::function<Solve(const LinearInstance<Matrix>&)> prepare;
  bool gives_answer = true;

  Task task(LinearInstance<Matrix> instance) const {
    Task task{instance.q.size(), prepare(instance), {}};
    if (gives_answer) {
      task.is_correct = [problem = std::make_shared<LinearInstance<Matrix>>(std::move(instance))](
                            const Eigen::VectorXd& x) { return problem->is_solved_by(x); };
    }
    return task;
  }
};

}  // namespace orthant::bench
