#include <petscsnes.h>

#include <cstdlib>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "contenders/contenders.hpp"

namespace orthant::bench {
namespace {

void check(PetscErrorCode code) {
  if (code != 0) throw std::runtime_error("PETSc error " + std::to_string(code));
}

/// PETSc starts once, and ends after the last problem that holds it.
struct Library {
  Library() {
    // One process needs neither Open MPI's daemon nor its network transports.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    check(PetscInitializeNoArguments());
  }
  ~Library() { PetscFinalize(); }

  static std::shared_ptr<Library> hold() {
    static const auto library = std::make_shared<Library>();
    return library;
  }
};

/// A problem in PETSc's layout, which borrows the arrays of the Eigen objects.
class PetscProblem {
 public:
  explicit PetscProblem(const SparseInstance& instance)
      : rows_(instance.m),
        q_values_(instance.q),
        lower_values_(instance.lower.cwiseMax(PETSC_NINFINITY)),
        upper_values_(instance.upper.cwiseMin(PETSC_INFINITY)),
        tolerance_(instance.tolerance()),
        q_(borrow(q_values_)),
        lower_(borrow(lower_values_)),
        upper_(borrow(upper_values_)) {
    const auto n = static_cast<PetscInt>(rows_.rows());
    check(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, n, n, rows_.outerIndexPtr(),
                                    rows_.innerIndexPtr(), rows_.valuePtr(), &m_));
    check(MatDuplicate(m_, MAT_COPY_VALUES, &jacobian_));
    check(VecDuplicate(q_, &f_));
  }

  PetscProblem(const PetscProblem&) = delete;
  PetscProblem& operator=(const PetscProblem&) = delete;

  ~PetscProblem() {
    for (Vec* vector : {&q_, &lower_, &upper_, &f_}) VecDestroy(vector);
    for (Mat* matrix : {&m_, &jacobian_}) MatDestroy(matrix);
  }

  Outcome solve(const std::string& options, Eigen::VectorXd& x) {
    constexpr PetscInt step_limit = 1000;  // The default, 50, is fewer than a fine grid needs.
    check(PetscOptionsInsertString(nullptr, options.c_str()));
    x.setZero();
    Vec unknowns = borrow(x);
    SNES snes = nullptr;
    check(SNESCreate(PETSC_COMM_SELF, &snes));
    check(SNESSetFunction(snes, f_, evaluate, this));
    check(SNESSetJacobian(snes, jacobian_, jacobian_, differentiate, this));
    check(SNESSetTolerances(snes, tolerance_, 0.0, 0.0, step_limit, PETSC_DEFAULT));
    check(SNESSetFromOptions(snes));
    check(SNESVISetVariableBounds(snes, lower_, upper_));
    check(SNESSolve(snes, nullptr, unknowns));
    SNESConvergedReason reason{};
    PetscInt steps = 0;
    check(SNESGetConvergedReason(snes, &reason));
    check(SNESGetIterationNumber(snes, &steps));
    check(SNESDestroy(&snes));
    check(VecDestroy(&unknowns));
    check(PetscOptionsClear(nullptr));
    return {reason > 0, static_cast<double>(steps)};
  }

 private:
  static Vec borrow(Eigen::VectorXd& values) {
    Vec vector = nullptr;
    check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, static_cast<PetscInt>(values.size()),
                                values.data(), &vector));
    return vector;
  }

  static PetscErrorCode evaluate(SNES /*snes*/, Vec x, Vec f, void* context) {
    const PetscProblem& self = *static_cast<PetscProblem*>(context);
    return MatMultAdd(self.m_, x, self.q_, f);
  }

  // The semismooth method scales the Jacobian in place, so it is restored at each step.
  static PetscErrorCode differentiate(SNES /*snes*/, Vec /*x*/, Mat jacobian,
                                      Mat /*preconditioner*/, void* context) {
    return MatCopy(static_cast<PetscProblem*>(context)->m_, jacobian, SAME_NONZERO_PATTERN);
  }

  std::shared_ptr<Library> library_ = Library::hold();
  Eigen::SparseMatrix<double, Eigen::RowMajor, PetscInt> rows_;
  Eigen::VectorXd q_values_, lower_values_, upper_values_;
  double tolerance_;
  Vec q_, lower_, upper_;
  Vec f_ = nullptr;
  Mat m_ = nullptr;
  Mat jacobian_ = nullptr;
};

SparseContender setting(const std::string& name, const std::string& options) {
  return {"petsc-" + name, [options](const SparseInstance& instance) -> Solve {
            return [options, problem = std::make_shared<PetscProblem>(instance)](
                       Eigen::VectorXd& x) { return problem->solve(options, x); };
          }};
}

}  // namespace

// Those that are usually fastest come first, so that the others are stopped early.
std::vector<SparseContender> petsc_settings(bool symmetric) {
  const std::string reduced = "-snes_type vinewtonrsls -ksp_type ";
  const std::string direct = "preonly -pc_factor_mat_solver_type ";
  return {setting("rsls-boomeramg", reduced + (symmetric ? "cg" : "gmres") + " -pc_type hypre"),
          symmetric ? setting("rsls-cg-icc", reduced + "cg -pc_type icc")
                    : setting("rsls-bcgs-ilu", reduced + "bcgs -pc_type ilu"),
          symmetric ? setting("rsls-cholmod", reduced + direct + "cholmod -pc_type cholesky")
                    : setting("rsls-umfpack", reduced + direct + "umfpack -pc_type lu"),
          setting("rsls-lu", reduced + "preonly -pc_type lu"),
          setting("ssls-lu", "-snes_type vinewtonssls -ksp_type preonly -pc_type lu")};
}

}  // namespace orthant::bench
