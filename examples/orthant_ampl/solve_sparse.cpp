#include <orthant/sparse.hpp>

#include "solve_with.hpp"

namespace orthant_ampl {

orthant::Result<> solve_sparse(const Mcp& mcp, const orthant::Options<>& options) {
  return solve_with<Eigen::SparseMatrix<double>>(mcp, options);
}

}  // namespace orthant_ampl
