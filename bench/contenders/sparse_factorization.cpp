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

}  // namespace orthant::bench
