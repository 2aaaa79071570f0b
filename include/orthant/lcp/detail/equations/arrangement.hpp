// Undoes the accidents of how a problem's equations were written down.
#pragma once

#include <orthant/lcp/detail/equations/pairing.hpp>
#include <orthant/lcp/detail/equations/signs.hpp>
#include <orthant/lcp/detail/task.hpp>
#include <orthant/verdict/detail/linear_stop_test.hpp>

namespace orthant::detail {

/// The row of a free variable is an equation, so its sign and its place among the others mean
/// nothing. But only with the right ones do optimality conditions show that they are monotone and
/// symmetric, on which the quick stages depend.
template <class Matrix>
class Arrangement {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = VectorOf<Matrix>;
  using Task = LcpTask<Matrix>;

  void reserve(Index n) {
    Ops<Matrix>::reserve(m_, n);
    pairing_.reserve(n);
    queue_.reset(n);
    resize_all(n, q_, work_, order_.source, order_.sign, place_);
  }

  /// Calls solve(task) on the problem in its best order. The monitor still reports in the caller's.
  template <std::invocable<const Task&> Solve>
  void with_best_order(const Task& task, const Solve& solve) {
    if (!find(task)) return solve(task);
    Units<Vector>& units = task.monitor.criteria.units;
    const auto reorder_units = [&](auto direction) {
      for (Vector* sizes : {&units.row_norm, &units.row_size}) {
        (order_.*direction)(*sizes, work_);
        *sizes = work_.cwiseAbs();
      }
    };
    reorder_units(&RowOrder<Vector>::arrange);
    LinearStopTest<Matrix, Vector> test(m_, q_, task.monitor.criteria);
    task.monitor.in_order(order_, test, work_, [&] { solve(Task{m_, q_, task.monitor}); });
    reorder_units(&RowOrder<Vector>::restore);
  }

 private:
  /// True if another order, which is then in m_ and q_, may be monotone where the given one is not.
  bool find(const Task& task) {
    const auto is_free = [&](Index i) {
      return task.lower()(i) == -infinity<Scalar> && task.upper()(i) == infinity<Scalar>;
    };
    const bool any_free =
        (task.lower().cwiseAbs().cwiseMin(task.upper().cwiseAbs())).maxCoeff() == infinity<Scalar>;
    if (!any_free || may_be_monotone(task.M)) return false;
    reserve(task.size());
    for (Index k = 0; k < task.size(); ++k) order_.source(k) = k;
    if (fits_with_signs(task, is_free)) return true;
    for (const Likeness likeness : {Likeness::magnitudes, Likeness::pattern}) {
      m_ = task.M.transpose();
      if (pairing_.find(task.M, m_, likeness, is_free, order_.source) &&
          fits_with_signs(task, is_free)) {
        return true;
      }
    }
    return false;
  }

  template <class IsFree>
  bool fits_with_signs(const Task& task, const IsFree& is_free) {
    for (Index k = 0; k < task.size(); ++k) place_(order_.source(k)) = k;
    Ops<Matrix>::assemble(m_, task.size(), [&](const auto& add) {
      Ops<Matrix>::for_each_entry(
          task.M, [&](Index i, Index j, Scalar value) { add(place_(i), j, value); });
    });
    choose_signs(m_, is_free, order_.sign, queue_);
    Ops<Matrix>::for_each_entry(m_,
                                [&](Index i, Index, Scalar& value) { value *= order_.sign(i); });
    order_.arrange(task.q, q_);
    return may_be_monotone(m_) && is_mostly_mirrored();
  }

  /// Signs can make any full diagonal positive, so that alone is no reason to change them.
  bool is_mostly_mirrored() const {
    Index balance = 0;
    Ops<Matrix>::for_each_entry(m_, [&](Index i, Index j, Scalar value) {
      if (value != 0 && i != j) balance += m_.coeff(j, i) != 0 ? 1 : -1;
    });
    return balance >= 0;
  }

  Matrix m_;
  Vector q_, work_;
  RowOrder<Vector> order_;
  ArrayOf<Index, Matrix> place_;  // of each of the caller's rows
  Pairing<Matrix> pairing_;
  IndexList<Vector> queue_;
};

}  // namespace orthant::detail
