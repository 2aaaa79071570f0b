// Linear systems in a sparse matrix that changes by one column at a time.
#pragma once

#include <orthant/linalg/detail/basis.hpp>
#include <orthant/linalg/detail/sparse/factor.hpp>

#include <Eigen/SparseLU>
#include <vector>

namespace orthant::detail {

/// A sparse LU factorisation, followed by one sparse elementary matrix for each later pivot.
template <class Scalar, class StorageIndex>
class Basis<Eigen::SparseMatrix<Scalar, Eigen::ColMajor, StorageIndex>> {
 public:
  using Matrix = Eigen::SparseMatrix<Scalar, Eigen::ColMajor, StorageIndex>;
  using Vector = VectorOf<Matrix>;

  void reserve(Index /*n*/) {}

  void set_identity(Index n) {
    starts_from_identity_ = true;
    factor_entries_ = n;
    updates_.clear();
    entries_.clear();
  }

  template <class Column>
  bool factorize(Index n, const Column& column) {
    set_identity(n);
    Ops<Matrix>::assemble(matrix_, n, [&](const auto& add) {
      for (Index k = 0; k < n; ++k) column(k, [&](Index i, Scalar value) { add(i, k, value); });
    });
    for (Index k = 0; k < n; ++k) {
      if (matrix_.col(k).nonZeros() == 0) return false;  // SparseLU can hang on too few entries
    }
    if (!lu_.compute(matrix_)) return false;
    starts_from_identity_ = false;
    factor_entries_ = lu_.linear().nnzL() + lu_.linear().nnzU();
    return true;
  }

  /// A factorisation costs some tens of solves, so it pays once the updates outweigh the factors
  /// several times. This also bounds the memory.
  bool is_slowed_by_updates() const {
    constexpr Index weight = 16;
    return static_cast<Index>(entries_.size() + updates_.size()) > weight * factor_entries_;
  }

  void solve(Vector& v) {
    if (!starts_from_identity_) {
      work_ = lu_.linear().solve(v);
      v.swap(work_);
    }
    for (const Update& update : updates_) {
      if (v(update.row) == 0) continue;
      const Scalar factor = v(update.row) /= update.pivot;
      for (std::size_t e = update.begin; e < update.end; ++e) {
        v(entries_[e].row) -= factor * entries_[e].value;
      }
    }
  }

  void solve_transposed(Vector& v) {
    for (auto update = updates_.rbegin(); update != updates_.rend(); ++update) {
      Scalar sum = v(update->row);
      for (std::size_t e = update->begin; e < update->end; ++e) {
        sum -= entries_[e].value * v(entries_[e].row);
      }
      v(update->row) = sum / update->pivot;
    }
    if (!starts_from_identity_) {
      work_ = lu_.linear().transpose().solve(v);
      v.swap(work_);
    }
  }

  void replace(Index k, const Vector& direction) {
    const std::size_t begin = entries_.size();
    for (Index i = 0; i < direction.size(); ++i) {
      if (i != k && direction(i) != 0) entries_.push_back({i, direction(i)});
    }
    updates_.push_back({k, direction(k), begin, entries_.size()});
  }

 private:
  struct Entry {
    Index row;
    Scalar value;
  };

  struct Update {
    Index row;
    Scalar pivot;
    std::size_t begin, end;  // its other entries
  };

  Matrix matrix_;
  SparseFactor<Matrix, Eigen::SparseLU<Matrix>> lu_;
  bool starts_from_identity_ = true;
  Index factor_entries_ = 0;
  std::vector<Update> updates_;
  std::vector<Entry> entries_;
  Vector work_;
};

}  // namespace orthant::detail
