// Runs orthant::Solver on a model, for either kind of storage.
#pragma once

#include "solvers.hpp"

#include <orthant/linalg/sparse_ops.hpp>
#include <orthant/strategy/solver.hpp>

namespace orthant_ampl {

/// A linear model is solved as an Lcp, since only that can be proven infeasible.
template <class Matrix>
orthant::Lcp<Matrix> as_lcp(const Mcp& mcp) {
  const Mcp::Vector origin = Mcp::Vector::Zero(mcp.size());
  Mcp::Vector q(mcp.size());
  Mcp::Matrix m;
  mcp.evaluate(origin, q);
  mcp.jacobian(origin, m);
  return {Matrix(m), q, mcp.lower, mcp.upper};
}

template <class Matrix>
orthant::Result<> solve_with(const Mcp& mcp, const orthant::Options<>& options) {
  orthant::Solver<Matrix> solver;
  static_cast<orthant::Options<>&>(solver.options) = options;
  if (mcp.is_linear()) return std::move(solver).solve(as_lcp<Matrix>(mcp), mcp.start);
  return std::move(solver).solve(mcp, mcp.start);
}

}  // namespace orthant_ampl
