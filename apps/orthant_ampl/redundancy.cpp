#include "redundancy.hpp"

#include <orthant/core/detail/random.hpp>

#include <Eigen/SparseCholesky>

namespace orthant_ampl {
namespace {

/// The Jacobian of the equations and conditions, with columns and then rows of length 1. It is 0 if
/// the model has none at its start.
Mcp::Matrix normalised_jacobian(const Mcp& whole) {
  Mcp::Matrix j(whole.size(), whole.size());
  if (!whole.jacobian(whole.start, j) || !j.coeffs().allFinite()) j.setZero();
  j.prune([&](Eigen::Index row, Eigen::Index, double value) {
    return value != 0 && whole.pair(row).role != Role::inequality;
  });
  for (int side = 0; side < 2; ++side) {
    for (Eigen::Index k = 0; k < j.cols(); ++k) {
      if (j.col(k).nonZeros() > 0) j.col(k) /= j.col(k).blueNorm();
    }
    j = Mcp::Matrix(j.transpose());
  }
  return j;
}

/// That many random combinations of the rows which add up to 0, by inverse iteration on JJ'.
Eigen::MatrixXd dependencies(const Mcp::Matrix& j, Eigen::Index count) {
  constexpr double shift = 1e-10;  // well above the rounding error of JJ'
  Eigen::SimplicialLDLT<Mcp::Matrix> factor;
  factor.setShift(shift).compute(j * j.transpose());
  orthant::detail::Random random;
  Eigen::MatrixXd weights(j.rows(), count);
  for (double& weight : weights.reshaped()) weight = random.between(-1.0, 1.0);
  for (int step = 0; step < 2; ++step) weights = shift * factor.solve(weights).eval();
  return weights;
}

}  // namespace

/// Gaussian elimination on the dependencies, so that each sets aside an equation of its own.
std::set<std::size_t> redundant_equations(const Mcp& whole) {
  const auto count = static_cast<Eigen::Index>(whole.pairs().spare_equations);
  if (count == 0) return {};
  Eigen::MatrixXd weights = dependencies(normalised_jacobian(whole), count);
  std::vector<Eigen::Index> candidates;
  for (Eigen::Index k = whole.size() - 1; k >= 0; --k) {
    if (whole.pair(k).role == Role::equation) candidates.push_back(k);
  }
  std::set<std::size_t> rows;
  for (Eigen::Index done = 0; done < count; ++done) {
    const Eigen::VectorXd dependency = weights.col(done);
    const double enough = dependency(candidates).cwiseAbs().maxCoeff() / 10;
    auto chosen = candidates.begin();
    while (std::abs(dependency(*chosen)) < enough) ++chosen;
    rows.insert(*whole.pair(*chosen).row);
    for (Eigen::Index later = done + 1; later < count && enough > 0; ++later) {
      weights.col(later) -= weights(*chosen, later) / dependency(*chosen) * dependency;
    }
    candidates.erase(chosen);
  }
  return rows;
}

}  // namespace orthant_ampl
