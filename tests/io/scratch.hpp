// Files for the tests of the reader and the writer.
#pragma once

#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>
#include <string>
#include <string_view>

#include <orthant/io.hpp>

#include "support/catch.hpp"

namespace io_test {

using Sparse = Eigen::SparseMatrix<double>;

/// A folder that is removed with its contents.
class Scratch {
 public:
  Scratch() {
    std::random_device random;
    do {
      folder_ = std::filesystem::temp_directory_path() / ("orthant-" + std::to_string(random()));
    } while (!std::filesystem::create_directory(folder_));
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { std::filesystem::remove_all(folder_); }

  const std::filesystem::path& folder() const { return folder_; }

  std::filesystem::path file(std::string_view bytes, const char* name = "data.txt") const {
    std::ofstream(folder_ / name, std::ios::binary) << bytes;
    return folder_ / name;
  }

 private:
  std::filesystem::path folder_;
};

inline std::string contents(const std::filesystem::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

template <class Matrix = Eigen::MatrixXd>
Matrix read(std::string_view bytes) {
  return orthant::read_matrix<Matrix>(Scratch().file(bytes));
}

inline bool same(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  return a.rows() == b.rows() && a.cols() == b.cols() && a == b;
}

/// Checks that `bytes` give `expected` in dense and in sparse storage.
inline void check_reads_as(std::string_view bytes, const Eigen::MatrixXd& expected) {
  INFO(bytes);
  CHECK(same(read(bytes), expected));
  CHECK(same(read<Sparse>(bytes).toDense(), expected));
}

/// Checks that `action` throws a FileError whose message holds `cause`.
template <class Action>
void check_throws(Action action, std::string_view cause) {
  std::string message = "nothing was thrown";
  try {
    static_cast<void>(action());
  } catch (const orthant::FileError& error) {
    message = error.what();
  }
  INFO(message);
  INFO(cause);
  CHECK(message.find(cause) != std::string::npos);
}

/// Checks that `bytes` are refused, with the file's name, `line` and `cause`.
template <class Matrix = Eigen::MatrixXd>
void check_refused(std::string_view bytes, int line, std::string_view cause) {
  INFO(bytes);
  const auto action = [bytes] { return read<Matrix>(bytes); };
  check_throws(action, line > 0 ? "data.txt:" + std::to_string(line) + ": " : "data.txt: ");
  check_throws(action, cause);
}

}  // namespace io_test
