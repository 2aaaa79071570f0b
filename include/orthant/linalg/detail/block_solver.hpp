// Linear systems in a principal block of a matrix: the one factorisation that most methods need.
#pragma once

#include <orthant/core/concepts.hpp>
#include <orthant/core/detail/compiled.hpp>
#include <orthant/core/detail/factor_budget.hpp>
#include <orthant/core/detail/index_list.hpp>
#include <orthant/core/detail/rounding.hpp>
#include <orthant/linalg/detail/dense_factor.hpp>
#include <orthant/linalg/detail/ops.hpp>
#include <orthant/linalg/detail/scratch.hpp>

namespace orthant::detail {

/// How far an approximate solve is taken.
enum class Accuracy {
  stepwise,  ///< The caller repeats the solve on what is left, so an iterative one may stop early.
  rough,     ///< The few digits that a search direction needs.
  full
};

/// Which system a solve is for. It is a template argument, so that those who never transpose do not
/// compile it; only the built-in solvers can.
enum class Side { plain, transposed };

/// Whether two mirrored entries differ by no more than the rounding of a product such as A'A.
template <std::floating_point Scalar>
bool mirror_each_other(Scalar a, Scalar b, Scalar diagonal_i, Scalar diagonal_j) {
  constexpr Scalar slack = Roundings<Scalar>::symmetry * epsilon<Scalar>;
  return (a - b) * (a - b) <= slack * slack * std::abs(diagonal_i * diagonal_j);
}

template <class Scalar>
bool is_symmetric(DenseView<Scalar> a) {
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = j + 1; i < a.rows(); ++i) {
      if (a(i, j) != a(j, i) && !mirror_each_other(a(i, j), a(j, i), a(i, i), a(j, j)))
        return false;
    }
  }
  return true;
}

/// Extracts and factorises a dense block. linalg/detail/sparse/block_factor.hpp does the sparse
/// case.
template <class Matrix, class Linear>
class BlockFactor {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = VectorOf<Matrix>;

  void reserve(Index n) {
    storage_.resize(n, n);
    pivots_.resize(n);
  }

  bool factorize(const Matrix& m, const IndexList<Vector>& rows, const Vector& shift,
                 FactorBudget& budget) {
    if (!budget.admit()) return false;
    reserve(m.rows());
    size_ = rows.size();
    gather(m, rows, shift);
    if constexpr (built_in) {
      if (is_symmetric(block())) {
        uses_cholesky_ = cholesky_in_place(block());
        if (uses_cholesky_) return true;
        gather(m, rows, shift);
      }
      uses_cholesky_ = false;
      return lu_in_place(block(), pivots_.data());
    } else {
      external_->matrix = block();
      external_->linear.compute(external_->matrix);
      return reports_success(external_->linear);
    }
  }

  template <Side Which>
  bool solve(VectorView<Scalar> b, Accuracy /*accuracy*/) {
    static_assert(built_in || Which == Side::plain);
    if constexpr (!built_in) {
      b = Eigen::VectorX<Scalar>(external_->linear.solve(Eigen::VectorX<Scalar>(b)));
    } else if (uses_cholesky_) {
      cholesky_solve(block(), b);
    } else if constexpr (Which == Side::plain) {
      lu_solve(block(), pivots_.data(), b);
    } else {
      lu_solve_transposed(block(), pivots_.data(), b);
    }
    return true;
  }

 private:
  static constexpr bool built_in = std::same_as<Linear, BuiltInLinearSolver>;

  struct External {
    Eigen::MatrixX<Scalar> matrix;  // iterative solvers keep a reference to it
    Linear linear;
  };

  DenseView<Scalar> block() {
    // Whole SIMD registers a column, where there is room.
    const Index stride = std::min((size_ + 7) / 8 * 8, storage_.rows());
    return {storage_.data(), size_, size_, Eigen::OuterStride<>(stride)};
  }

  void gather(const Matrix& m, const IndexList<Vector>& rows, const Vector& shift) {
    DenseView<Scalar> a = block();
    for (Index j = 0; j < size_; ++j) {
      const Scalar* from = &m(0, rows[j]);
      Scalar* to = &a(0, j);
      for (Index i = 0; i < size_; ++i) to[i] = from[rows[i]];
      to[j] += shift(rows[j]);
    }
  }

  Matrix storage_;
  ArrayOf<Index, Matrix> pivots_;
  Index size_ = 0;
  bool uses_cholesky_ = false;
  Scratch<External> external_;
};

/// Solves (M + diag(shift))[S, S] y = b[S] for a set of rows S. Matrix is column-major.
template <class Matrix, class Linear = BuiltInLinearSolver>
class BlockSolver {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = VectorOf<Matrix>;

  /// S, in increasing order. Set it before `factorize`, and leave it until the last `solve`.
  IndexList<Vector> rows;

  void reserve(Index n) {
    rows.reset(n);
    packed_.resize(n);
    factor_.reserve(n);
  }

  /// False if the block is exactly singular. One that is nearly so gives huge solutions instead.
  /// Also false if the budget, which counts it and must outlive the solves, refuses it.
  bool factorize(const Matrix& m, const Vector& shift, FactorBudget& budget) {
    packed_.resize(m.rows());
    return rows.size() == 0 ? budget.admit() : factor_.factorize(m, rows, shift, budget);
  }

  /// Factorises the whole of m.
  bool factorize(const Matrix& m, FactorBudget& budget) {
    rows.fill(m.rows());
    packed_.setZero(m.rows());
    return factorize(m, packed_, budget);
  }

  /// Replaces b by y on S and by 0 elsewhere. False if y is not finite.
  bool solve(Vector& b, Accuracy accuracy = Accuracy::full) {
    return solve_for<Side::plain>(b, accuracy);
  }

  template <Side Which>
  bool solve_for(Vector& b, Accuracy accuracy) {
    for (Index k = 0; k < rows.size(); ++k) packed_(k) = b(rows[k]);
    const VectorView<Scalar> packed(packed_.data(), rows.size());
    if (rows.size() > 0 && !factor_.template solve<Which>(packed, accuracy)) return false;
    b.setZero();
    for (Index k = 0; k < rows.size(); ++k) b(rows[k]) = packed_(k);
    return all_finite(b);
  }

 private:
  Vector packed_;
  BlockFactor<Matrix, Linear> factor_;
};

ORTHANT_DENSE_INSTANCE(class BlockSolver<Eigen::MatrixXd>);

}  // namespace orthant::detail
