// The solvers of contact problems with Coulomb's cone.
#pragma once

#include <Eigen/SparseCore>
#include <functional>
#include <string>
#include <vector>

#include "harness/instance.hpp"
#include "support/coulomb.hpp"

namespace orthant::bench {

struct ContactInstance : LinearInstance<Eigen::SparseMatrix<double>> {
  testing::Contacts contacts;
  bool is_sparse = false;  ///< Whether that is the better storage.

  bool obeys_coulomb(const Eigen::VectorXd& x) const {
    return testing::coulomb_error(m, q, lower, upper, contacts, x) <= residual_limit;
  }
};

struct ContactContender {
  std::string name;
  std::function<Solve(const ContactInstance&)> prepare;
};

std::vector<ContactContender> siconos_friction_solvers();

}  // namespace orthant::bench
