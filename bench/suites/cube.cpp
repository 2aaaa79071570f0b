// Problems in three dimensions: obstacles beside conjugate gradients and PETSc, and an elastic
// block beside one factorisation.
#include "contenders/contenders.hpp"
#include "support/elastic.hpp"
#include "support/solids.hpp"

namespace orthant::bench {
namespace {

template <typename Make>
void add_group(const std::string& name, Eigen::Index m, Make make,
               const std::vector<SparseContender>& contenders) {
  for (const SparseContender& contender : contenders) {
    add_case(name + "/" + std::to_string(m) + "/" + contender.name,
             [=] { return std::vector<Task>{contender.task(instance_of(make(m)))}; });
  }
}

template <typename Make>
void add_cubes(const std::string& name, Make make) {
  for (const Eigen::Index m : {32, 46, 64, 100}) {
    std::vector<SparseContender> contenders{orthant_sparse(), conjugate_gradients()};
#ifdef ORTHANT_BENCH_PETSC
    if (m == 64) {
      for (const SparseContender& peer : petsc_settings(true)) contenders.push_back(peer);
      std::swap(contenders[2], contenders[3]);  // here ICC is the faster, and so goes first
    }
#endif
    add_group(name, m, make, contenders);
  }
}

}  // namespace

void add_suite(const std::vector<std::string>& /*arguments*/) {
  add_cubes("obstacle", [](Eigen::Index m) { return testing::cube(m); });
  add_cubes("hills", testing::cube_with_hills);
  add_cubes("plane", testing::cube_with_plane);
  for (const char* poisson : {"0.3", "0.49", "0.4999"}) {
    add_group(std::string("elastic-") + poisson, 12,
              [=](Eigen::Index m) { return testing::pressed_block(m, std::stod(poisson)); },
              {orthant_sparse(), sparse_factorization()});
  }
}

}  // namespace orthant::bench
