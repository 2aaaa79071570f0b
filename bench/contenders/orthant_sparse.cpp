#include <orthant/orthant.hpp>
#include <orthant/sparse.hpp>

#include "contenders/contenders.hpp"
#include "contenders/orthant.hpp"

namespace orthant::bench {

SparseContender orthant_sparse() {
  using Matrix = Eigen::SparseMatrix<double>;
  return contender<Solver<Matrix>, Matrix>("orthant-sparse");
}

}  // namespace orthant::bench
