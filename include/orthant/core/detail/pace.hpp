// Decides between going on with a stage and giving way to the next.
#pragma once

#include <orthant/core/detail/work_budget.hpp>

namespace orthant::detail {

/// A stage goes on while its error falls at a pace that promises to finish sooner than the next
/// stage would. Where nothing can be promised, it still gets a share of what the next would cost.
class Pace {
 public:
  /// Counts the work beyond what had been spent `before`. The budget must outlive this.
  Pace(const WorkBudget& budget, double before) : budget_(budget), before_(before) {}

  double spent() const { return budget_.spent() - before_; }

  /// Whether a step removes a third of the error. There can be only few such steps.
  static bool is_leap(double before, double after) { return 3 * after <= 2 * before; }

  /// The error after each step, in units in which 1 means finished; infinite if it is not known.
  void observe(double error) {
    has_leapt_ = least_ < infinity<double> && is_leap(least_, error);
    if (error < infinity<double>) most_ = std::max(most_, error);
    least_ = std::min(least_, error);
  }

  /// The stage goes on if the next would cost more than this. A leap from the least error so far
  /// always earns another step.
  double bid() const {
    if (has_leapt_) return 0;
    const double promised =
        least_ < most_ ? std::log(most_) / std::log(most_ / least_) : infinity<double>;
    return spent() * std::min(promised, 1 / share_on_trust);
  }

 private:
  /// What is lost, beside the next stage's work, on a stage that gets nowhere.
  static constexpr double share_on_trust = 0.2;

  const WorkBudget& budget_;
  double before_;
  bool has_leapt_ = false;
  double most_ = 1, least_ = infinity<double>;
};

}  // namespace orthant::detail
