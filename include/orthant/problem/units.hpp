// Measures the sizes of an LCP's data, so that the stop test does not depend on their units.
#pragma once

#include <orthant/core/stop_test.hpp>
#include <orthant/linalg/ops.hpp>
#include <orthant/problem/audit.hpp>
#include <orthant/problem/lcp.hpp>

namespace orthant::detail {

/// How far x has to move from the origin, the point within the bounds nearest to 0. Only rows that
/// are violated there count, so that one huge, inactive entry of q loosens no other row.
template <class Vector>
typename Vector::Scalar expected_move(const StopTest<Vector>& test, const Vector& origin,
                                      const Vector& f) {
  using Scalar = typename Vector::Scalar;
  constexpr Scalar least = std::numeric_limits<Scalar>::min();
  // A zero row has no say. The first factor is its sign, in a form that Eigen vectorises.
  const auto norm = test.units.row_norm.array();
  const auto move = ((norm * (1 / least)).min(Scalar(1)) * f.array() / norm.max(least)).matrix();
  const Scalar forced =
      largest((origin - test.lower).cwiseMin((origin - test.upper).cwiseMax(move)));
  if (forced > 0) return forced;
  // The origin is a solution, or cannot be improved. Other starts still need a scale.
  const Scalar any = largest(move);
  return any > 0 ? any : 1;
}

/// `terms` has the size of each row's terms at the origin, whatever their sign.
template <class Vector>
void set_sizes(Units<Vector>& units, typename Vector::Scalar move, const Vector& terms) {
  const auto widest_row = units.row_norm.maxCoeff();
  units.f_size = largest(terms);
  if (units.f_size == 0) units.f_size = widest_row * move;
  units.x_size = widest_row * move > units.f_size ? units.f_size / widest_row : move;
  units.row_size = (units.row_norm * move).cwiseMin(units.f_size).cwiseMax(terms.cwiseAbs());
}

/// Completes test.units for a valid, non-empty LCP, given its row norms and bounds in `test`.
template <class Matrix, class Vector>
void measure_units(const Lcp<Matrix>& lcp, StopTest<Vector>& test) {
  using Scalar = typename Vector::Scalar;
  Units<Vector>& units = test.units;
  units.problem = &lcp;
  units.terms = static_cast<Scalar>(Ops<Matrix>::entries(lcp.M)) / static_cast<Scalar>(lcp.size());
  test.take_audit = &take_audit<Matrix, Vector>;
  test.audit.reserve(lcp.size());

  Vector& origin = test.audit.explained;
  AccurateRows<Vector>& rows = test.audit.rows;
  origin = test.lower.cwiseMax(Scalar(0)).cwiseMin(test.upper);
  if (largest(origin) == 0) {
    const Vector& q = as_type(lcp.q, rows.sum);
    set_sizes(units, expected_move(test, origin, q), q);
  } else {
    evaluate_accurately(lcp, origin, rows);
    set_sizes(units, expected_move(test, origin, rows.sum), rows.magnitude);
  }
}

}  // namespace orthant::detail
