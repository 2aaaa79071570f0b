// Row factors that make a matrix symmetric.
#pragma once

#include <orthant/core/detail/index_list.hpp>
#include <orthant/linalg/detail/ops.hpp>

namespace orthant::detail {

/// Looks for r with r_i a_ij = r_j a_ji. The optimality conditions of a programme have one in any
/// units, whose signs tell the variables from the multipliers.
template <class Vector>
class Symmetriser {
 public:
  using Scalar = typename Vector::Scalar;

  Vector factors;  ///< r, which is 1 in the first row of each connected part.

  void reserve(Index n) {
    factors.resize(n);
    queue_.reset(n);
  }

  /// pairs(j, visit) calls visit(i, a_ij, a_ji) down column j. False if there is no r.
  template <class Pairs>
  bool find(Index n, const Pairs& pairs) {
    factors.setZero(n);
    queue_.reset(n);
    bool holds = true;
    for (Index next = 0, root = 0; next < n && holds; ++next) {
      if (next == queue_.size()) {
        while (factors(root) != 0) ++root;
        factors(root) = 1;
        queue_.push_back(root);
      }
      const Index j = queue_[next];
      pairs(j, [&](Index i, Scalar below, Scalar across) {
        holds = holds && extend(i, below, factors(j) * across);
      });
    }
    return holds;
  }

  /// The same for a column-major matrix, whose mirror images it looks up.
  template <class Matrix>
  bool find(const Matrix& m) {
    return find(m.cols(), [&](Index j, const auto& visit) {
      Ops<Matrix>::for_each_in_column(m, j, [&](Index i, Scalar value) {
        if (value != 0) visit(i, value, m.coeff(j, i));
      });
    });
  }

 private:
  /// Finite differences pass, and refinement removes what asymmetry is left.
  static constexpr Scalar agreement = like_double<Scalar>(1e-5);

  /// Convection makes the factors grow along the flow, so they must be kept from overflowing.
  static constexpr Scalar least_factor = like_double<Scalar>(1e-40);

  /// Requires r_i * entry = wanted.
  bool extend(Index i, Scalar entry, Scalar wanted) {
    if (factors(i) != 0 || entry == 0) {
      return std::abs(factors(i) * entry - wanted) <= agreement * std::abs(wanted);
    }
    factors(i) = wanted / entry;
    queue_.push_back(i);
    return std::abs(factors(i)) >= least_factor && std::abs(factors(i)) <= 1 / least_factor;
  }

  IndexList<Vector> queue_;
};

}  // namespace orthant::detail
