// orthant-ampl: solves a complementarity model that AMPL, Pyomo or JuMP has written as an .nl file.
#include "attempt.hpp"
#include "invocation.hpp"
#include "mcp.hpp"
#include "refusal.hpp"

#include <cstdlib>
#include <exception>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <new>
#include <sstream>
#include <string>

namespace orthant_ampl {
namespace {

using orthant::Status;

struct Outcome {
  int code;  ///< AMPL's solve_result_num: 0 solved, 100 nearly, 200 infeasible, 400 limit, 500
             ///< failure.
  std::string advice;
};

/// The library's own messages for the limits speak of C++ names.
Outcome outcome_of(const orthant::Result<>& result) {
  switch (result.status) {
    case Status::solved:
      return {0, ""};
    case Status::infeasible:
      return {200, "no point within the bounds satisfies the constraints"};
    case Status::iteration_limit:
      return {400,
              "raise major_iteration_limit or cumulative_iteration_limit, or solve again from this "
              "point"};
    case Status::time_limit:
      return {401, "raise time_limit, or solve again from this point"};
    case Status::interrupted:
      return {402, "stopped by a signal; this is the best point so far"};
    case Status::stalled:
      // Pyomo raises an exception on 500 and above, and then shows neither x nor the message.
      return {result.limited_by_rounding ? 100 : 500, result.message};
    case Status::evaluation_error:
      return {501, result.message};
    case Status::invalid_input:
      break;
  }
  throw Refusal(result.message.c_str());
}

std::string summary(const Attempt& attempt, const Outcome& outcome, const NlModel& model) {
  orthant::Result<> result = attempt.result;
  result.message.assign();
  std::ostringstream text;
  text << result;
  if (attempt.fails_only_spare_rows) {
    text << '\n'
         << attempt.mcp.describe_row(result.worst_row)
         << " does not hold where the other constraints do: it is off by " << result.residual;
  }
  if (!outcome.advice.empty() &&
      (!attempt.fails_only_spare_rows || result.status != Status::stalled))
    text << '\n' << outcome.advice;
  const bool is_named = outcome.advice.find("worst row ") != std::string::npos;
  if (!result.solved() && !attempt.fails_only_spare_rows && result.worst_row >= 0 && !is_named) {
    text << "\nthe worst row, " << result.worst_row << ", is "
         << attempt.mcp.describe_row(result.worst_row);
  }
  if (model.has_objective())
    text << "\nwarning: the objective was not optimised; the model is square without it";
  return text.str();
}

void note_options_passed_over(const Settings& settings) {
  for (const std::string& warning : settings.warnings)
    std::cout << "warning: " << warning << "; it is ignored" << std::endl;
  if (settings.without_effect.empty()) return;
  std::cout << "These options of PATH have no effect here:";
  for (const std::string& name : settings.without_effect) std::cout << ' ' << name;
  std::cout << std::endl;
}

std::ofstream open_log(const Invocation& invocation) {
  const Settings& settings = invocation.settings();
  if (settings.log_file.empty()) return {};
  for (const std::string& input :
       {invocation.stub(), invocation.stub() + ".nl", settings.option_file}) {
    std::error_code missing;
    if (std::filesystem::equivalent(settings.log_file, input, missing))
      throw Refusal("the logfile '" + settings.log_file + "' is one of the inputs");
  }
  std::ofstream log(settings.log_file);
  if (!log) throw Refusal("cannot write the logfile '" + settings.log_file + "'");
  return log;
}

void run(char** argv) {
  const Invocation invocation(argv);
  note_options_passed_over(invocation.settings());
  const NlModel model(invocation.library(), invocation.stub());
  std::ofstream log = open_log(invocation);
  const Attempt attempt = solve(model, invocation.settings(), log.is_open() ? &log : nullptr);
  const Outcome outcome = outcome_of(attempt.result);
  const std::string message = summary(attempt, outcome, model);
  log << message << '\n';
  invocation.report(outcome.code, message,
                    attempt.mcp.model_values(attempt.result.x, attempt.result.f));
}

}  // namespace
}  // namespace orthant_ampl

/// Modelling systems take any exit code but 0 for a crash, so an unsolved model gives 0 too.
int main(int /*argc*/, char** argv) {
  try {
    orthant_ampl::run(argv);
    return EXIT_SUCCESS;
  } catch (const std::bad_alloc&) {
    std::cerr << "orthant-ampl: out of memory\n";
  } catch (const std::exception& error) {
    std::cerr << "orthant-ampl: " << error.what() << '\n';
  }
  return EXIT_FAILURE;
}
