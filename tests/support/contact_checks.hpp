// Checks of contact results, for any matrix type.
#pragma once

#include "support/catch.hpp"
#include "support/pile.hpp"

namespace orthant::testing {

/// The same problem in another matrix type.
template <class Matrix>
ContactProblem<Matrix> stored_as(const ContactProblem<>& given, const Contacts& contacts) {
  using Scalar = typename Matrix::Scalar;
  ContactProblem<Matrix> problem;
  detail::convert(given.M.cast<Scalar>().eval(), problem.M);
  problem.q = given.q.cast<Scalar>();
  problem.lower = given.lower.cast<Scalar>();
  problem.upper = given.upper.cast<Scalar>();
  add_contacts(problem, contacts);
  return problem;
}

/// Exactly, with no tolerance.
template <class Vector>
bool is_within_friction_limits(const Contacts& contacts, const Vector& x) {
  Eigen::Index normal = 0;
  bool within = true;
  for (const double mu : contacts.mu) {
    const auto first = x(normal + 1);
    const auto second = contacts.width == 3 ? x(normal + 2) : 0;
    const auto friction =
        contacts.cones ? std::hypot(first, second) : std::max(std::abs(first), std::abs(second));
    within = within && x(normal) >= 0 &&
             friction <= static_cast<typename Vector::Scalar>(mu) * x(normal);
    normal += contacts.width;
  }
  return within;
}

template <class Problem, class Vector>
void check_obeys_coulomb(const Problem& problem, const Contacts& contacts,
                         const Result<Vector>& result, double tolerance = 1e-8) {
  INFO(result);
  CHECK(result.solved());
  CHECK(is_within_friction_limits(contacts, result.x));
  CHECK(coulomb_error(problem, contacts, result.x) <= 1.01 * tolerance);
}

}  // namespace orthant::testing
