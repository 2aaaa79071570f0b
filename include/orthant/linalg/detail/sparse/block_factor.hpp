// Extracts and factorises a principal block of a sparse matrix.
#pragma once

#include <orthant/linalg/detail/block_solver.hpp>
#include <orthant/linalg/detail/sparse/system_solver.hpp>

namespace orthant::detail {

template <class Scalar, class StorageIndex, class Linear>
class BlockFactor<Eigen::SparseMatrix<Scalar, Eigen::ColMajor, StorageIndex>, Linear> {
 public:
  using Matrix = Eigen::SparseMatrix<Scalar, Eigen::ColMajor, StorageIndex>;
  using Vector = VectorOf<Matrix>;

  void reserve(Index /*n*/) {}

  bool factorize(const Matrix& m, const IndexList<Vector>& rows, const Vector& shift,
                 FactorBudget& budget) {
    gather(m, rows, shift);
    if constexpr (built_in) {
      return solver_.compute(block_, Ops<Matrix>::suits_multigrid(m), budget);
    } else {
      return budget.admit() && solver_.compute(block_);
    }
  }

  template <Side Which>
  bool solve(VectorView<Scalar> b, [[maybe_unused]] Accuracy accuracy) {
    static_assert(built_in || Which == Side::plain);
    if constexpr (built_in) {
      return solver_.template solve<Which>(b, accuracy);
    } else {
      b = Vector(solver_.linear().solve(Vector(b)));
      return true;
    }
  }

 private:
  static constexpr bool built_in = std::same_as<Linear, BuiltInLinearSolver>;

  /// The diagonal is always stored, so the pattern does not depend on the shift.
  void gather(const Matrix& m, const IndexList<Vector>& rows, const Vector& shift) {
    position_.setConstant(m.rows(), -1);
    for (Index k = 0; k < rows.size(); ++k) position_(rows[k]) = static_cast<StorageIndex>(k);
    block_.resize(rows.size(), rows.size());
    block_.resizeNonZeros(m.nonZeros() + rows.size());
    StorageIndex count = 0;
    const auto append = [&](StorageIndex row, Scalar value) {
      block_.innerIndexPtr()[count] = row;
      block_.valuePtr()[count++] = value;
    };
    for (StorageIndex k = 0; k < rows.size(); ++k) {
      bool has_diagonal = false;
      Ops<Matrix>::for_each_in_column(m, rows[k], [&](Index i, Scalar value) {
        const StorageIndex row = position_(i);
        if (row >= k && !std::exchange(has_diagonal, true))
          append(k, shift(rows[k]) + (row == k ? value : 0));
        if (row >= 0 && row != k) append(row, value);
      });
      if (!has_diagonal) append(k, shift(rows[k]));
      block_.outerIndexPtr()[k + 1] = count;
    }
    block_.resizeNonZeros(count);
  }

  Matrix block_;
  Eigen::VectorX<StorageIndex> position_;
  std::conditional_t<built_in, SystemSolver<Matrix>, SparseFactor<Matrix, Linear>> solver_;
};

}  // namespace orthant::detail
