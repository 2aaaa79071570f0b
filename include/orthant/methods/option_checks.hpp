// The ranges that the methods' options have. Each check ends the solve with invalid_input.
#pragma once

#include <orthant/core/monitor.hpp>

namespace orthant::detail {

template <class Vector>
void require_fraction(Monitor<Vector>& monitor, const char* name, typename Vector::Scalar value) {
  monitor.require_option(value > 0 && value < typename Vector::Scalar(1), name, value,
                         "above 0 and below 1");
}

template <class Vector>
void require_positive(Monitor<Vector>& monitor, const char* name, typename Vector::Scalar value) {
  monitor.require_option(value > 0 && std::isfinite(value), name, value, "positive and finite");
}

template <class Vector>
void require_nonnegative(Monitor<Vector>& monitor, const char* name,
                         typename Vector::Scalar value) {
  monitor.require_option(value >= 0 && std::isfinite(value), name, value, "finite and at least 0");
}

/// For the factor by which a line search shortens its step. Nearer to 1, a search that fails
/// would take thousands of evaluations to say so.
template <class Vector>
void require_backtracking_factor(Monitor<Vector>& monitor, const char* name,
                                 typename Vector::Scalar value) {
  monitor.require_option(value > 0 && value <= typename Vector::Scalar(0.95), name, value,
                         "above 0 and at most 0.95");
}

}  // namespace orthant::detail
