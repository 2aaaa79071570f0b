// A benchmark case: one solver, timed on a few problems, with every answer checked.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <string>
#include <vector>

namespace orthant::bench {

/// What a solver says of one run. Counts that it does not report stay 0.
struct Outcome {
  bool claims_success = false;
  double iterations = 0;
  double factorizations = 0;
  double evaluations = 0;
  double longest_step = 0;  ///< Of a simulation, in seconds.
};

/// The CPU time of this thread.
double cpu_seconds();

/// Solves one prepared problem into an x of the right size.
using Solve = std::function<Outcome(Eigen::VectorXd& x)>;

struct Task {
  Eigen::Index size = 0;
  Solve solve;
  /// Empty for a yardstick, which has no answer; then the claim decides.
  std::function<bool(const Eigen::VectorXd& x)> is_correct;
  /// If given, the largest of these over a case is reported.
  std::function<double(const Eigen::VectorXd& x)> error = {};
};

/// Registers a case. `make_tasks` runs once, untimed, and only if the case is selected.
void add_case(const std::string& name, std::function<std::vector<Task>()> make_tasks);

/// Ends the process with SIGPROF when one pass over a case's tasks takes more CPU time than this,
/// which is the only way to stop a peer that cycles. 0 means never.
void set_time_limit(double seconds);

/// Each suite defines this. `arguments` are the command line's words that are not options.
void add_suite(const std::vector<std::string>& arguments);

}  // namespace orthant::bench
