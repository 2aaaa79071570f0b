// A model from an .nl file as an Orthant problem, and the way back from its answer.
#pragma once

#include "nl_model.hpp"
#include "pairing.hpp"

#include <Eigen/SparseCore>
#include <string>
#include <vector>

namespace orthant_ampl {

/// An orthant::DifferentiableProblem. The AMPL Solver Library is not reentrant, so neither is this.
class Mcp {
 public:
  using Vector = Eigen::VectorXd;
  using Matrix = Eigen::SparseMatrix<double>;

  /// The model must outlive this. A constant row holds if it is within `tolerance` of doing so.
  Mcp(const NlModel& model, SideBounds side_bounds, const Selection& selection, double tolerance);

  Vector lower, upper, start;

  Eigen::Index size() const { return start.size(); }
  Eigen::Index jacobian_entries() const { return factors_.nonZeros(); }
  bool is_linear() const { return model_.is_linear(); }
  bool has_restricted_domain() const;
  const Pairs& pairs() const { return pairs_; }
  const Pair& pair(Eigen::Index k) const { return pairs_.list[static_cast<std::size_t>(k)]; }

  /// Sets `start` from values of the model's own variables.
  void start_from(const std::vector<double>& values);

  bool evaluate(const Vector& x, Vector& f) const;
  bool jacobian(const Vector& x, Matrix& j) const;

  /// The values of the model's own variables at x, where f = F(x).
  std::vector<double> model_values(const Vector& x, const Vector& f) const;

  /// Row k in the model's own names.
  std::string describe_row(Eigen::Index k) const;

 private:
  void lay_out_jacobian();
  std::vector<double> model_point(const Vector& x) const;
  bool is_in_domain(const Vector& x) const;
  Vector off_kinks(const Vector& x) const;

  const NlModel& model_;
  Pairs pairs_;
  double tolerance_;
  std::vector<double> parameters_;  // a point of the model, with 0 for each eliminated variable

  // Each entry of the Jacobian is its factor times the model's derivative in its slot.
  Matrix factors_;
  std::vector<std::size_t> slots_;
};

}  // namespace orthant_ampl
