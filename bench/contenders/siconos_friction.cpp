#include <FrictionContactProblem.h>
#include <Friction_cst.h>
#include <NonSmoothDrivers.h>
#include <NumericsMatrix.h>
#include <SolverOptions.h>
#include <SparseBlockMatrix.h>

#include <memory>

#include "contenders/friction.hpp"

namespace orthant::bench {
namespace {

using Eigen::Index;
using OwnedMatrix = std::unique_ptr<NumericsMatrix, NumericsMatrix* (*)(NumericsMatrix*)>;

/// A problem in Siconos's layout, with one of its solvers. Only NSGS has a version for the plane,
/// so for the others a plane contact gets a third row that nothing acts on.
class FrictionProblem {
 public:
  FrictionProblem(const ContactInstance& instance, int id)
      : instance_(instance),
        width_(id == SICONOS_FRICTION_3D_NSGS ? instance.contacts.width : 3),
        q_(Eigen::VectorXd::Zero(width_ * static_cast<Index>(instance.contacts.mu.size()))),
        r_(q_),
        u_(q_),
        m_(make_matrix(instance.is_sparse || id == SICONOS_FRICTION_3D_NSGS)),
        options_(solver_options_create(width_ == 2 ? SICONOS_FRICTION_2D_NSGS : id),
                 solver_options_delete) {
    for (Index i = 0; i < instance.q.size(); ++i) q_(row_of(i)) = instance.q(i);
    options_->iparam[SICONOS_IPARAM_MAX_ITER] = 10'000'000;  // the time limit stops it
    if (id == SICONOS_FRICTION_3D_ADMM) {
      options_->iparam[SICONOS_FRICTION_3D_ADMM_IPARAM_RHO_STRATEGY] =
          SICONOS_FRICTION_3D_ADMM_RHO_STRATEGY_RESIDUAL_BALANCING;
      options_->iparam[SICONOS_FRICTION_3D_ADMM_IPARAM_SPARSE_STORAGE] = instance.is_sparse ? 1 : 0;
    }
  }

  /// Siconos's own measure of error can pass too early. So the first solve goes on with tighter
  /// tolerances until the answer is right, and later ones are given the last of those at once.
  Outcome solve(Eigen::VectorXd& x) {
    constexpr double tightest = 1e-15;
    r_.setZero();
    Outcome outcome = run(x);
    while (!is_calibrated_ && outcome.claims_success && tolerance_ > tightest &&
           !instance_.obeys_coulomb(x)) {
      tolerance_ /= 10;
      outcome = run(x);
    }
    is_calibrated_ = true;
    return outcome;
  }

 private:
  Index row_of(Index i) const {
    return i / instance_.contacts.width * width_ + i % instance_.contacts.width;
  }

  OwnedMatrix make_matrix(bool in_blocks) const {
    const auto n = static_cast<int>(q_.size());
    OwnedMatrix entries{NM_create(in_blocks ? NM_SPARSE : NM_DENSE, n, n), NM_free};
    if (in_blocks) NM_triplet_alloc(entries.get(), instance_.m.nonZeros() + n);
    if (!in_blocks) Eigen::MatrixXd::Map(entries->matrix0, n, n).setZero();
    const auto set = [&](Index i, Index j, double value) {
      NM_entry(entries.get(), static_cast<int>(i), static_cast<int>(j), value);
    };
    for (Index j = 0; j < instance_.m.cols(); ++j) {
      for (Eigen::SparseMatrix<double>::InnerIterator it(instance_.m, j); it; ++it)
        set(row_of(it.row()), row_of(j), it.value());
      if (width_ > instance_.contacts.width && j % 2 == 1)
        set(row_of(j) + 1, row_of(j) + 1, instance_.m.coeff(j, j));
    }
    if (!in_blocks) return entries;
    SparseBlockStructuredMatrix* blocks = SBM_new();
    SBM_from_csparse(static_cast<int>(width_), NM_csc(entries.get()), blocks);
    return {NM_create_from_data(NM_SPARSE_BLOCK, n, n, blocks), NM_free};
  }

  Outcome run(Eigen::VectorXd& x) {
    options_->dparam[SICONOS_DPARAM_TOL] = tolerance_;
    u_.setZero();
    FrictionContactProblem problem{static_cast<int>(width_), static_cast<int>(q_.size() / width_),
                                   m_.get(), q_.data(), instance_.contacts.mu.data()};
    const int code =
        (width_ == 2 ? fc2d_driver : fc3d_driver)(&problem, r_.data(), u_.data(), options_.get());
    for (Index i = 0; i < x.size(); ++i) x(i) = r_(row_of(i));
    return {code == 0, static_cast<double>(options_->iparam[SICONOS_IPARAM_ITER_DONE])};
  }

  ContactInstance instance_;
  Index width_;
  Eigen::VectorXd q_, r_, u_;
  OwnedMatrix m_;
  std::shared_ptr<SolverOptions> options_;
  double tolerance_ = residual_limit;
  bool is_calibrated_ = false;
};

ContactContender method(const std::string& name, int id) {
  return {"siconos-" + name, [id](const ContactInstance& instance) -> Solve {
            return [problem = std::make_shared<FrictionProblem>(instance, id)](Eigen::VectorXd& x) {
              return problem->solve(x);
            };
          }};
}

}  // namespace

std::vector<ContactContender> siconos_friction_solvers() {
  return {method("nsgs", SICONOS_FRICTION_3D_NSGS), method("prox", SICONOS_FRICTION_3D_PROX),
          method("nsn-ac", SICONOS_FRICTION_3D_NSN_AC), method("admm", SICONOS_FRICTION_3D_ADMM)};
}

}  // namespace orthant::bench
