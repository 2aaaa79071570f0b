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

  /// The error after each step, in units in which 1 means finished; infinite if it is not known.
  void observe(double error) {
    has_leapt_ = least_ < infinity<double> && 3 * error <= 2 * least_;
    if (error < infinity<double>) most_ = std::max(most_, error);
    least_ = std::min(least_, error);
  }

  /// The stage goes on if the next would cost more than this. A step that removes a third of the
  /// least error so far always earns another, since there can be only few such.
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
