// From a method's name to its solver, for either kind of storage.
#pragma once

#include "arguments.hpp"

#include <orthant/core/iteration.hpp>
#include <orthant/core/result.hpp>

#include <Eigen/SparseCore>

namespace orthant_solve {

/// All that a solve needs besides M.
struct Job {
  Arguments arguments;
  Eigen::VectorXd q, lower, upper, start;
  Eigen::VectorXd mu;      ///< Empty unless friction is stated by contact.
  Eigen::VectorXi findex;  ///< Empty unless it is stated by row.
  orthant::IterationCallback<double> on_iteration;
};

orthant::Result<> solve(Eigen::MatrixXd&& matrix, const Job& job);
orthant::Result<> solve(Eigen::SparseMatrix<double>&& matrix, const Job& job);

}  // namespace orthant_solve
