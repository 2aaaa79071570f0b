// A point and F there.
#pragma once

namespace orthant::detail {

template <class Vector>
struct Point {
  Vector x, f;
};

}  // namespace orthant::detail
