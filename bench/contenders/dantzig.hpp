// The calling convention of the Open Dynamics Engine's Dantzig solver, which Bullet and DART carry.
#pragma once

#include <Eigen/Core>
#include <memory>
#include <string>
#include <utility>

#include "contenders/contenders.hpp"

namespace orthant::bench {

/// The solver overwrites all of these, so each solve works on a copy.
struct DantzigInput {
  Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> a;
  Eigen::VectorXd b, lower, upper;
  Eigen::VectorXi findex;

  int* findex_or_null() { return findex.size() > 0 ? findex.data() : nullptr; }
};

/// `row_stride(n)` gives the length of a stored row; `run(n, input, x, w)` calls the solver.
template <typename Stride, typename Run>
DenseContender dantzig(std::string name, Stride row_stride, Run run) {
  const auto copy = std::make_shared<DantzigInput>();
  const auto w = std::make_shared<Eigen::VectorXd>();
  return {std::move(name), [=](const DenseInstance& instance) -> Solve {
            const auto n = static_cast<int>(instance.q.size());
            DantzigInput input{{}, -instance.q, instance.lower, instance.upper, instance.findex};
            input.a.setZero(n, row_stride(n));
            input.a.leftCols(n) = instance.m;
            return [=](Eigen::VectorXd& x) {
              *copy = input;
              w->resize(n);
              return Outcome{run(n, *copy, x.data(), w->data())};
            };
          }};
}

}  // namespace orthant::bench
