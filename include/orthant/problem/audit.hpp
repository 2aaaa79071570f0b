// The stop test's close look at a doubtful point of an LCP.
#pragma once

#include <orthant/core/stop_test.hpp>
#include <orthant/linalg/ops.hpp>
#include <orthant/problem/lcp.hpp>

namespace orthant::detail {

template <class Matrix, class Vector>
void evaluate_accurately(const Lcp<Matrix>& lcp, const Vector& x, AccurateRows<Vector>& rows) {
  rows.start_from(lcp.q);
  Ops<Matrix>::for_each_entry(lcp.M, [&](Index i, Index j, typename Matrix::Scalar value) {
    if (value != 0 && x(j) != 0) rows.add(i, value, x(j));
  });
}

/// The representative of i in a union-find forest.
template <class Parents>
Index root_of(Parents& parent, Index i) {
  while (parent(i) != i) i = parent(i) = parent(parent(i));
  return i;
}

/// A row's load is q_i and the terms of the variables on a bound. Active rows that share a free
/// variable form a group, and the group's loads explain how large its variables can be.
template <class Matrix, class Vector>
void take_audit(StopTest<Vector>& test, const Vector& x) {
  using Scalar = typename Vector::Scalar;
  const auto& lcp = *static_cast<const Lcp<Matrix>*>(test.units.problem);
  Audit<Vector>& audit = test.audit;
  evaluate_accurately(lcp, x, audit.rows);
  const auto is_free = [&](Index j) { return test.lower(j) < x(j) && x(j) < test.upper(j); };
  const auto is_active = [&](Index i) {
    return std::abs(audit.rows.value(i)) <= std::max(test.row_rounding(i), test.row_tolerance(i));
  };
  Vector& load = audit.explained = lcp.q.cwiseAbs();
  for (Index i = 0; i < x.size(); ++i) audit.group(i) = i;
  Ops<Matrix>::for_each_entry(lcp.M, [&](Index i, Index j, Scalar value) {
    if (value == 0 || x(j) == 0) return;
    if (!is_free(j)) {
      load(i) += std::abs(value * x(j));
    } else if (is_active(i)) {
      const Index root = root_of(audit.group, j);
      audit.group(root_of(audit.group, i)) = root;
    }
  });
  const Vector& norm = test.units.row_norm;
  audit.group_move.setZero();
  for (Index i = 0; i < x.size(); ++i) {
    Scalar& move = audit.group_move(root_of(audit.group, i));
    if (norm(i) > 0 && is_active(i)) move = std::max(move, load(i) / norm(i));
  }
  for (Index i = 0; i < x.size(); ++i) {
    // A group with no load at all is solved by 0, so it hides no infeasibility.
    const Scalar move = audit.group_move(root_of(audit.group, i));
    load(i) = move > 0 ? std::min(norm(i) * move, test.units.f_size) : test.units.row_size(i);
  }
}

}  // namespace orthant::detail
