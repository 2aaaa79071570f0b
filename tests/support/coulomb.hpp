// Coulomb's law, checked with none of Orthant's code. Shared by the tests and the benchmarks.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace orthant::testing {

/// Contacts of `width` consecutive rows, each with its normal first. Any rows after them have only
/// their bounds.
struct Contacts {
  std::vector<double> mu;
  Eigen::Index width = 3;
  bool cones = true;  ///< Otherwise each tangent is limited by itself.
};

/// How far x is from the law: the largest move of a projected gradient step, times sqrt(M_ii), as a
/// share of the largest |q_i| / sqrt(M_ii).
template <class Matrix>
double coulomb_error(const Matrix& m, const Eigen::VectorXd& q, const Eigen::VectorXd& lower,
                     const Eigen::VectorXd& upper, const Contacts& contacts,
                     const Eigen::VectorXd& x) {
  if (!x.allFinite()) return std::numeric_limits<double>::infinity();
  const Eigen::VectorXd u = m * x + q;
  const Eigen::VectorXd diagonal = m.diagonal();
  const Eigen::Index contact_rows = contacts.width * static_cast<Eigen::Index>(contacts.mu.size());
  double error = 0;
  double size = 0;
  for (Eigen::Index i = 0, rows = 1; i < x.size(); i += rows) {
    const Eigen::Index normal = i < contact_rows ? i - i % contacts.width : i;
    rows = i != normal && contacts.cones ? contacts.width - 1 : 1;
    const double stiffness = diagonal.segment(i, rows).maxCoeff();
    const Eigen::Index last = i + rows - 1;
    Eigen::Vector2d trial{x(i) - u(i) / stiffness, last > i ? x(last) - u(last) / stiffness : 0};
    if (i == normal) {
      trial(0) = std::clamp(trial(0), lower(i), upper(i));
    } else {
      const double limit =
          contacts.mu[static_cast<std::size_t>(i / contacts.width)] * std::max(0.0, x(normal));
      if (trial.norm() > limit) trial *= limit / trial.norm();
    }
    error = std::max(error, std::sqrt(stiffness) *
                                (Eigen::Vector2d{x(i), last > i ? x(last) : 0} - trial).norm());
    size = std::max(size, std::max(std::abs(q(i)), std::abs(q(last))) / std::sqrt(stiffness));
  }
  return error == 0 ? 0 : error / size;
}

template <class Problem, class Vector>
double coulomb_error(const Problem& p, const Contacts& contacts, const Vector& x) {
  using Eigen::VectorXd;
  return coulomb_error(
      Eigen::MatrixXd(p.M.template cast<double>()), VectorXd(p.q.template cast<double>()),
      VectorXd(p.lower.template cast<double>()), VectorXd(p.upper.template cast<double>()),
      contacts, VectorXd(x.template cast<double>()));
}

/// Gives a problem the friction of those contacts.
template <class Problem>
void add_contacts(Problem& problem, const Contacts& contacts) {
  const bool cones = contacts.cones && contacts.width == 3;
  Eigen::Index normal = 0;
  for (const double given : contacts.mu) {
    const auto mu = static_cast<typename Problem::Scalar>(given);
    if (cones) problem.add_cone(normal, mu);
    for (Eigen::Index k = 1; k < contacts.width && !cones; ++k)
      problem.add_friction(normal + k, normal, mu);
    normal += contacts.width;
  }
}

}  // namespace orthant::testing
