// Families of dense LCPs, shared by the tests, the benchmarks and the examples.
#pragma once

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <orthant/problem/lcp.hpp>

#include "support/random.hpp"

namespace orthant::testing {

/// A A', symmetric to the last bit, which a general matrix product does not promise.
inline Eigen::MatrixXd gram(const Eigen::MatrixXd& a) {
  Eigen::MatrixXd product = a * a.transpose();
  for (Eigen::Index j = 0; j < product.cols(); ++j) {
    for (Eigen::Index i = 0; i < j; ++i) product(i, j) = product(j, i);
  }
  return product;
}

/// Symmetric positive definite: M = A A' + 0.001 I, with A and q uniform on (-1, 1).
inline Lcp<Eigen::MatrixXd> spd(Eigen::Index n, std::uint64_t seed) {
  Random random(seed);
  Eigen::MatrixXd m = gram(random.uniform_matrix(n, n, -1.0, 1.0));
  m.diagonal().array() += 0.001;
  return {m, random.uniform_vector(n, -1.0, 1.0)};
}

/// Positive definite and nonsymmetric (Harker and Pang 1990): M = A A' + B + D, with A and the
/// skew-symmetric B uniform on (-5, 5), the diagonal D on (0, 0.3) and q on (-500, 500).
inline Lcp<Eigen::MatrixXd> harker_pang(Eigen::Index n, std::uint64_t seed) {
  Random random(seed);
  Eigen::MatrixXd m = gram(random.uniform_matrix(n, n, -5.0, 5.0));
  m += random.skew_matrix(n, -5.0, 5.0);
  m.diagonal() += random.uniform_vector(n, 0.0, 0.3);
  return {m, random.uniform_vector(n, -500.0, 500.0)};
}

/// Redundant contacts: M = J J' has rank n/2, and q = J v + max(s, 0) makes the problem solvable.
/// J, v and s are uniform on (-1, 1).
inline Lcp<Eigen::MatrixXd> contact(Eigen::Index n, std::uint64_t seed) {
  Random random(seed);
  const Eigen::MatrixXd jacobian = random.uniform_matrix(n, n / 2, -1.0, 1.0);
  Eigen::VectorXd q = jacobian * random.uniform_vector(n / 2, -1.0, 1.0);
  q += random.uniform_vector(n, -1.0, 1.0).cwiseMax(0.0);
  return {gram(jacobian), q};
}

/// A condition number of 1e6: M = Q' S^2 Q, with Q a random orthogonal matrix and S falling
/// geometrically from 1 to 1e-3. q is uniform on (-1, 1).
inline Lcp<Eigen::MatrixXd> graded(Eigen::Index n, std::uint64_t seed) {
  Random random(seed);
  Eigen::MatrixXd basis = random.normal_matrix(n, n);
  for (Eigen::Index j = 0; j < n; ++j) {  // Gram and Schmidt
    basis.col(j) -= basis.leftCols(j) * (basis.leftCols(j).transpose() * basis.col(j)).eval();
    basis.col(j).normalize();
  }
  for (Eigen::Index j = 0; j < n; ++j)
    basis.col(j) *= std::pow(1e-3, static_cast<double>(j) / static_cast<double>(n - 1));
  return {gram(basis), random.uniform_vector(n, -1.0, 1.0)};
}

/// Non-negative least squares: recovers spikes, at a tenth of the points, from a Gaussian blur A
/// with noise. M = A'A is singular to working precision.
inline Lcp<Eigen::MatrixXd> deblur(Eigen::Index n, std::uint64_t seed) {
  Random random(seed);
  Eigen::MatrixXd blur(n, n);
  for (Eigen::Index k = 0; k < blur.size(); ++k) {
    const auto distance = static_cast<double>(std::abs(k % n - k / n));
    blur(k) = distance <= 25 ? std::exp(-distance * distance / 18) : 0.0;
  }
  Eigen::VectorXd seen = blur * random.uniform_vector(n, -9.0, 1.0).cwiseMax(0.0);
  seen += random.uniform_vector(n, -0.01, 0.01);
  return {gram(blur), (-blur * seen).eval()};
}

/// Murty's triangular P-matrix, exponential for some pivoting rules. The solution is
/// (0, ..., 0, 1).
inline Lcp<Eigen::MatrixXd> murty(Eigen::Index n) {
  Eigen::MatrixXd m = Eigen::MatrixXd::Identity(n, n);
  for (Eigen::Index j = 0; j < n; ++j) m.col(j).head(j).setConstant(2.0);
  return {m, Eigen::VectorXd::Constant(n, -1.0).eval()};
}

/// Fathi's ill-conditioned symmetric positive definite matrix. The solution is (1, 0, ..., 0).
inline Lcp<Eigen::MatrixXd> fathi(Eigen::Index n) {
  Eigen::MatrixXd m(n, n);
  for (Eigen::Index j = 0; j < n; ++j) {
    for (Eigen::Index i = 0; i < n; ++i) {
      m(i, j) = static_cast<double>(4 * std::min(i, j) + (i == j ? 1 : 2));
    }
  }
  return {m, Eigen::VectorXd::Constant(n, -1.0).eval()};
}

}  // namespace orthant::testing
