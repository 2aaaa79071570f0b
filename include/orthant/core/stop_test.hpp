// The one place where "solved" is decided.
#pragma once

#include <orthant/core/residual.hpp>
#include <orthant/core/types.hpp>

namespace orthant::detail {

/// Mx + q summed in twice the working precision, with the size of the terms behind each row.
template <class Vector>
struct AccurateRows {
  using Scalar = typename Vector::Scalar;

  Vector sum, error, magnitude;

  void start_from(const Vector& q) {
    sum = q;
    error.setZero(q.size());
    magnitude = q.cwiseAbs();
  }

  void start_from_zero(Index n) {
    for (Vector* v : {&sum, &error, &magnitude}) v->setZero(n);
  }

  /// Adds a * b to row i and keeps both rounding errors (Ogita, Rump and Oishi's Dot2).
  void add(Index i, Scalar a, Scalar b) {
    const Scalar product = a * b;
    const Scalar total = sum(i) + product;
    const Scalar taken = total - sum(i);
    error(i) += std::fma(a, b, -product) + ((sum(i) - (total - taken)) + (product - taken));
    sum(i) = total;
    magnitude(i) += std::abs(product);
  }

  Scalar value(Index i) const { return sum(i) + error(i); }
};

/// The sizes of a linear problem's data. They depend on no iterate, so a runaway x cannot grow
/// them.
template <class Vector>
struct Units {
  using Scalar = typename Vector::Scalar;

  Vector row_norm;    ///< The 1-norm of each row of M.
  Vector row_size;    ///< The size that the terms of each F_i are expected to have.
  Scalar x_size = 1;  ///< A change in x that is significant in some row.
  Scalar f_size = 1;  ///< The largest row_size.
  Scalar terms = 0;   ///< The mean number of entries in a row of M.

  const void* problem = nullptr;  ///< Null for a nonlinear problem, which has no units.
};

/// A close look at one point of a linear problem.
template <class Vector>
struct Audit {
  AccurateRows<Vector> rows;
  /// The size of each row's terms that the data explain. Only rows that are linked to it by free
  /// variables count, so a large load elsewhere cannot excuse a runaway.
  Vector explained;
  Vector group_move;             ///< Workspace.
  ArrayOf<Index, Vector> group;  ///< Workspace.

  void reserve(Index n) {
    if (group.size() == n) return;
    resize_all(n, rows.sum, rows.error, rows.magnitude, explained, group_move, group);
  }
};

/// A nonlinear problem is solved when its natural residual is at most the tolerance. For a linear
/// one, each row's tolerance shrinks with its data where those are below 1, and grows to that row's
/// rounding error where that is larger, up to a ceiling that the data alone fix.
template <class Vector>
class StopTest {
 public:
  using Scalar = typename Vector::Scalar;

  Scalar tolerance = 0;
  Vector lower, upper;  ///< With 1e20 and beyond made infinite.
  Units<Vector> units;
  Audit<Vector> audit;
  /// Fills `audit` for units.problem at x.
  void (*take_audit)(StopTest& test, const Vector& x) = nullptr;

  /// The natural residual; infinite if x is outside the bounds, or x or f is not finite.
  Scalar residual(const Vector& x, const Vector& f) const {
    if (x.size() == 0) return 0;
    // One sum does for three tests: it is negative outside the bounds, and 0 * v is NaN or 0.
    constexpr Scalar zero = 0;
    const auto overshoot = (x - lower).cwiseMin(upper - x).cwiseMin(zero);
    if ((overshoot + zero * x + zero * f).sum() != 0) return infinity<Scalar>;
    return (x - lower).cwiseMin((x - upper).cwiseMax(f)).cwiseAbs().maxCoeff();
  }

  /// Whether x is a solution. f is F(x), freshly evaluated, and `natural` is residual(x, f).
  bool passes(const Vector& x, const Vector& f, Scalar natural) {
    if (units.problem == nullptr) return natural <= tolerance;
    if (!(natural <= tolerance * std::max(Scalar(1), units.f_size))) return false;
    // A cheap bound on the rounding error in f settles nearly every case.
    const Scalar x_largest = largest(x);
    bool certain = true;
    for (Index i = 0; i < x.size(); ++i) {
      const Scalar noise = epsilon<Scalar> * (units.row_size(i) + units.row_norm(i) * x_largest);
      const Scalar excess = violation(i, x(i), f(i)) - row_tolerance(i);
      if (excess <= -base_roundings * noise) continue;
      if (excess > 2 * (base_roundings + units.terms) * noise) return false;
      certain = false;
    }
    return certain || passes_audit(x, tolerance * std::max(Scalar(1), units.f_size),
                                   std::max(tolerance, runaway_share));
  }

  /// The |F_i| that row i of a linear problem may have, rounding aside.
  Scalar row_tolerance(Index i) const { return tolerance * std::min(Scalar(1), units.row_size(i)); }

  /// The rounding error of row i at the point of the last audit.
  Scalar row_rounding(Index i) const {
    return (base_roundings + units.terms) * epsilon<Scalar> * audit.rows.magnitude(i);
  }

  /// Whether x is no runaway, and fails only by rounding errors that are too large to excuse.
  bool is_within_rounding(const Vector& x) {
    return passes_audit(x, infinity<Scalar>, std::sqrt(tolerance));
  }

 private:
  /// Roundings allowed in a row besides one for each term: x itself comes from a rounded solve.
  static constexpr Scalar base_roundings = 16;

  /// A row that is wrong by this share of its data is wrong, however large x has grown.
  static constexpr Scalar runaway_share = like_double<Scalar>(1e-6);

  /// How far f is from the sign that row i needs; negative when there is room to spare.
  Scalar violation(Index i, Scalar x, Scalar f) const {
    const Scalar near = tolerance * std::min(Scalar(1), units.x_size);
    const Scalar too_high = x - lower(i) <= near ? -infinity<Scalar> : f;
    const Scalar too_low = upper(i) - x <= near ? -infinity<Scalar> : -f;
    return std::max(too_high, too_low);
  }

  /// When x is huge, f can round to 0 by luck, so doubtful points are judged on exact sums.
  /// Rounding error is excused up to `ceiling`, and up to `share` of what the data explain.
  bool passes_audit(const Vector& x, Scalar ceiling, Scalar share) {
    take_audit(*this, x);
    for (Index i = 0; i < x.size(); ++i) {
      const Scalar excused = std::min({row_rounding(i), ceiling, share * audit.explained(i)});
      const Scalar doubt = epsilon<Scalar> * row_rounding(i);
      const Scalar error = violation(i, x(i), audit.rows.value(i)) + doubt;
      if (!(error <= std::max(row_tolerance(i), excused))) return false;
    }
    return true;
  }
};

}  // namespace orthant::detail
