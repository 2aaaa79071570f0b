#include <orthant/strategy/solver.hpp>

#include "contenders/contenders.hpp"
#include "contenders/orthant.hpp"

namespace orthant::bench {

DenseContender orthant_dense() { return contender<Solver<Eigen::MatrixXd>>("orthant"); }

}  // namespace orthant::bench
