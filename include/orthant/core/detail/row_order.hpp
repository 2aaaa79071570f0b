// Another order, and other signs, for the rows of a problem.
#pragma once

#include <orthant/core/detail/types.hpp>

namespace orthant::detail {

/// Row k in the new order is sign(k) times the caller's row source(k).
template <class Vector>
struct RowOrder {
  ArrayOf<Index, Vector> source;
  Vector sign;

  void arrange(const Vector& given, Vector& arranged) const {
    arranged.resize(given.size());
    for (Index k = 0; k < given.size(); ++k) arranged(k) = sign(k) * given(source(k));
  }

  void restore(const Vector& arranged, Vector& given) const {
    given.resize(arranged.size());
    for (Index k = 0; k < arranged.size(); ++k) given(source(k)) = sign(k) * arranged(k);
  }
};

}  // namespace orthant::detail
