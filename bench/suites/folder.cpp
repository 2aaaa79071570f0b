// Solver, with dense and with sparse storage, beside the peers on a folder of problems. Each
// subfolder with M.mtx and q.mtx is a problem; lower.mtx and upper.mtx are optional.
#include <filesystem>
#include <orthant/io.hpp>
#include <set>

#include "contenders/contenders.hpp"

namespace orthant::bench {
namespace {

namespace fs = std::filesystem;

/// The peers do not know that 1e20 stands for infinity.
Eigen::VectorXd read_bounds(const fs::path& file, Eigen::Index n, double otherwise) {
  if (!fs::exists(file)) return Eigen::VectorXd::Constant(n, otherwise);
  return read_vector(file, n).unaryExpr(
      [](double bound) { return std::abs(bound) >= 1e20 ? bound * infinity : bound; });
}

template <typename Matrix>
void add_problem(const fs::path& folder, const Contender<Matrix>& contender) {
  add_case(folder.filename().string() + "/" + contender.name, [=] {
    LinearInstance<Matrix> instance;
    instance.m = read_matrix<Matrix>(folder / "M.mtx");
    const Eigen::Index n = instance.m.rows();
    instance.q = read_vector(folder / "q.mtx", n);
    instance.lower = read_bounds(folder / "lower.mtx", n, 0.0);
    instance.upper = read_bounds(folder / "upper.mtx", n, infinity);
    return std::vector<Task>{contender.task(instance)};
  });
}

}  // namespace

void add_suite(const std::vector<std::string>& arguments) {
  std::set<fs::path> folders;
  for (const std::string& parent : arguments) {
    for (const fs::directory_entry& entry : fs::directory_iterator(parent)) {
      if (fs::exists(entry.path() / "M.mtx")) folders.insert(entry.path());
    }
  }
  for (const fs::path& folder : folders) {
    add_problem(folder, orthant_dense());
    add_problem(folder, orthant_sparse());
    for (const DenseContender& peer : dense_peers()) {
      // Murty's rule needs a P-matrix, and cycles until it is stopped on much else.
      if (peer.name != "siconos-murty") add_problem(folder, peer);
    }
  }
}

}  // namespace orthant::bench
