// A problem type and an inner LCP solver of your own. Neither inherits from anything: each only
// has the members that its concept asks for.
#include <orthant/orthant.hpp>

#include <cstdlib>
#include <iostream>

namespace {

/// Bodies joined by linear springs, each also held by a cubic spring and kept off a wall at 0.
struct Springs {
  using Vector = Eigen::VectorXd;
  using Matrix = Eigen::MatrixXd;

  Matrix stiffness;
  Vector load;

  Eigen::Index size() const { return load.size(); }

  void evaluate(const Vector& x, Vector& f) const {
    f = stiffness * x + x.array().cube().matrix() - load;
  }

  void jacobian(const Vector& x, Matrix& j) const {
    j = stiffness;
    j.diagonal() += 3 * x.cwiseAbs2();
  }
};

/// Projected Jacobi iteration, which converges when the diagonal dominates.
struct Jacobi {
  struct Answer {
    Eigen::VectorXd x;
    bool converged = false;
    bool solved() const { return converged; }
  };

  int max_sweeps = 1000;

  Answer solve(const orthant::Lcp<Eigen::MatrixXd>& lcp, const Eigen::VectorXd& start) const {
    Answer answer{start};
    for (int sweep = 0; sweep < max_sweeps && !answer.converged; ++sweep) {
      const Eigen::VectorXd f = lcp.M * answer.x + lcp.q;
      answer.converged = orthant::natural_residual(answer.x, f, lcp.lower, lcp.upper) < 1e-12;
      answer.x -= f.cwiseQuotient(lcp.M.diagonal());
      answer.x = answer.x.cwiseMax(lcp.lower).cwiseMin(lcp.upper);
    }
    return answer;
  }
};

static_assert(orthant::DifferentiableProblem<Springs>);
static_assert(orthant::LcpSolver<Jacobi>);

}  // namespace

int main() {
  const Springs springs{Eigen::MatrixXd{{3, -1, 0}, {-1, 3, -1}, {0, -1, 3}},
                        Eigen::Vector3d{13, 2, -5}};
  orthant::SolodovSvaiter<Eigen::MatrixXd, Jacobi> solver;
  const auto& result = solver.solve(springs);
  std::cout << result << "\nx = " << result.x.transpose() << '\n';

  // At (2, 1, 0) the first two bodies balance, and the wall pushes the third with a force of 4.
  const bool right = result.solved() && result.x.isApprox(Eigen::Vector3d{2, 1, 0}, 1e-7);
  return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
