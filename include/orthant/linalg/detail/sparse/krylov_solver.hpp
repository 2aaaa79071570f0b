// Eigen's conjugate gradients and BiCGSTAB, preconditioned by multigrid.
#pragma once

#include <orthant/linalg/detail/block_solver.hpp>
#include <orthant/linalg/detail/diffusion.hpp>
#include <orthant/linalg/detail/sparse/multigrid.hpp>

#include <Eigen/IterativeLinearSolvers>

namespace orthant::detail {

/// Works on diag(left) A diag(right), whose rows and columns add up to about 0 if A is a diffusion
/// matrix. Multigrid needs that, and it makes the residual's norm independent of the units.
template <class Matrix>
class KrylovSolver {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = VectorOf<Matrix>;

  /// a is compressed, with its diagonal stored. False if Krylov methods have no chance, as with a
  /// saddle point.
  bool examine(const Matrix& a) {
    diagonal_ = a.diagonal();
    bool plausible = diagonal_.minCoeff() > 0;
    if (!plausible) return false;
    is_diffusion_ = left_.fit(a, diagonal_);
    const Vector& w = left_.weights;
    if (!is_diffusion_) {
      Ops<Matrix>::for_each_entry(a, [&](Index i, Index j, Scalar value) {
        plausible &= w(i) * std::abs(value) * w(j) <=
                     w(i) * w(i) * diagonal_(i) + w(j) * w(j) * diagonal_(j);
      });
    }
    return plausible;
  }

  bool is_diffusion() const { return is_diffusion_; }
  bool is_symmetric() const { return is_symmetric_; }

  /// Builds the preconditioner for the matrix last examined. False if that breaks down.
  bool prepare(const Matrix& a) {
    Rows& rows = multigrid_.matrix();
    is_symmetric_ = has_mirrored_entries(a);
    if (is_symmetric_) {
      copy_transposed(a, rows);
      right_.weights = left_.weights;
    } else {
      rows = a;
      right_.fit(Matrix(rows.transpose()), diagonal_);
    }
    if (!left_.weights.isOnes(0) || !right_.weights.isOnes(0))
      Ops<Rows>::scale(left_.weights, rows, right_.weights);
    return multigrid_.build();
  }

  void start(VectorView<Scalar> b) {
    b_ = b.cwiseProduct(left_.weights);
    unit_ = std::max(largest(b_), std::numeric_limits<Scalar>::min());
    b_ /= unit_;  // Eigen squares its norm
    x_.setZero(b_.size());
  }

  /// Goes on from where the last call stopped. Returns the share of the residual that is left.
  Scalar iterate(Scalar wanted, Index cycles) {
    if (is_symmetric_)
      return run<Eigen::ConjugateGradient<Rows, Eigen::Lower | Eigen::Upper, Preconditioner>>(
          wanted, cycles);
    return run<Eigen::BiCGSTAB<Rows, Preconditioner>>(wanted, cycles / 2);
  }

  void finish(VectorView<Scalar> x) const { x = unit_ * x_.cwiseProduct(right_.weights); }

 private:
  using Rows = Eigen::SparseMatrix<Scalar, Eigen::RowMajor, typename Matrix::StorageIndex>;

  /// The multigrid, which is already built, in the shape that Eigen asks for.
  struct Preconditioner {
    Multigrid<Rows>* multigrid = nullptr;

    void compute(const Eigen::Ref<const Rows>& /*a*/) {}
    static Eigen::ComputationInfo info() { return Eigen::Success; }
    auto solve(const Vector& b) const { return multigrid->apply(b); }
  };

  /// Eigen's assignment would take new memory for each block, which costs more than the copy.
  static void copy_transposed(const Matrix& a, Rows& rows) {
    rows.resize(a.cols(), a.rows());
    rows.resizeNonZeros(a.nonZeros());
    std::copy_n(a.outerIndexPtr(), a.cols() + 1, rows.outerIndexPtr());
    std::copy_n(a.innerIndexPtr(), a.nonZeros(), rows.innerIndexPtr());
    std::copy_n(a.valuePtr(), a.nonZeros(), rows.valuePtr());
  }

  /// Going through the columns in order meets the mirror images of each column's entries in order.
  bool has_mirrored_entries(const Matrix& a) {
    next_ = decltype(next_)::Map(a.outerIndexPtr(), a.cols());
    for (Index j = 0; j < a.cols(); ++j) {
      for (typename Matrix::InnerIterator it(a, j); it; ++it) {
        const Index k = next_(it.row())++;
        if (k == a.outerIndexPtr()[it.row() + 1] || a.innerIndexPtr()[k] != j) return false;
        if (it.value() != a.valuePtr()[k] &&
            !mirror_each_other(it.value(), a.valuePtr()[k], diagonal_(it.row()), diagonal_(j)))
          return false;
      }
    }
    return true;
  }

  template <class Method>
  Scalar run(Scalar wanted, Index iterations) {
    Method method(multigrid_.matrix());
    method.preconditioner().multigrid = &multigrid_;
    method.setTolerance(wanted).setMaxIterations(iterations);
    x_ = method.solveWithGuess(b_, x_);
    return all_finite(x_) ? method.error() : infinity<Scalar>;
  }

  Multigrid<Rows> multigrid_;
  Diffusion<Matrix> left_, right_;
  Vector diagonal_, b_, x_;
  Eigen::VectorX<typename Matrix::StorageIndex> next_;
  Scalar unit_ = 1;
  bool is_diffusion_ = false;
  bool is_symmetric_ = false;
};

}  // namespace orthant::detail
