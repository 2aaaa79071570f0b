// How many pivots a problem of a given size is allowed.
#pragma once

#include <orthant/lcp/detail/task.hpp>

namespace orthant::detail {

/// The pivots that a search with no guarantee may take: about a second's arithmetic. For n <= 12
/// that is far more than all the complementary cones need.
template <class Matrix>
Index affordable_pivots(const LcpTask<Matrix>& task) {
  constexpr Index operations = 400'000'000;
  constexpr Index operations_per_row = 40;
  return operations / (Ops<Matrix>::entries(task.M) + operations_per_row * task.size());
}

/// Whether n pivots, one for each row, already exceed affordable_pivots.
template <class Matrix>
bool is_huge(const LcpTask<Matrix>& task) {
  return affordable_pivots(task) < task.size();
}

/// Paths that end take a few pivots a row, and a small problem can afford more. Each pivot costs
/// O(n) at least, so on a huge problem even that is out of reach, and the limit is what a minute
/// allows.
template <class Matrix>
Index pivots_for_one_path(const LcpTask<Matrix>& task) {
  constexpr Index row_visits = 2'000'000'000;
  return std::max(affordable_pivots(task) / 4,
                  std::min(1000 + 30 * task.size(), row_visits / task.size()));
}

}  // namespace orthant::detail
