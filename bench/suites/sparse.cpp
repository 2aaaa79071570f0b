// The obstacle problems, beside one sparse factorisation and PETSc.
#include "contenders/contenders.hpp"
#include "support/sparse_families.hpp"

namespace orthant::bench {
namespace {

using MakeProblem = Lcp<Eigen::SparseMatrix<double>> (*)(Eigen::Index m);

/// Each grid has ten or eleven times the unknowns of the one before.
void add_grids(const std::string& name, MakeProblem make, const std::vector<Eigen::Index>& sides,
               [[maybe_unused]] bool symmetric) {
  for (const Eigen::Index m : sides) {
    std::vector<SparseContender> contenders{orthant_sparse(), sparse_factorization()};
#ifdef ORTHANT_BENCH_PETSC
    if (m == 300) {
      for (const SparseContender& peer : petsc_settings(symmetric)) contenders.push_back(peer);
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
  add_grids("obstacle", testing::obstacle, {95, 300, 1000}, true);
  add_grids("upwind", testing::upwind_obstacle, {95, 300}, false);
}

}  // namespace orthant::bench
