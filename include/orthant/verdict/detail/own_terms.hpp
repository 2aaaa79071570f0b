// Judges a point of an LCP, which meets the tolerances that the data set, by its own terms.
#pragma once

#include <orthant/verdict/detail/stop_test.hpp>

namespace orthant::detail {

/// The sizes that the data suggest can be far above a row's terms at x, |q_i| + sum_j |M_ij x_j|,
/// and far above all that a warm start has left to do. A row may always be off by the rounding
/// error of its size, since q and x carry such errors where they should be 0.
template <class Matrix, class Vector>
class OwnTerms {
 public:
  using Scalar = typename Vector::Scalar;

  /// All three must outlive this.
  OwnTerms(const Matrix& m, const VectorOf<Matrix>& q, Criteria<Vector>& criteria)
      : m_(m), q_(q), criteria_(criteria) {}

  Verdict judge(const Vector& x, const Vector& f, Look look, bool is_start) {
    if (!criteria_.needs_own_terms || is_plainly_exact(x, f)) return Verdict::passes;
    const Units<Vector>& units = criteria_.units;
    const Scalar tolerance = criteria_.tolerance;
    const Scalar share = is_start ? 0 : tolerated_share_;
    const auto aimed_at = [&](Index i, Scalar terms) {
      const Scalar size = units.row_size(i);
      return std::max(tolerance * std::min(terms, share * std::min(Scalar(1), size)),
                      rounding() * std::max(size, terms));
    };
    if (meets(x, f, aimed_at)) return Verdict::passes;
    criteria_.aims_at_rounding = true;
    if (is_start) demand_progress_from(x, f);
    // A row without a constant is solved by x = 0, where its terms give no size at all.
    const auto required = [&](Index i, Scalar terms) {
      const Scalar noise = Roundings<Scalar>::empty_row * epsilon<Scalar> * units.row_size(i);
      return q_(i) == 0 ? infinity<Scalar> : std::max(std::sqrt(tolerance) * terms, noise);
    };
    if (!meets(x, f, required)) return Verdict::fails;
    return look == Look::close ? Verdict::passes : Verdict::provisional;
  }

 private:
  Scalar rounding() const {
    return (Roundings<Scalar>::linear_row + criteria_.units.terms) * epsilon<Scalar>;
  }

  /// The usual outcome of a factorisation, in a form that Eigen vectorises.
  bool is_plainly_exact(const Vector& x, const Vector& f) const {
    const Units<Vector>& units = criteria_.units;
    const auto above = units.widest_row * (x - criteria_.bounds.lower);
    const auto below = units.widest_row * (x - criteria_.bounds.upper);
    const auto errors = above.cwiseMin(below.cwiseMax(f)).cwiseAbs();
    return x.size() == 0 || (errors - rounding() * units.row_size).maxCoeff() <= 0;
  }

  /// |F_i|, or the most that it would change if x_i went to the bound that it presses towards. An
  /// empty row has no terms to be judged by.
  Scalar error(Index i, const Vector& x, const Vector& f) const {
    const Bounds<Vector>& bounds = criteria_.bounds;
    const Scalar room = f(i) > 0 ? x(i) - bounds.lower(i) : bounds.upper(i) - x(i);
    const Scalar norm = criteria_.units.row_norm(i);
    return norm > 0 ? std::min(std::abs(f(i)), room * norm) : 0;
  }

  /// Whether no row's error exceeds allowed(i, terms), which grows with the terms. Those are at
  /// least |q_i| + |F_i - q_i|, which usually spares the pass over M.
  template <class Allowed>
  bool meets(const Vector& x, const Vector& f, const Allowed& allowed) {
    Index i = 0;
    while (i < x.size() && error(i, x, f) <= allowed(i, std::abs(q_(i)) + std::abs(f(i) - q_(i))))
      ++i;
    if (i == x.size()) return true;
    Vector& terms = criteria_.audit.rows.magnitude = q_.cwiseAbs();
    Ops<Matrix>::for_each_entry(
        m_, [&](Index row, Index j, Scalar value) { terms(row) += std::abs(value * x(j)); });
    while (i < x.size() && error(i, x, f) <= allowed(i, terms(i))) ++i;
    return i == x.size();
  }

  void demand_progress_from(const Vector& x, const Vector& f) {
    Scalar worst = 0;
    for (Index i = 0; i < x.size(); ++i)
      worst = std::max(worst, error(i, x, f) / criteria_.row_tolerance(i));
    const Scalar gain = std::min(travel_factor<Scalar> * criteria_.tolerance, Scalar(0.5));
    tolerated_share_ = gain * std::min(Scalar(1), worst);
  }

  const Matrix& m_;
  const VectorOf<Matrix>& q_;
  Criteria<Vector>& criteria_;
  Scalar tolerated_share_ = infinity<Scalar>;  // of each row's tolerance, after a start that met it
};

}  // namespace orthant::detail
