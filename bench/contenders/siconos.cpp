#include <LinearComplementarityProblem.h>
#include <MCP_cst.h>
#include <MixedComplementarityProblem.h>
#include <MixedLinearComplementarityProblem.h>
#include <Newton_methods.h>
#include <NonSmoothDrivers.h>
#include <NumericsMatrix.h>
#include <RelayProblem.h>
#include <SolverOptions.h>
#include <lcp_cst.h>
#include <mlcp_cst.h>
#include <relay_cst.h>

#include <algorithm>
#include <array>
#include <memory>
#include <string>
#include <utility>

#include "contenders/contenders.hpp"

namespace orthant::bench {
namespace {

using SharedOptions = std::shared_ptr<SolverOptions>;

SharedOptions make_options(int id) { return {solver_options_create(id), solver_options_delete}; }

Outcome outcome(int code, const SolverOptions& options) {
  return {code == 0, static_cast<double>(options.iparam[SICONOS_IPARAM_ITER_DONE])};
}

/// A problem's data in Siconos's layout.
struct Data {
  explicit Data(const DenseInstance& from)
      : instance(from),
        n(static_cast<int>(from.q.size())),
        matrix(NM_create_from_data(NM_DENSE, n, n, instance.m.data()), NM_free_not_dense),
        w(n),
        // Siconos divides the residual's 2-norm by that of q.
        tolerance(from.tolerance() / std::max(1.0, from.q.norm())) {}

  DenseInstance instance;
  int n;
  std::unique_ptr<NumericsMatrix, NumericsMatrix* (*)(NumericsMatrix*)> matrix;
  Eigen::VectorXd w;
  double tolerance;
};

/// Wraps `driver(data, x, options)`, with a cold start.
template <typename Driver>
Solve prepare(const DenseInstance& instance, const SharedOptions& options, Driver driver) {
  return [data = std::make_shared<Data>(instance), options, driver](Eigen::VectorXd& x) {
    x.setZero();
    options->dparam[SICONOS_DPARAM_TOL] = data->tolerance;
    return outcome(driver(*data, x.data(), options.get()), *options);
  };
}

int drive_lcp(Data& data, double* x, SolverOptions* options) {
  LinearComplementarityProblem problem{data.n, data.matrix.get(), data.instance.q.data()};
  return linearComplementarity_driver(&problem, x, data.w.data(), options);
}

int drive_box(Data& data, double* x, SolverOptions* options) {
  RelayProblem problem{data.n, data.matrix.get(), data.instance.q.data(),
                       data.instance.lower.data(), data.instance.upper.data()};
  return relay_driver(&problem, x, data.w.data(), options);
}

int count_free(const DenseInstance& instance) {
  return static_cast<int>((instance.lower.array() == -infinity).count());
}

int drive_mixed(Data& data, double* x, SolverOptions* options) {
  MixedLinearComplementarityProblem problem{};
  problem.isStorageType1 = 1;
  problem.n = count_free(data.instance);
  problem.m = data.n - problem.n;
  std::array<int, 3> block_starts{0, problem.n, data.n};
  std::array<int, 2> block_is_complementary{0, 1};
  problem.blocksRows = block_starts.data();
  problem.blocksIsComp = block_is_complementary.data();
  problem.M = data.matrix.get();
  problem.q = data.instance.q.data();
  return mlcp_driver(&problem, x, data.w.data(), options);
}

/// Siconos has a driver for each kind of bounds, and none for a mixture.
enum class Bounds { standard, box, free_first, other };

Bounds bounds_of(const DenseInstance& instance) {
  if (instance.lower.allFinite() && instance.upper.allFinite()) return Bounds::box;
  const int free = count_free(instance);
  const bool rest_standard = instance.lower.tail(instance.q.size() - free).isZero(0.0);
  if (!rest_standard || instance.upper.minCoeff() < infinity) return Bounds::other;
  return free == 0 ? Bounds::standard : Bounds::free_first;
}

/// Callbacks as Siconos's nonlinear driver takes them.
struct Callbacks {
  Callbacks(NonlinearInstance from, int free)
      : instance(std::move(from)),
        n(static_cast<int>(instance.start.size())),
        x(n),
        f(n),
        w(n),
        j(n, n),
        matrix(NM_create_from_data(NM_DENSE, n, n, j.data()), NM_free_not_dense),
        problem{free, n - free, evaluate, differentiate, matrix.get(), this} {}

