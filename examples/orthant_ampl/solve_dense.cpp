#include "solve_with.hpp"

namespace orthant_ampl {

orthant::Result<> solve_dense(const Mcp& mcp, const orthant::Options<>& options) {
  return solve_with<Eigen::MatrixXd>(mcp, options);
}

}  // namespace orthant_ampl
