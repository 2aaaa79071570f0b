// The check of a proof that an LCP has no solution.
#pragma once

#include <orthant/core/stop_test.hpp>
#include <orthant/lcp/task.hpp>
#include <orthant/linalg/ops.hpp>
#include <orthant/problem/lcp.hpp>

namespace orthant {
namespace detail {

template <class Matrix, class Vector>
void multiply_transposed_accurately(const Matrix& m, const Vector& y, AccurateRows<Vector>& out) {
  out.start_from_zero(y.size());
  Ops<Matrix>::for_each_entry(m, [&](Index i, Index j, typename Matrix::Scalar value) {
    if (y(i) != 0) out.add(j, value, y(i));
  });
}

/// By how much y'(Mx + q) stays below 0 for all x within the bounds, less the rounding error of
/// that figure. Not positive, or NaN, if y proves nothing.
template <class Matrix, class Vector>
typename Vector::Scalar farkas_margin(const Matrix& m, const Vector& q, const Vector& lower,
                                      const Vector& upper, const Vector& y,
                                      AccurateRows<Vector>& slopes) {
  using Scalar = typename Vector::Scalar;
  constexpr Scalar roundings = 32 * epsilon<Scalar>;  // of M and y; the sums are exact
  multiply_transposed_accurately(m, y, slopes);
  // An entry of a computed M that is small by cancellation has the error of a typical one.
  constexpr Scalar most_cancellation = like_double<Scalar>(1e-11);
  const Scalar typical =
      slopes.magnitude.sum() / Scalar(std::max<Index>(1, (slopes.magnitude.array() > 0).count()));
  const auto is_noise = [&](Scalar slope, Scalar terms) {
    return std::abs(slope) <=
           std::max(roundings * terms, std::min(roundings * typical, most_cancellation * terms));
  };
  Scalar highest = 0;
  Scalar magnitude = 0;
  for (Index i = 0; i < y.size(); ++i) {
    const Scalar low = effective_lower(lower(i));
    const Scalar high = effective_upper(upper(i));
    // A solution has y_i F_i >= 0 only if the bounds fix the sign of F_i.
    if ((y(i) > 0 && std::isfinite(high)) || (y(i) < 0 && std::isfinite(low))) return 0;
    if (!(low <= high) || !std::isfinite(slopes.magnitude(i))) return 0;
    const Scalar slope = slopes.value(i);
    Scalar worst_x = slope > 0 ? high : low;
    if (!std::isfinite(worst_x) && is_noise(slope, slopes.magnitude(i))) {
      worst_x = clip(Scalar(0), low, high);
    }
    highest += y(i) * q(i) + slope * worst_x;
    magnitude += std::abs(y(i) * q(i)) + std::abs(slope * worst_x);
  }
  return -highest - (roundings + epsilon<Scalar> * Scalar(y.size())) * magnitude;
}

/// Ends the solve as infeasible if y, which it normalises, proves that. Infeasible means that no x
/// can pass the stop test, so the margin must exceed its tolerances.
template <class Matrix>
void submit_certificate(const LcpTask<Matrix>& task, VectorOf<Matrix>& y) {
  StopTest<VectorOf<Matrix>>& test = task.monitor.test;
  y /= largest(y);
  typename Matrix::Scalar tolerated = 0;
  for (Index i = 0; i < task.size(); ++i) tolerated += std::abs(y(i)) * test.row_tolerance(i);
  if (!task.running() || !(farkas_margin(task.M, task.q, task.lower(), task.upper(), y,
                                         test.audit.rows) > tolerated)) {
    return;
  }
  task.monitor.result.certificate = y;
  task.monitor.stop(Status::infeasible,
                    "no x within the bounds gives F the signs that a solution needs; the nonzero "
                    "entries of the certificate name the rows in conflict");
}

/// Tries the row that is furthest from ever having the sign that it needs, as a proof by itself.
/// y is workspace.
template <class Matrix>
void submit_hopeless_row(const LcpTask<Matrix>& task, VectorOf<Matrix>& y) {
  using Scalar = typename Matrix::Scalar;
  for (const Scalar sign : {Scalar(1), Scalar(-1)}) {
    y = sign * task.q;  // becomes the most that sign * F_i can be within the bounds
    Ops<Matrix>::for_each_entry(task.M, [&](Index i, Index j, Scalar value) {
      if (value != 0) y(i) += sign * value * (sign * value > 0 ? task.upper() : task.lower())(j);
    });
    Index worst = -1;
    for (Index i = 0; i < task.size(); ++i) {
      const bool needs_sign = !std::isfinite((sign > 0 ? task.upper() : task.lower())(i));
      if (needs_sign && y(i) < (worst < 0 ? 0 : y(worst))) worst = i;
    }
    if (worst < 0) continue;
    y.setZero();
    y(worst) = sign;
    submit_certificate(task, y);
  }
}

}  // namespace detail

/// Whether y is a Farkas vector of the problem, such as a result's `certificate`. It is one if
/// y_i > 0 only where upper_i is infinite and y_i < 0 only where lower_i is, so that every solution
/// has y'F >= 0, and yet y'(Mx + q) < 0 for all x within the bounds. Entries of M'y that are zero
/// to within their rounding error count as zero.
template <class Matrix, detail::RealVector Certificate>
bool proves_infeasible(const Lcp<Matrix>& lcp, const Certificate& y) {
  using Vector = typename Lcp<Matrix>::Vector;
  for (const Eigen::Index size :
       {y.size(), lcp.M.rows(), lcp.M.cols(), lcp.lower.size(), lcp.upper.size()}) {
    if (size != lcp.size()) return false;
  }
  detail::AccurateRows<Vector> slopes;
  return detail::farkas_margin(lcp.M, lcp.q, lcp.lower, lcp.upper, Vector(y), slopes) > 0;
}

}  // namespace orthant