  static void evaluate(void* environment, int n, double* z, double* values) {
    Callbacks& self = *static_cast<Callbacks*>(environment);
    self.x = Eigen::VectorXd::Map(z, n);
    self.instance.evaluate(self.x, self.f);
    Eigen::VectorXd::Map(values, n) = self.f;
    ++self.evaluations;
  }

  static void differentiate(void* environment, int n, double* z, NumericsMatrix* jacobian) {
    Callbacks& self = *static_cast<Callbacks*>(environment);
    self.x = Eigen::VectorXd::Map(z, n);
    self.instance.jacobian(self.x, Eigen::MatrixXd::Map(jacobian->matrix0, n, n));
  }

  NonlinearInstance instance;
  int n;
  int evaluations = 0;
  Eigen::VectorXd x, f, w;
  Eigen::MatrixXd j;
  std::unique_ptr<NumericsMatrix, NumericsMatrix* (*)(NumericsMatrix*)> matrix;
  MixedComplementarityProblem problem;
};

Solve prepare_nonlinear(const NonlinearInstance& instance, int free, int id, double tolerance) {
  const SharedOptions options = make_options(id);
  options->dparam[SICONOS_DPARAM_TOL] = tolerance;
  options->iparam[SICONOS_IPARAM_STOPPING_CRITERION] = SICONOS_STOPPING_CRITERION_RESIDU;
  return [callbacks = std::make_shared<Callbacks>(instance, free), options](Eigen::VectorXd& x) {
    x = callbacks->instance.start;
    callbacks->evaluations = 0;
    const int code = mcp_driver(&callbacks->problem, x.data(), callbacks->w.data(), options.get());
    Outcome result = outcome(code, *options);
    result.factorizations = result.iterations;
    result.evaluations = callbacks->evaluations;
    return result;
  };
}

NonlinearInstance as_callbacks(const DenseInstance& instance) {
  return {Eigen::VectorXd::Zero(instance.q.size()),
          [instance](const Eigen::VectorXd& x, Eigen::VectorXd& f) {
            f.noalias() = instance.m * x + instance.q;
          },
          [m = instance.m](const Eigen::VectorXd&, Eigen::Ref<Eigen::MatrixXd> j) { j = m; }};
}

/// A method for the standard bounds, with `other_bounds(instance)` for the rest.
template <typename OtherBounds>
DenseContender lcp_method(std::string name, int id, OtherBounds other_bounds) {
  return {std::move(name),
          [options = make_options(id), other_bounds](const DenseInstance& instance) {
            return bounds_of(instance) == Bounds::standard ? prepare(instance, options, drive_lcp)
                                                           : other_bounds(instance);
          }};
}

Solve refuse(const DenseInstance& /*instance*/) {
  return [](Eigen::VectorXd&) { return Outcome{}; };
}

}  // namespace

DenseContender siconos_lemke() {
  return lcp_method("siconos-lemke", SICONOS_LCP_LEMKE, [](const DenseInstance& instance) {
    switch (bounds_of(instance)) {
      case Bounds::box:
        return prepare(instance, make_options(SICONOS_RELAY_LEMKE), drive_box);
      case Bounds::free_first:
        return prepare(instance, make_options(SICONOS_MLCP_LCP_LEMKE), drive_mixed);
      default:
        return refuse(instance);
    }
  });
}

DenseContender siconos_newton() {
  const auto other_bounds = [](const DenseInstance& instance) {
    if (bounds_of(instance) != Bounds::free_first) return refuse(instance);
    return prepare_nonlinear(as_callbacks(instance), count_free(instance),
                             SICONOS_MCP_NEWTON_MIN_FBLSA, 0.5 * instance.tolerance());
  };
  return lcp_method("siconos-newton", SICONOS_LCP_NEWTON_MIN_FBLSA, other_bounds);
}

DenseContender siconos_murty() { return lcp_method("siconos-murty", SICONOS_LCP_MURTY, refuse); }

DenseContender siconos_gauss_seidel() { return lcp_method("siconos-pgs", SICONOS_LCP_PGS, refuse); }

Solve siconos_newton_fb(const NonlinearInstance& instance) {
  // The Fischer-Burmeister residual that Siconos tests can be 0.59 of the natural one.
  return prepare_nonlinear(instance, 0, SICONOS_MCP_NEWTON_FB_FBLSA, 0.5 * residual_limit);
}

}  // namespace orthant::bench
