#include <orthant/sparse.hpp>

#include "solve_by_name.hpp"

namespace orthant_solve {

orthant::Result<> solve_sparse(Eigen::SparseMatrix<double>&& matrix, const Job& job) {
  return solve_by_name(matrix, job);
}

}  // namespace orthant_solve
