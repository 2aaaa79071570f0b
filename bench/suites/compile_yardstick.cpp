// The file that the compile time of the README's example is compared with.
#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <iostream>

int main() {
  const Eigen::MatrixXd m{{2.0, 1.0}, {1.0, 2.0}};
  const Eigen::VectorXd q{{-1.0, 1.0}};
  const Eigen::VectorXd by_cholesky = Eigen::LLT<Eigen::MatrixXd>(m).solve(q);
  const Eigen::VectorXd by_lu = Eigen::PartialPivLU<Eigen::MatrixXd>(m).solve(q);
  std::cout << by_cholesky[0] << ' ' << by_lu[0] << '\n';
}
