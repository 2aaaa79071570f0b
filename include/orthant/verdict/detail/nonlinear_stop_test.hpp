// When a nonlinear problem is solved.
#pragma once

#include <orthant/core/detail/compiled.hpp>
#include <orthant/verdict/detail/runaway_test.hpp>
#include <orthant/verdict/detail/snapping.hpp>

namespace orthant::detail {

/// The RowTest costs a few evaluations of F, so it runs only where x may be a solution: where the
/// natural residual is within the tolerance, or x has stopped moving.
template <class Vector>
class NonlinearStopTest final : public StopTest<Vector> {
 public:
  using Scalar = typename Vector::Scalar;

  /// All three must outlive this. Its calls of F are added to `evaluations`.
  NonlinearStopTest(const Function<Vector>& function, const Criteria<Vector>& criteria,
                    int& evaluations)
      : criteria_(criteria),
        probe_(function, criteria.bounds, evaluations),
        rows_(probe_, criteria),
        runaway_(probe_, rows_, criteria) {}

  NonlinearStopTest(const NonlinearStopTest&) = delete;
  NonlinearStopTest& operator=(const NonlinearStopTest&) = delete;

  Judgement<Vector> judge(const Vector& x, const Vector& f, Scalar natural, Look look) override;

 private:
  using Rule = typename Snapping<Vector>::Rule;

  /// A step at the level of rounding may still land on F = 0, so a method gets this many.
  static constexpr int lucky_steps = 3;

  /// The largest change since the last point, as a share of the largest entry.
  Scalar relative_move(const Vector& x) const {
    if (!snapping_.has_previous()) return infinity<Scalar>;
    Scalar move = 0;
    for (Index j = 0; j < x.size(); ++j) {
      move = std::max(move, std::abs(x(j) - snapping_.previous()(j)));
    }
    return move > 0 ? move / largest(x) : 0;
  }

  /// A move of at most this share of x may be a method's last.
  static constexpr Scalar small_move = like_double<Scalar>(1e-8);

  /// If a point fails after such a move, the method is slow and has not stopped. Its moves must
  /// shrink before it counts as stopped again.
  void adjust_last_move(Scalar move, bool was_only_slow) {
    if (move > small_move) last_move_ = small_move;
    if (was_only_slow) last_move_ = std::min(last_move_, std::max(move / 2, epsilon<Scalar>));
  }

  Verdict judge_point(const Vector& x, const Vector& f, bool has_stopped) {
    const Verdict verdict = rows_.judge(x, f, has_stopped);
    return verdict != Verdict::fails && runaway_.has_run_away(x, f) ? Verdict::fails : verdict;
  }

  bool passes_when_snapped(const Vector& x, Rule rule, bool has_stopped) {
    return snapping_.propose(x, criteria_.bounds, rule, criteria_.tolerance, has_stopped,
                             snapped_x_) &&
           probe_.evaluate(snapped_x_, snapped_f_) &&
           judge_point(snapped_x_, snapped_f_, has_stopped) == Verdict::passes;
  }

  const Criteria<Vector>& criteria_;
  Probe<Vector> probe_;
  RowTest<Vector> rows_;
  RunawayTest<Vector> runaway_;
  Snapping<Vector> snapping_;
  Vector snapped_x_, snapped_f_;
  Verdict verdict_ = Verdict::fails;  // on the last point
  bool is_snapped_ = false;

  int steps_at_rounding_ = 0;
  Scalar last_move_ = small_move;  // the largest move that counts as stopping
};

template <class Vector>
Judgement<Vector> NonlinearStopTest<Vector>::judge(const Vector& x, const Vector& f, Scalar natural,
                                                   Look look) {
  if (x.size() == 0) return {Verdict::passes, x, f};
  if (!(natural < infinity<Scalar>)) return {Verdict::fails, x, f};
  if (!snapping_.has_previous()) runaway_.start_from(f);
  const Scalar move = relative_move(x);
  if (move > 0 || look == Look::close) {
    const bool has_stopped = look == Look::close || move <= last_move_;
    const bool is_candidate = has_stopped || natural <= criteria_.tolerance;
    verdict_ = is_candidate ? judge_point(x, f, has_stopped) : Verdict::fails;
    adjust_last_move(move, look == Look::quick && has_stopped && verdict_ == Verdict::fails);
    is_snapped_ = is_candidate && verdict_ != Verdict::passes &&
                  (passes_when_snapped(x, Rule::unsettled, has_stopped) ||
                   passes_when_snapped(x, Rule::close, has_stopped));
    if (verdict_ == Verdict::limited_by_rounding && look == Look::quick &&
        ++steps_at_rounding_ < lucky_steps) {
      verdict_ = Verdict::fails;
    }
    snapping_.remember(x);
  }
  if (is_snapped_) return {Verdict::passes, snapped_x_, snapped_f_};
  return {verdict_, x, f};
}

ORTHANT_DENSE_INSTANCE(class NonlinearStopTest<Eigen::VectorXd>);

}  // namespace orthant::detail
