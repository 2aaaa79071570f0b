#include <orthant/orthant.hpp>

int main() {
  const Eigen::MatrixXd m{{2.0, 1.0}, {1.0, 2.0}};
  const Eigen::VectorXd q{{-1.0, 1.0}};
  const auto result = orthant::solve(orthant::Lcp{m, q});
  return result.solved() && (result.x - Eigen::Vector2d(0.5, 0.0)).norm() < 1e-8 ? 0 : 1;
}
