// The obstacle problems, beside one sparse factorisation and PETSc.
#include "contenders/contenders.hpp"
#include "support/sparse_families.hpp"

namespace orthant::bench {
namespace {

using MakeProblem = Lcp<Eigen::SparseMatrix<double>> (*)(Eigen::Index m);

/// Which of its settings PETSc is run with.
enum class Petsc { none, symmetric, general };

/// Each grid has ten or eleven times the unknowns of the one before.
void add_grids(const std::string& name, MakeProblem make, const std::vector<Eigen::Index>& sides,
               [[maybe_unused]] Petsc petsc) {
  for (const Eigen::Index m : sides) {
    std::vector<SparseContender> contenders{orthant_sparse(), sparse_factorization()};
#ifdef ORTHANT_BENCH_PETSC
    if (m == 300 && petsc != Petsc::none) {
      for (const SparseContender& peer : petsc_settings(petsc == Petsc::symmetric))
        contenders.push_back(peer);
    }
#endif
    for (const SparseContender& contender : contenders) {
      add_case(name + "/" + std::to_string(m) + "/" + contender.name,
               [=] { return std::vector<Task>{contender.task(instance_of(make(m)))}; });
    }
  }
}

}  // namespace

void add_suite(const std::vector<std::string>& /*arguments*/) {
  add_grids("obstacle", testing::obstacle, {95, 300, 1000}, Petsc::symmetric);
  add_grids("upwind", testing::upwind_obstacle, {95, 300}, Petsc::general);
  add_grids(
      "hills", [](Eigen::Index m) { return testing::hills(m); }, {300, 1000}, Petsc::none);
  add_grids(
      "many-hills", [](Eigen::Index m) { return testing::hills(m, 13, 17, 0.5); }, {300, 1000},
      Petsc::none);
  add_grids(
      "low-hills", [](Eigen::Index m) { return testing::hills(m, 9.3, 6.1, 0.9); }, {300, 1000},
      Petsc::none);
  add_grids(
      "ridges", [](Eigen::Index m) { return testing::hills(m, 23, 3, 0.1); }, {300, 1000},
      Petsc::none);
}

}  // namespace orthant::bench
