#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

#include "contenders/contenders.hpp"

namespace orthant::bench {
namespace {

using Matrix = Eigen::SparseMatrix<double>;

template <typename Decomposition>
Solve factorize(const Matrix& m) {
  return [m](Eigen::VectorXd&) { return Outcome{Decomposition(m).info() == Eigen::Success}; };
}

}  // namespace

SparseContender sparse_factorization() {
  const auto prepare = [](const SparseInstance& instance) {
    const bool symmetric = instance.m.isApprox(Matrix(instance.m.transpose()));
    return symmetric ? factorize<Eigen::SimplicialLDLT<Matrix>>(instance.m)
                     : factorize<Eigen::SparseLU<Matrix>>(instance.m);
  };
  return {"factorization", prepare, false};
}

SparseContender conjugate_gradients() {
  const auto prepare = [](const SparseInstance& instance) -> Solve {
    return [instance](Eigen::VectorXd& x) {
      Eigen::ConjugateGradient<Matrix, Eigen::Lower | Eigen::Upper> method(instance.m);
      x = method.setTolerance(residual_limit).solve(-instance.q);
      return Outcome{method.info() == Eigen::Success, static_cast<double>(method.iterations())};
    };
  };
  return {"cg", prepare, false};
}

SparseContender pattern_factorization() {
  const auto prepare = [](const SparseInstance& instance) {
    const Matrix sizes = instance.m.cwiseAbs();
    const Matrix pattern = sizes + Matrix(sizes.transpose());
    const Eigen::VectorXd ones = Eigen::VectorXd::Ones(pattern.rows());
    const Eigen::VectorXd diagonal = pattern * ones + ones;
    return factorize<Eigen::SimplicialLDLT<Matrix>>(pattern + Matrix(diagonal.asDiagonal()));
  };
  return {"factorization", prepare, false};
}

}  // namespace orthant::bench
