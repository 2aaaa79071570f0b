// The methods that engineers and quants write for themselves, as yardsticks. Uses none of Orthant.
#pragma once

#include <Eigen/SparseCholesky>

#include "contenders/contenders.hpp"

namespace orthant::bench {

/// The primal-dual active set method (Hintermueller, Ito and Kunisch 2002), for lower bounds and an
/// M that is symmetric but for the sign of its multipliers' rows. Held rows stay in the pattern,
/// which is analysed once, and the factors are kept while the active set stays.
class PrimalDualActiveSet {
 public:
  explicit PrimalDualActiveSet(const Eigen::SparseMatrix<double>& m)
      : sign_((m.diagonal().array() > 0).select(1, -Eigen::VectorXd::Ones(m.rows()))) {
    // A multiplier needs some pivot, and refinement takes it out again.
    const Eigen::VectorXd shift = 1e-9 * (sign_.array() - 1);
    symmetric_ = sign_.asDiagonal() * m;
    symmetric_ += Eigen::SparseMatrix<double>(shift.asDiagonal());
    factors_.analyzePattern(symmetric_);
  }

  /// Solves from x and the last active set, and adds to the outcome's counts. False if it does not
  /// settle.
  bool solve(const SparseInstance& problem, Eigen::VectorXd& x, Outcome& outcome) {
    constexpr int most_steps = 100;
    const int refinements = sign_.minCoeff() < 0 ? 2 : 1;
    Eigen::VectorXd f = problem.m * x + problem.q;
    for (int step = 0; step < most_steps; ++step) {
      const bool resumes = step == 0 && held_.size() > 0;
      const Mask held = resumes ? held_ : Mask((x - f).array() <= problem.lower.array());
      const bool is_new = held_.size() == 0 || (held != held_).any();
      if (!is_new && step > 0) return true;
      if (is_new) factorize(held, outcome);
      x = held.select(problem.lower, x);
      for (int pass = 0; pass < refinements; ++pass) {
        f = problem.m * x + problem.q;
        x -= factors_.solve(Eigen::VectorXd(held.select(0, sign_.cwiseProduct(f))));
      }
      f = problem.m * x + problem.q;
    }
    return false;
  }

 private:
  using Mask = Eigen::ArrayX<bool>;

  void factorize(const Mask& held, Outcome& outcome) {
    held_ = held;
    Eigen::SparseMatrix<double> block = symmetric_;
    for (Eigen::Index j = 0; j < block.cols(); ++j) {
      for (Eigen::SparseMatrix<double>::InnerIterator it(block, j); it; ++it) {
        if (held(j) || held(it.row())) it.valueRef() = it.row() == j ? 1 : 0;
      }
    }
    factors_.factorize(block);
    ++outcome.factorizations;
  }

  Eigen::VectorXd sign_;
  Eigen::SparseMatrix<double> symmetric_;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors_;
  Mask held_;
};

/// Projected over-relaxation (Cryer 1971) from x, for lower bounds, until no row is off by more
/// than the tolerance when its turn comes. Returns the number of sweeps.
inline int over_relax(const Eigen::SparseMatrix<double, Eigen::RowMajor>& m,
                      const Eigen::VectorXd& q, const Eigen::VectorXd& lower, double omega,
                      double tolerance, Eigen::VectorXd& x) {
  const Eigen::VectorXd step = omega * m.diagonal().cwiseInverse();
  int sweeps = 0;
  for (double worst = infinity; worst > tolerance; ++sweeps) {
    worst = 0;
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      const double f = m.row(i).dot(x) + q(i);
      worst = std::max(worst, std::abs(std::min(f, x(i) - lower(i))));
      x(i) = std::max(lower(i), x(i) - step(i) * f);
    }
  }
  return sweeps;
}

}  // namespace orthant::bench
