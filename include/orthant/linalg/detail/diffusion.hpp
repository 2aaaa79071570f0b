// Recognises the matrices of diffusion, whatever the units of their rows and variables.
#pragma once

#include <orthant/linalg/detail/ops.hpp>
#include <orthant/linalg/detail/symmetriser.hpp>

namespace orthant::detail {

/// In a membrane, a network of resistors or a pricing equation, a move of one variable only shifts
/// force between rows. So there are weights w > 0 for the rows that make each diagonal entry as
/// large as the rest of its column. Matrix is column-major.
template <class Matrix>
class Diffusion {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = VectorOf<Matrix>;

  Vector weights;

  void reserve(Index n) {
    symmetriser_.reserve(n);
    resize_all(n, weights, trial_);
  }

  /// Finds the best weights that it can for a matrix whose diagonal is positive. Returns whether
  /// they make the columns diagonally dominant, or nearly.
  bool fit(const Matrix& m, const Vector& diagonal) {
    Scalar least = excess(m, diagonal, weights.setOnes(m.cols()));
    if (least <= exact) return true;
    const auto consider_trial = [&] {
      const Scalar found = excess(m, diagonal, trial_);
      if (!(found < least)) return;
      least = found;
      weights = trial_;
    };
    // Asymmetry shows the units of the rows. The diagonal shows those of the variables too, unless
    // the coefficients vary.
    const bool has_factors = symmetriser_.find(m) && symmetriser_.factors.minCoeff() > 0;
    trial_ = symmetriser_.factors;
    if (!has_factors) trial_ = diagonal.cwiseInverse();
    consider_trial();
    for (Index i = 0; i < m.cols(); ++i) trial_(i) = std::sqrt(trial_(i) / diagonal(i));
    consider_trial();
    return least <= tolerable;
  }

 private:
  /// Values of `excess`. Elasticity has over 1.
  static constexpr Scalar exact = like_double<Scalar>(1e-6);
  static constexpr Scalar tolerable = Scalar(0.25);

  /// The mean share by which the rest of a column exceeds its diagonal entry.
  static Scalar excess(const Matrix& m, const Vector& diagonal, const Vector& w) {
    Scalar total = 0;
    for (Index j = 0; j < m.cols(); ++j) {
      Scalar sum = 0;
      Ops<Matrix>::for_each_in_column(
          m, j, [&](Index i, Scalar value) { sum += w(i) * std::abs(value); });
      total += std::max(Scalar(0), sum / (w(j) * diagonal(j)) - 2);
    }
    return total / static_cast<Scalar>(m.cols());
  }

  Symmetriser<Vector> symmetriser_;
  Vector trial_;
};

}  // namespace orthant::detail
