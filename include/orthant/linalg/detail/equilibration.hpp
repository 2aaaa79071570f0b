// Factors that bring the largest entry of each row and column near 1.
#pragma once

#include <orthant/linalg/detail/ops.hpp>

namespace orthant::detail {

/// Ruiz's iteration (2001), from the given factors. It keeps a symmetric scaling symmetric. The
/// last two vectors are workspace.
template <class Matrix, class Vector>
void equilibrate(const Matrix& m, Vector& rows, Vector& columns, Vector& row_peak,
                 Vector& column_peak) {
  using Scalar = typename Matrix::Scalar;
  constexpr int most_passes = 12;  // each halves the logarithm of the imbalance
  const auto is_off = [](Scalar peak) { return peak > 4 || (peak > 0 && peak < Scalar(0.25)); };
  for (int pass = 0; pass < most_passes; ++pass) {
    row_peak.setZero(m.rows());
    column_peak.setZero(m.rows());
    Ops<Matrix>::for_each_entry(m, [&](Index i, Index j, Scalar value) {
      if (value == 0) return;
      const Scalar size = std::abs(value) * rows(i) * columns(j);
      row_peak(i) = std::max(row_peak(i), size);
      column_peak(j) = std::max(column_peak(j), size);
    });
    if (std::none_of(row_peak.begin(), row_peak.end(), is_off) &&
        std::none_of(column_peak.begin(), column_peak.end(), is_off))
      return;
    for (Index i = 0; i < m.rows(); ++i) {
      if (row_peak(i) > 0) rows(i) /= std::sqrt(row_peak(i));
      if (column_peak(i) > 0) columns(i) /= std::sqrt(column_peak(i));
    }
  }
}

}  // namespace orthant::detail
