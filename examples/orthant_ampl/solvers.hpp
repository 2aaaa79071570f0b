// The solver, compiled apart for dense and sparse storage so that they build in parallel.
#pragma once

#include "mcp.hpp"

#include <orthant/core/options.hpp>
#include <orthant/core/result.hpp>

namespace orthant_ampl {

orthant::Result<> solve_dense(const Mcp& mcp, const orthant::Options<>& options);
orthant::Result<> solve_sparse(const Mcp& mcp, const orthant::Options<>& options);

}  // namespace orthant_ampl
