// ContactSolver beside Siconos, on the folders of problems that have a mu.mtx.
#include "contenders/friction.hpp"

#include <orthant/contact.hpp>
#include <orthant/sparse.hpp>

#include "common/storage.hpp"
#include "contenders/orthant.hpp"
#include "suites/stored_problems.hpp"

namespace orthant::bench {
namespace {

using Sparse = Eigen::SparseMatrix<double>;

ContactInstance read_contact_problem(const std::filesystem::path& folder) {
  ContactInstance instance{read_problem<Sparse>(folder), {}};
  const Eigen::VectorXd mu = read_vector(folder / "mu.mtx");
  instance.contacts = {{mu.begin(), mu.end()}, instance.q.size() / mu.size()};
  instance.is_sparse = orthant_apps::uses_sparse(orthant_apps::Storage::automatic,
                                                 instance.m.rows(), instance.m.nonZeros());
  return instance;
}

template <typename Matrix>
Solve prepare(const ContactInstance& instance) {
  ContactProblem<Matrix> problem{Matrix(instance.m), instance.q};
  testing::add_contacts(problem, instance.contacts);
  return [problem, solver = std::make_shared<ContactSolver<Matrix>>()](Eigen::VectorXd& x) {
    return deliver(solver->solve(problem), x);
  };
}

}  // namespace

void add_suite(const std::vector<std::string>& arguments) {
  std::vector<ContactContender> contenders{
      {"orthant", [](const ContactInstance& instance) {
         // Sweeps gain from sparse storage sooner than factorisations do, which is why NSGS always
         // has it.
         const Eigen::Index n = instance.q.size();
         return instance.is_sparse || (n >= 40 && 7 * instance.m.nonZeros() <= n * n)
                    ? prepare<Sparse>(instance)
                    : prepare<Eigen::MatrixXd>(instance);
       }}};
#ifdef ORTHANT_BENCH_SICONOS_FRICTION
  for (const ContactContender& peer : siconos_friction_solvers()) contenders.push_back(peer);
#endif
  for (const std::filesystem::path& folder : problem_folders(arguments)) {
    if (!std::filesystem::exists(folder / "mu.mtx")) continue;
    const std::string group = std::to_string(read_vector(folder / "mu.mtx").size()) + "/" +
                              folder.filename().string() + "/";
    for (const ContactContender& contender : contenders) {
      add_case(group + contender.name, [=] {
        const ContactInstance instance = read_contact_problem(folder);
        const Task task{instance.q.size(), contender.prepare(instance),
                        [instance](const Eigen::VectorXd& x) { return instance.obeys_coulomb(x); }};
        // Copies of a tiny problem, so that reading the clock does not count.
        return std::vector<Task>(instance.q.size() < 60 ? 16 : 1, task);
      });
    }
  }
}

}  // namespace orthant::bench
