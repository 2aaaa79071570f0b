// Brings a sparse factorisation that has no ordering of its own before the budget.
#pragma once

#include <orthant/core/detail/factor_budget.hpp>
#include <orthant/linalg/detail/sparse/ordered_pattern.hpp>

namespace orthant::detail {

template <class Matrix>
class FactorCost {
 public:
  /// Whether the time limit could matter, which it cannot if even a dense matrix would fit.
  static bool may_exceed(const FactorBudget& budget, Index n) {
    return std::pow(static_cast<double>(n), 3) > budget.affordable_operations();
  }

  /// For a factorisation that takes `factor` times the operations of Cholesky's on the pattern of
  /// a + a'. a is compressed, with its diagonal stored.
  bool admit(const Matrix& a, double factor, FactorBudget& budget) {
    if (!may_exceed(budget, a.rows())) return budget.admit();
    pattern_.update(a);
    pattern_.order(a);
    return budget.admit(factor * pattern_.operations(budget.affordable_operations()));
  }

 private:
  OrderedPattern<Matrix> pattern_;
};

}  // namespace orthant::detail
