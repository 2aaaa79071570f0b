// The five published methods on the monotone problems of a folder, as given and in other units.
#include <Eigen/Cholesky>
#include <orthant/orthant.hpp>

#include "contenders/orthant.hpp"
#include "suites/stored_problems.hpp"
#include "support/random.hpp"

namespace orthant::bench {
namespace {

using Instance = LinearInstance<Eigen::MatrixXd>;

constexpr Eigen::Index largest_size = 600;
constexpr double seconds_allowed = 2;

bool suits_every_method(const std::filesystem::path& folder) {
  if (read_vector(folder / "q.mtx").size() > largest_size) return false;
  const Instance p = read_problem<Eigen::MatrixXd>(folder);
  if (!p.lower.isZero(0) || p.upper.minCoeff() < infinity) return false;
  Eigen::MatrixXd symmetric = p.m + p.m.transpose();
  symmetric.diagonal().array() += 1e-10 * p.largest_entry();  // the files' rounding
  return symmetric.llt().info() == Eigen::Success && solve(Lcp<>{p.m, p.q}).solved();
}

/// D M D and D q, for a diagonal D from 1e-3 to 1e3.
Instance in_other_units(Instance p) {
  testing::Random random(1);
  const Eigen::VectorXd d = Eigen::pow(10.0, random.uniform_vector(p.q.size(), -3, 3).array());
  p.m = d.asDiagonal() * p.m * d.asDiagonal();
  p.q = d.cwiseProduct(p.q);
  return p;
}

template <typename Method>
void add_method(const std::filesystem::path& folder, const std::string& name) {
  for (const std::string units : {"given", "other", "unbalanced"}) {
    add_case((folder.filename() / units / name).generic_string(), [=] {
      const auto prepare = [&](const Instance& p) -> Solve {
        return [lcp = Lcp<>{p.m, p.q}, balances = units != "unbalanced"](Eigen::VectorXd& x) {
          Method solver;
          solver.options.time_limit = seconds_allowed;
          solver.options.balance_units = balances;
          return deliver(solver.solve(lcp), x);
        };
      };
      const Instance given = read_problem<Eigen::MatrixXd>(folder);
      return std::vector<Task>{Contender<Eigen::MatrixXd>{name, prepare}.task(
          units == "given" ? given : in_other_units(given))};
    });
  }
}

}  // namespace

void add_suite(const std::vector<std::string>& arguments) {
  for (const std::filesystem::path& folder : problem_folders(arguments)) {
    if (!suits_every_method(folder)) continue;
    add_method<SolodovSvaiter<>>(folder, "SolodovSvaiter");
    add_method<ProjectionFilter<>>(folder, "ProjectionFilter");
    add_method<FilterSqp<>>(folder, "FilterSqp");
    add_method<FeasibleNewton<>>(folder, "FeasibleNewton");
    add_method<InexactLqp<>>(folder, "InexactLqp");
  }
}

}  // namespace orthant::bench
