// The signs that a monotone matrix has, and the signs of equations that would give them to M.
#pragma once

#include <orthant/core/detail/index_list.hpp>
#include <orthant/linalg/detail/ops.hpp>

namespace orthant::detail {

/// A monotone M has no negative diagonal entry, and opposite signs in the row and the column of a
/// zero one. Friction problems and games fail this test, which no scaling affects.
template <class Matrix>
bool may_be_monotone(const Matrix& m) {
  using Scalar = typename Matrix::Scalar;
  if (m.diagonal().minCoeff() > 0) return true;
  bool plausible = true;
  Ops<Matrix>::for_each_entry(m, [&](Index i, Index j, Scalar value) {
    if (value == 0 || !plausible || (m.coeff(i, i) > 0 && m.coeff(j, j) > 0)) return;
    plausible = value > 0 ? m.coeff(j, i) < 0 : m.coeff(j, i) > 0;
  });
  return plausible;
}

/// Chooses the sign of each free row so that m may pass that test, if any choice does. Bounded rows
/// keep theirs, a diagonal entry decides its own, and the rest spread from those to their
/// neighbours. `queue` is workspace.
template <class Matrix, class Vector, std::predicate<Index> IsFree>
void choose_signs(const Matrix& m, const IsFree& is_free, Vector& sign, IndexList<Vector>& queue) {
  using Scalar = typename Matrix::Scalar;
  const Index n = m.cols();
  sign.setZero(n);
  queue.reset(n);
  const auto decide = [&](Index i, bool keeps) {
    sign(i) = keeps ? 1 : -1;
    queue.push_back(i);
  };
  for (Index i = 0; i < n; ++i) {
    if (!is_free(i) || m.coeff(i, i) != 0) decide(i, !is_free(i) || m.coeff(i, i) > 0);
  }
  for (Index next = 0, root = 0; next < n; ++next) {
    if (next == queue.size()) {
      while (sign(root) != 0) ++root;
      decide(root, true);
    }
    const Index j = queue[next];
    Ops<Matrix>::for_each_in_column(m, j, [&](Index i, Scalar value) {
      if (value != 0 && sign(i) == 0) decide(i, (value > 0) != (sign(j) * m.coeff(j, i) > 0));
    });
  }
}

}  // namespace orthant::detail
