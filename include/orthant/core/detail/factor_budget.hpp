// Counts factorisations, and refuses one that the time limit leaves no room for.
#pragma once

#include <orthant/core/detail/types.hpp>

#include <chrono>

namespace orthant::detail {

/// How a sparse system may be solved, from the quickest way to the safest.
enum class Caution { may_iterate, must_factorize, must_pivot };

class FactorBudget {
 public:
  using Clock = std::chrono::steady_clock;

  /// Raised once a block has shown that the quicker ways do not suit this problem.
  Caution caution = Caution::may_iterate;

  /// Starts a solve at that time. `count` must outlive it.
  void begin(int& count, Clock::time_point started, double time_limit) {
    count_ = &count;
    started_ = started;
    time_limit_ = time_limit;
    has_refused_ = false;
    caution = Caution::may_iterate;
  }

  bool is_timed() const { return time_limit_ < infinity<double>; }
  bool has_refused() const { return has_refused_; }

  double seconds_left() const {
    if (!is_timed()) return infinity<double>;
    return time_limit_ - std::chrono::duration<double>(Clock::now() - started_).count();
  }

  /// The most multiplications that a sparse factorisation could make in the time that is left.
  double affordable_operations() const {
    // Several times what Eigen's sparse factorisations reach, so that only the hopeless are
    // refused.
    constexpr double operations_per_second = 1e10;
    return operations_per_second * seconds_left();
  }

  /// Counts a factorisation of that many operations, unless it cannot be afforded.
  bool admit(double operations = 0) {
    if (operations > 0 && operations > affordable_operations()) refuse();
    if (!has_refused_) ++*count_;
    return !has_refused_;
  }

  void refuse() { has_refused_ = true; }

 private:
  int* count_ = nullptr;
  Clock::time_point started_;
  double time_limit_ = infinity<double>;
  bool has_refused_ = false;
};

}  // namespace orthant::detail
