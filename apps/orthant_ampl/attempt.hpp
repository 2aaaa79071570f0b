// Chooses how to state a model and which storage to use, and solves it.
#pragma once

#include "mcp.hpp"
#include "settings.hpp"

#include <orthant/core/result.hpp>

#include <ostream>

namespace orthant_ampl {

/// A result, with the problem that it answers.
struct Attempt {
  Mcp mcp;
  orthant::Result<> result;
  /// Whether x solves the model but for the constraints that were set aside.
  bool fails_only_spare_rows = false;
};

/// Progress also goes to `log`, if there is one.
Attempt solve(const NlModel& model, const Settings& settings, std::ostream* log);

}  // namespace orthant_ampl
