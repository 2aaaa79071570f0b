// Another order for the variables of a problem, and another order and other signs for its rows.
#pragma once

#include <orthant/core/detail/types.hpp>

namespace orthant::detail {

template <class Vector>
struct Order {
  /// Variable k in the new order is the caller's variable(k), and row k is sign(k) times the
  /// caller's row(k).
  ArrayOf<Index, Vector> variable, row;
  Vector sign;

  /// Each of these four works in place. `work` is workspace.
  void arrange_variables(Vector& x, Vector& work) const {
    work = x;
    for (Index k = 0; k < x.size(); ++k) x(k) = work(variable(k));
  }

  void restore_variables(Vector& x, Vector& work) const {
    work = x;
    for (Index k = 0; k < x.size(); ++k) x(variable(k)) = work(k);
  }

  void arrange_rows(Vector& f, Vector& work) const {
    work = f;
    for (Index k = 0; k < f.size(); ++k) f(k) = sign(k) * work(row(k));
  }

  void restore_rows(Vector& f, Vector& work) const {
    work = f;
    for (Index k = 0; k < f.size(); ++k) f(row(k)) = sign(k) * work(k);
  }
};

}  // namespace orthant::detail
