// The textbook rewriting of general bounds as y >= 0, for peers that take nothing else.
#pragma once

#include <Eigen/Core>
#include <Eigen/LU>
#include <cmath>
#include <vector>

#include "contenders/contenders.hpp"

namespace orthant::bench {

/// A bounded variable becomes its distance from a bound, with a multiplier if it has a second.
/// Free variables are eliminated or, if their block is singular, split into two parts each.
class StandardForm {
 public:
  explicit StandardForm(const DenseInstance& original)
      : origin_(Eigen::VectorXd::Zero(original.q.size())) {
    std::vector<Eigen::Index> unbounded;
    for (Eigen::Index i = 0; i < origin_.size(); ++i) {
      const double lower = original.lower[i];
      const double upper = original.upper[i];
      if (std::isfinite(lower) || std::isfinite(upper)) {
        origin_[i] = std::isfinite(lower) ? lower : upper;
        parts_.push_back({i, std::isfinite(lower) ? 1.0 : -1.0, upper - lower});
      } else {
        unbounded.push_back(i);
      }
    }
    const auto free = Eigen::VectorX<Eigen::Index>::Map(unbounded.data(), std::ssize(unbounded));
    Eigen::FullPivLU<Eigen::MatrixXd> block;
    const bool eliminate = free.size() > 0 && block.compute(original.m(free, free)).isInvertible();
    if (!eliminate) {
      for (const Eigen::Index i : unbounded) parts_.insert(parts_.end(), {{i, 1.0}, {i, -1.0}});
    }
    const Eigen::MatrixXd rows = selection().transpose();
    basis_ = rows.transpose();
    if (eliminate) {
      const Eigen::MatrixXd equations = original.m(free, Eigen::indexing::all);
      basis_(free, Eigen::indexing::all) = -block.solve(equations * basis_).eval();
      origin_(free) = -block.solve(equations * origin_ + original.q(free)).eval();
    }
    add_multipliers(rows * original.m * basis_, rows * (original.m * origin_ + original.q));
  }

  const DenseInstance& instance() const { return instance_; }

  /// The original problem's x, from this one's y.
  void recover(const Eigen::VectorXd& y, Eigen::VectorXd& x) const {
    x.noalias() = origin_ + basis_ * y.head(basis_.cols());
  }

 private:
  struct Part {
    Eigen::Index variable;
    double sign;
    double width = infinity;
  };

  Eigen::MatrixXd selection() const {
    Eigen::MatrixXd signs =
        Eigen::MatrixXd::Zero(origin_.size(), static_cast<Eigen::Index>(parts_.size()));
    Eigen::Index k = 0;
    for (const Part& part : parts_) signs(part.variable, k++) = part.sign;
    return signs;
  }

  void add_multipliers(const Eigen::MatrixXd& m, const Eigen::VectorXd& q) {
    Eigen::Index n = q.size();
    for (const Part& part : parts_) n += std::isfinite(part.width) ? 1 : 0;
    instance_ = {Eigen::MatrixXd::Zero(n, n), Eigen::VectorXd(n), Eigen::VectorXd::Zero(n),
                 Eigen::VectorXd::Constant(n, infinity)};
    instance_.m.topLeftCorner(q.size(), q.size()) = m;
    instance_.q.head(q.size()) = q;
    for (Eigen::Index k = 0, multiplier = q.size(); k < q.size(); ++k) {
      const double width = parts_[static_cast<std::size_t>(k)].width;
      if (!std::isfinite(width)) continue;
      instance_.m(k, multiplier) = 1.0;
      instance_.m(multiplier, k) = -1.0;
      instance_.q[multiplier++] = width;
    }
  }

  std::vector<Part> parts_;
  Eigen::VectorXd origin_;  // x = origin_ + basis_ y
  Eigen::MatrixXd basis_;
  DenseInstance instance_;
};

}  // namespace orthant::bench
