#include "solve_by_name.hpp"

namespace orthant_solve {

orthant::Result<> solve_dense(Eigen::MatrixXd&& matrix, const Job& job) {
  return solve_by_name(matrix, job);
}

}  // namespace orthant_solve
