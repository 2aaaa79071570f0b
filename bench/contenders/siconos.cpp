#include <LinearComplementarityProblem.h>
#include <MCP_cst.h>
#include <MixedComplementarityProblem.h>
#include <Newton_methods.h>
#include <NonSmoothDrivers.h>
#include <NumericsMatrix.h>
#include <SolverOptions.h>
#include <lcp_cst.h>

#include <algorithm>
#include <memory>
#include <string>
#include <utility>

#include "contenders/contenders.hpp"
#include "contenders/standard_form.hpp"

namespace orthant::bench {
namespace {

using SharedOptions = std::shared_ptr<SolverOptions>;
using MatrixView = std::unique_ptr<NumericsMatrix, NumericsMatrix* (*)(NumericsMatrix*)>;

SharedOptions make_options(int id) { return {solver_options_create(id), solver_options_delete}; }

MatrixView view_of(Eigen::MatrixXd& m) {
  const auto n = static_cast<int>(m.rows());
  return {NM_create_from_data(NM_DENSE, n, n, m.data()), NM_free_not_dense};
}

Outcome outcome(int code, const SolverOptions& options) {
  return {code == 0, static_cast<double>(options.iparam[SICONOS_IPARAM_ITER_DONE])};
}

/// An LCP with the default bounds, in Siconos's layout.
class LinearProblem {
 public:
  LinearProblem(const DenseInstance& instance, double tolerance)
      : m_(instance.m),
        q_(instance.q),
        w_(q_.size()),
        view_(view_of(m_)),
        // Siconos divides the residual's 2-norm by that of q.
        tolerance_(tolerance / std::max(1.0, q_.norm())) {}

  Outcome solve(SolverOptions& options, Eigen::VectorXd& x) {
    x.setZero();
    options.dparam[SICONOS_DPARAM_TOL] = tolerance_;
    LinearComplementarityProblem problem{static_cast<int>(q_.size()), view_.get(), q_.data()};
    return outcome(linearComplementarity_driver(&problem, x.data(), w_.data(), &options), options);
  }

 private:
  Eigen::MatrixXd m_;
  Eigen::VectorXd q_, w_;
  MatrixView view_;
  double tolerance_;
};

/// Other bounds are rewritten, because Siconos 4.4's own Lemke driver for mixed problems aborts.
Solve prepare_linear(const DenseInstance& instance, const SharedOptions& options) {
  if (instance.lower.isZero(0.0) && instance.upper.minCoeff() == infinity) {
    return [options, problem = std::make_shared<LinearProblem>(instance, instance.tolerance())](
               Eigen::VectorXd& x) { return problem->solve(*options, x); };
  }
  const StandardForm form(instance);
  return [options, form, y = form.instance().q,
          problem = std::make_shared<LinearProblem>(form.instance(), instance.tolerance())](
             Eigen::VectorXd& x) mutable {
    const Outcome result = problem->solve(*options, y);
    form.recover(y, x);
    return result;
  };
}

/// Callbacks as Siconos's nonlinear driver takes them. The first `free` variables have no bound.
class NonlinearProblem {
 public:
  NonlinearProblem(NonlinearInstance instance, int free)
      : instance_(std::move(instance)),
        free_(free),
        n_(static_cast<int>(instance_.start.size())),
        f_(n_),
        w_(n_),
        j_(n_, n_),
        view_(view_of(j_)) {}

  Outcome solve(SolverOptions& options, Eigen::VectorXd& x) {
    x = instance_.start;
    evaluations_ = 0;
    MixedComplementarityProblem problem{free_,         n_ - free_,  evaluate,
                                        differentiate, view_.get(), this};
    Outcome result = outcome(mcp_driver(&problem, x.data(), w_.data(), &options), options);
    result.evaluations = evaluations_;
    return result;
  }

 private:
  static void evaluate(void* environment, int n, double* z, double* values) {
    NonlinearProblem& self = *static_cast<NonlinearProblem*>(environment);
    self.x_ = Eigen::VectorXd::Map(z, n);
    self.instance_.evaluate(self.x_, self.f_);
    Eigen::VectorXd::Map(values, n) = self.f_;
    ++self.evaluations_;
  }

  static void differentiate(void* environment, int n, double* z, NumericsMatrix* jacobian) {
    NonlinearProblem& self = *static_cast<NonlinearProblem*>(environment);
    self.x_ = Eigen::VectorXd::Map(z, n);
    self.instance_.jacobian(self.x_, Eigen::MatrixXd::Map(jacobian->matrix0, n, n));
  }

  NonlinearInstance instance_;
  int free_;
  int n_;
  int evaluations_ = 0;
  Eigen::VectorXd x_, f_, w_;
  Eigen::MatrixXd j_;
  MatrixView view_;
};

Solve prepare_nonlinear(const NonlinearInstance& instance, int free, int id, double tolerance) {
  const SharedOptions options = make_options(id);
  // The Fischer-Burmeister residual that Siconos tests can be 0.59 of the natural one.
  options->dparam[SICONOS_DPARAM_TOL] = 0.5 * tolerance;
  options->iparam[SICONOS_IPARAM_STOPPING_CRITERION] = SICONOS_STOPPING_CRITERION_RESIDU;
  return [options, problem = std::make_shared<NonlinearProblem>(instance, free)](
             Eigen::VectorXd& x) { return problem->solve(*options, x); };
}

/// The number of free variables, if they come first and the rest have the default bounds; else 0.
int leading_free_variables(const DenseInstance& instance) {
  const Eigen::Index free = (instance.lower.array() == -infinity).count();
  const bool fits = instance.lower.tail(instance.q.size() - free).isZero(0.0) &&
                    instance.upper.minCoeff() == infinity;
  return fits ? static_cast<int>(free) : 0;
}

NonlinearInstance as_callbacks(const DenseInstance& instance) {
  return {Eigen::VectorXd::Zero(instance.q.size()),
          [instance](const Eigen::VectorXd& x, Eigen::VectorXd& f) {
            f.noalias() = instance.m * x + instance.q;
          },
          [m = instance.m](const Eigen::VectorXd&, Eigen::Ref<Eigen::MatrixXd> j) { j = m; }};
}

DenseContender linear_method(std::string name, int id) {
  return {std::move(name), [options = make_options(id)](const DenseInstance& instance) {
            return prepare_linear(instance, options);
          }};
}

}  // namespace

DenseContender siconos_lemke() { return linear_method("siconos-lemke", SICONOS_LCP_LEMKE); }
DenseContender siconos_murty() { return linear_method("siconos-murty", SICONOS_LCP_MURTY); }
DenseContender siconos_gauss_seidel() { return linear_method("siconos-pgs", SICONOS_LCP_PGS); }

DenseContender siconos_newton() {
  const SharedOptions options = make_options(SICONOS_LCP_NEWTON_MIN_FBLSA);
  return {"siconos-newton", [options](const DenseInstance& instance) {
            const int free = leading_free_variables(instance);
            return free == 0
                       ? prepare_linear(instance, options)
                       : prepare_nonlinear(as_callbacks(instance), free,
                                           SICONOS_MCP_NEWTON_MIN_FBLSA, instance.tolerance());
          }};
}

Solve siconos_newton_fb(const NonlinearInstance& instance) {
  return prepare_nonlinear(instance, 0, SICONOS_MCP_NEWTON_FB_FBLSA, residual_limit);
}

}  // namespace orthant::bench
