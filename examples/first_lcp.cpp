// A first linear complementarity problem: find x >= 0 with M x + q >= 0 and, in each row, one of
// the two equal to 0.
#include <orthant/orthant.hpp>

#include <cstdlib>
#include <iostream>

int main() {
  const Eigen::MatrixXd M{{2, 1}, {1, 2}};
  const Eigen::Vector2d q{-4, 1};
  orthant::Lcp lcp{M, q};

  const auto result = orthant::solve(lcp);
  std::cout << result << "\nx = " << result.x.transpose() << '\n';

  // The problem owns its data: cap x[0] at 1, free x[1], and solve again from the last answer.
  lcp.upper[0] = 1;
  lcp.lower[1] = -1e20;
  const auto bounded = orthant::solve(lcp, result.x);
  std::cout << bounded << "\nx = " << bounded.x.transpose() << '\n';

  const bool right = result.solved() && result.x.isApprox(Eigen::Vector2d{2, 0}, 1e-7) &&
                     bounded.solved() && bounded.x.isApprox(Eigen::Vector2d{1, -1}, 1e-7);
  return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
