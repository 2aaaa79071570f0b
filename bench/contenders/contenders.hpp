// Every solver that the suites compare. Each has a translation unit to itself, so that a change to
// Orthant recompiles no peer. CMake defines ORTHANT_BENCH_<PEER> for each peer that it finds.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <vector>

#include "harness/instance.hpp"

namespace orthant::bench {

using DenseInstance = LinearInstance<Eigen::MatrixXd>;
using SparseInstance = LinearInstance<Eigen::SparseMatrix<double>>;
using DenseContender = Contender<Eigen::MatrixXd>;
using SparseContender = Contender<Eigen::SparseMatrix<double>>;

DenseContender orthant_dense();
/// From a start of 0, and from the solution for a q that is 1% larger.
std::vector<DenseContender> orthant_dense_with_starts();
SparseContender orthant_sparse();

/// The yardsticks: one factorisation of the whole of M, Cholesky if it is symmetric and else LU.
DenseContender dense_factorization();
SparseContender sparse_factorization();
/// Eigen's conjugate gradients on M and q, to 1e-8, with no bounds.
SparseContender conjugate_gradients();
/// For an M that may be singular: Cholesky, on a dominant matrix with the pattern of M + M'.
SparseContender pattern_factorization();

DenseContender siconos_lemke();
DenseContender siconos_murty();
DenseContender siconos_gauss_seidel();
DenseContender siconos_newton();
Solve siconos_newton_fb(const NonlinearInstance& instance);
DenseContender bullet_dantzig();
DenseContender dart_dantzig();
std::vector<SparseContender> petsc_settings(bool symmetric);

/// The dense peers that are installed, those that are usually fastest first.
inline std::vector<DenseContender> dense_peers() {
  std::vector<DenseContender> peers;
#ifdef ORTHANT_BENCH_BULLET
  peers.push_back(bullet_dantzig());
#endif
#ifdef ORTHANT_BENCH_DART
  peers.push_back(dart_dantzig());
#endif
#ifdef ORTHANT_BENCH_SICONOS
  peers.insert(peers.end(),
               {siconos_lemke(), siconos_gauss_seidel(), siconos_newton(), siconos_murty()});
#endif
  return peers;
}

}  // namespace orthant::bench
