// The linear equations of a contact problem, once it is known which contacts stick and slide.
#pragma once

#include <orthant/contact/detail/contact_task.hpp>
#include <orthant/linalg/detail/block_solver.hpp>

namespace orthant::detail {

/// Linearises Alart and Curnier's equations x = P(z), with z = x - compliance * u and P the
/// projection of CoulombLaw, and eliminates what is known:
///
/// | Group | Unknowns | Equations |
/// |---|---|---|
/// | On a bound, or open | none | |
/// | Between its bounds, or sticking | each row | u = 0 |
/// | Sliding, one row | none: it follows its normal | |
/// | Sliding, a cone | the impulse across the slip; that along it follows the normal | the slip
/// turns to oppose the impulse |
///
/// So the system is no larger than it need be, and is symmetric if M is and nothing slides.
template <class Matrix>
class Face {
 public:
  using Scalar = typename Matrix::Scalar;
  using Vector = VectorOf<Matrix>;
  using Task = ContactTask<Matrix>;

  /// Chooses the face by z, and moves x onto it. Returns whether x moved.
  bool choose(const CoulombLaw<Vector>& law, const Vector& z, Vector& x) {
    resize_all(law.size(), own_, lead_, own_share_, lead_share_, curvature_);
    own_.setConstant(none);
    lead_.setConstant(none);
    count_ = 0;
    before_ = x;
    for (Index i = 0; i < law.size(); ++i) {
      if (law.has_friction(i)) continue;
      const Scalar nearest = clip(z(i), law.bounds.lower(i), law.bounds.upper(i));
      if (nearest == law.bounds.lower(i) || nearest == law.bounds.upper(i)) {
        x(i) = nearest;
      } else {
        set_free(law, i);
      }
    }
    for (Index i = 0; i < law.size(); i += law.width(i)) {
      if (law.has_friction(i)) choose_friction(law, z, i, x);
    }
    return x != before_;
  }

  /// For the matrix M + sigma diag(1 / compliance).
  bool factorize(const Task& task, Scalar sigma, FactorBudget& budget) {
    Ops<Matrix>::assemble(reduced_, count_, [&](const auto& add) {
      for (Index j = 0; j < task.size(); ++j) {
        if (own_(j) != none) add_column(task, j, own_(j), own_share_(j), add);
        if (lead_(j) != none) add_column(task, j, lead_(j), lead_share_(j), add);
      }
    });
    y_ = curvature_.head(count_).array() + sigma;
    system_.rows.fill(count_);
    return system_.factorize(reduced_, y_, budget);
  }

  /// Moves x along the face to where its equations hold, given the velocities u at x.
  bool step(const CoulombLaw<Vector>& law, const Vector& u, Vector& x) {
    y_.setZero(count_);
    for (Index i = 0; i < law.size(); ++i) {
      if (own_(i) != none) y_(own_(i)) += row_share(law, i) * u(i);
    }
    if (!system_.solve(y_)) return false;
    for (Index i = 0; i < law.size(); ++i) {
      if (own_(i) != none) x(i) -= own_share_(i) * y_(own_(i));
      if (lead_(i) != none) x(i) -= lead_share_(i) * y_(lead_(i));
    }
    return true;
  }

 private:
  static constexpr Index none = -1;

  /// The share of u_i in its equation. With the weights, the system has a unit diagonal.
  Scalar row_share(const CoulombLaw<Vector>& law, Index i) const {
    return (own_share_(i) * law.weight(i)) * (law.weight(i) * law.compliance(i));
  }

  template <class Add>
  void add_column(const Task& task, Index j, Index column, Scalar share, const Add& add) const {
    Ops<Matrix>::for_each_in_column(task.M, j, [&](Index i, Scalar value) {
      if (own_(i) != none) add(own_(i), column, row_share(task.law, i) * (value * share));
    });
  }

  void set_free(const CoulombLaw<Vector>& law, Index i) {
    curvature_(count_) = 0;
    own_(i) = count_++;
    own_share_(i) = 1 / law.weight(i);
  }

  void choose_friction(const CoulombLaw<Vector>& law, const Vector& z, Index i, Vector& x) {
    const Index normal = law.normal(i);
    const Index last = i + law.width(i) - 1;
    const Scalar limit = law.mu(i) * (own_(normal) == none ? x(normal) : z(normal));
    const Scalar length = last > i ? law.length(i, z(i), z(last)) : std::abs(z(i));
    for (Index row = i; row <= last; ++row) {
      if (limit == 0) {
        x(row) = 0;
      } else if (length <= limit) {
        set_free(law, row);
      } else {
        const Scalar slope = law.mu(i) * (z(row) / length);
        x(row) = slope * x(normal);
        lead_(row) = own_(normal);
        lead_share_(row) = slope / law.weight(normal);
      }
    }
    if (last == i || limit == 0 || length <= limit) return;
    curvature_(count_) = (length - limit) / limit;
    own_(i) = own_(last) = count_++;
    own_share_(i) = -z(last) / length / law.weight(i);
    own_share_(last) = z(i) / length / law.weight(i);
  }

  // x_i moves by own_share_i y[own_i] + lead_share_i y[lead_i], where y has the unknowns.
  ArrayOf<Index, Vector> own_, lead_;
  Vector own_share_, lead_share_;
  Vector curvature_;  // of the cone, for each unknown across a slip
  Index count_ = 0;
  Vector y_, before_;
  Matrix reduced_;
  BlockSolver<Matrix> system_;
};

}  // namespace orthant::detail
