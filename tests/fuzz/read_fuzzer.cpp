// libFuzzer harness for the file reader; docs/files.md has the command. Any bytes must give a
// matrix or a FileError, and the same matrix in dense and in sparse storage.
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>

#include <orthant/io.hpp>

namespace {

namespace io = orthant::detail::io;

// Small, so that a declared size costs no time, and such that dense storage refuses nothing more.
constexpr io::Limits limits{.dimension = 64, .dense_entries = 4096};

template <class Matrix>
std::optional<Matrix> try_parse(const std::string& bytes) {
  io::Target target = io::target_for<Matrix>();
  target.limits = limits;
  try {
    return io::parse<Matrix>(bytes, "input.mtx", target);
  } catch (const orthant::FileError&) {
    return {};
  }
}

bool same(const Eigen::ArrayXXd& a, const Eigen::ArrayXXd& b) {
  return a.rows() == b.rows() && a.cols() == b.cols() && (a == b || (a.isNaN() && b.isNaN())).all();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  const auto dense = try_parse<Eigen::MatrixXd>(bytes);
  const auto sparse = try_parse<Eigen::SparseMatrix<double>>(bytes);
  if (dense.has_value() != sparse.has_value()) std::abort();
  if (dense && !same(*dense, sparse->toDense())) std::abort();
  try_parse<Eigen::VectorXf>(bytes);
  return 0;
}
