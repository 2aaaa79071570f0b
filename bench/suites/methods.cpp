// Every method on the random dense families.
#include <orthant/orthant.hpp>

#include "contenders/orthant.hpp"
#include "suites/families.hpp"

namespace orthant::bench {

void add_suite(const std::vector<std::string>& /*arguments*/) {
  constexpr Eigen::Index n = 128;
  const std::vector<DenseContender> methods{contender<Solver<>>("auto"),
                                            contender<BlockPivoting<>>("block-pivoting"),
                                            contender<Lemke<>>("lemke"),
                                            contender<InteriorPoint<>>("interior-point"),
                                            contender<GaussSeidel<>>("gauss-seidel"),
                                            contender<SolodovSvaiter<>>("solodov-svaiter"),
                                            contender<ProjectionFilter<>>("projection-filter"),
                                            contender<FilterSqp<>>("filter-sqp"),
                                            contender<InexactLqp<>>("lqp"),
                                            contender<FeasibleNewton<>>("feasible-newton")};
  for (const Family& family : random_families()) {
    for (const DenseContender& method : methods) add_family_case(family, n, method);
  }
}

}  // namespace orthant::bench
