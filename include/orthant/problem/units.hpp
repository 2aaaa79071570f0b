// Measures the sizes of an LCP's data, so that the stop test does not depend on their units.
#pragma once

#include <orthant/core/stop_test.hpp>
#include <orthant/linalg/ops.hpp>
#include <orthant/problem/audit.hpp>
#include <orthant/problem/lcp.hpp>

namespace orthant::detail {

/// How far x has to move from the origin p, the point within the bounds nearest to 0. Only rows
/// that are violated at p count, so that one huge, inactive entry of q loosens no other row.
template <class Vector>
typename Vector::Scalar expected_move(const StopTest<Vector>& test, const Vector& f_at_origin) {
  using Scalar = typename Vector::Scalar;
  const auto origin = test.lower.cwiseMax(Scalar(0)).cwiseMin(test.upper);
  // The floor makes a zero row's quotient finite; its sign then removes the row.
  const auto norm = test.units.row_norm.cwiseMax(std::numeric_limits<Scalar>::min());
  const auto move = f_at_origin.cwiseProduct(test.units.row_norm.cwiseSign()).cwiseQuotient(norm);
  const Scalar forced =
      largest((origin - test.lower).cwiseMin((origin - test.upper).cwiseMax(move)));
  if (forced > 0) return forced;
  // The origin is a solution, or cannot be improved. Other starts still need a scale.
  const Scalar any = largest(move);
  return any > 0 ? any : 1;
}

/// Completes test.units for a valid, non-empty LCP whose row norms and bounds are already in
/// `test`.
template <class Matrix, class Vector>
void measure_units(const Lcp<Matrix>& lcp, StopTest<Vector>& test) {
  using Scalar = typename Vector::Scalar;
  Units<Vector>& units = test.units;
  test.audit.reserve(lcp.size());
  AccurateRows<Vector>& scratch = test.audit.rows;
  units.problem = &lcp;
  test.take_audit = &take_audit<Matrix, Vector>;
  units.terms = static_cast<Scalar>(Ops<Matrix>::entries(lcp.M)) / static_cast<Scalar>(lcp.size());

  // The terms of F at the origin: q, and the columns whose bounds exclude 0.
  Vector& origin = units.row_size;
  origin = test.lower.cwiseMax(Scalar(0)).cwiseMin(test.upper);
  if (largest(origin) > 0) {
    evaluate_accurately(lcp, origin, scratch);
  } else {
    scratch.start_from(lcp.q);
  }
  const Scalar move = expected_move(test, scratch.sum);
  const Scalar widest_row = largest(units.row_norm);
  units.f_size = largest(scratch.magnitude);
  if (units.f_size == 0) units.f_size = widest_row * move;
  units.x_size = widest_row * move > units.f_size ? units.f_size / widest_row : move;
  units.row_size = (units.row_norm * move).cwiseMin(units.f_size).cwiseMax(scratch.magnitude);
}

}  // namespace orthant::detail
