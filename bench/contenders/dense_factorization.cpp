#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <cmath>
#include <memory>

#include "contenders/contenders.hpp"

namespace orthant::bench {

DenseContender dense_factorization() {
  const auto llt = std::make_shared<Eigen::LLT<Eigen::MatrixXd>>();
  const auto lu = std::make_shared<Eigen::PartialPivLU<Eigen::MatrixXd>>();
  const auto prepare = [llt, lu](const DenseInstance& instance) -> Solve {
    // The shift costs nothing, and keeps Cholesky from stopping early on a singular M.
    Eigen::MatrixXd m = instance.m;
    m.diagonal().array() += 1.0;
    if (m == m.transpose()) {
      return
          [llt, m](Eigen::VectorXd&) { return Outcome{llt->compute(m).info() == Eigen::Success}; };
    }
    return [lu, m](Eigen::VectorXd&) {
      return Outcome{std::isfinite(lu->compute(m).matrixLU().trace())};
    };
  };
  return {"factorization", prepare, false};
}

}  // namespace orthant::bench
