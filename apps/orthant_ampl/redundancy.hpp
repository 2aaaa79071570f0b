// Chooses the equations to set aside, where a model has more than it needs.
#pragma once

#include "mcp.hpp"

#include <cstddef>
#include <set>

namespace orthant_ampl {

/// The model's rows for as many equations as `whole` has spare. Each follows from the rest, as far
/// as the Jacobian at the start can show. Among equals, the later is chosen.
std::set<std::size_t> redundant_equations(const Mcp& whole);

}  // namespace orthant_ampl
