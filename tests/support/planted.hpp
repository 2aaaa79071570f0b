// Random LCPs with a known solution, and ways of restating a problem.
#pragma once

#include <array>
#include <initializer_list>
#include <limits>
#include <numeric>
#include <orthant/problem/lcp.hpp>
#include <vector>

#include "support/families.hpp"
#include "support/random.hpp"

namespace orthant::testing {

inline constexpr double inf = std::numeric_limits<double>::infinity();

inline Lcp<> lcp_of(std::initializer_list<std::initializer_list<double>> rows,
                    std::initializer_list<double> q) {
  return {Eigen::MatrixXd(rows),
          Eigen::VectorXd::Map(q.begin(), static_cast<Eigen::Index>(q.size()))};
}

enum class Kind { positive_definite, rank_deficient, skew, p_matrix, integer_singular, general };

/// The kinds for which Lemke's method has a guarantee.
inline constexpr std::array<Kind, 5> guaranteed_kinds{Kind::positive_definite, Kind::rank_deficient,
                                                      Kind::skew, Kind::p_matrix,
                                                      Kind::integer_singular};

inline Eigen::MatrixXd matrix_of(Kind kind, Eigen::Index n, Random& random) {
  Eigen::MatrixXd a = random.uniform_matrix(n, n, -1, 1);
  switch (kind) {
    case Kind::positive_definite:
      return gram(a) + 0.01 * Eigen::MatrixXd::Identity(n, n);
    case Kind::rank_deficient:
      return gram(a.leftCols(n / 3 + 1));
    case Kind::skew:
      return a - a.transpose();
    case Kind::p_matrix:
      a.triangularView<Eigen::Upper>().setZero();
      return a + Eigen::MatrixXd::Identity(n, n);
    case Kind::integer_singular:
      return gram(random.integer_matrix(n, n / 2 + 1, -1, 1));
    case Kind::general:
      break;
  }
  return a;
}

struct Planted {
  Lcp<> lcp;
  Eigen::VectorXd x;
};

/// Free, one-sided, two-sided and fixed variables, with infinity spelt both ways.
inline void draw_bounds(Lcp<>& lcp, Random& random) {
  for (Eigen::Index i = 0; i < lcp.size(); ++i) {
    const int type = random.integer(0, 5);
    const double low = random.uniform(-1, 1);
    const double none = i % 2 == 0 ? inf : 1e20;
    lcp.lower(i) = type <= 1 ? -none : low;
    lcp.upper(i) = type == 0 || type == 2 ? none : type == 3 ? low : low + random.uniform(0.1, 2);
  }
}

/// Odd seeds give general bounds; every other pair of seeds gives a degenerate solution.
inline Planted planted(Kind kind, Eigen::Index n, std::uint64_t seed) {
  Random random(seed);
  Planted p{{matrix_of(kind, n, random), Eigen::VectorXd::Zero(n)}, Eigen::VectorXd(n)};
  if (seed % 2 == 1) draw_bounds(p.lcp, random);
  for (Eigen::Index i = 0; i < n; ++i) {
    const double lower = p.lcp.lower(i);
    const double upper = p.lcp.upper(i);
    const int place = random.integer(0, 2);
    const double force = seed % 4 >= 2 && i % 2 == 0 ? 0 : random.uniform(0.1, 1);
    p.x(i) = random.uniform(std::max(lower, -3.0), std::min(upper, 3.0));
    if (place == 0 && lower > -1e20) {
      p.x(i) = lower;
      p.lcp.q(i) = force;
    } else if (place == 1 && upper < 1e20) {
      p.x(i) = upper;
      p.lcp.q(i) = -force;
    }
  }
  p.lcp.q -= p.lcp.M * p.x;
  return p;
}

/// The same problem in another order, with rows and columns rescaled by up to 10^decades each way.
inline Lcp<> disguised(const Lcp<>& lcp, double decades, Random& random) {
  const Eigen::Index n = lcp.size();
  Eigen::PermutationMatrix<Eigen::Dynamic> order(n);
  order.setIdentity();
  for (int i = 1; i < n; ++i) order.applyTranspositionOnTheRight(i, random.integer(0, i));
  const Eigen::VectorXd rows =
      Eigen::pow(10.0, random.uniform_vector(n, -decades, decades).array());
  const Eigen::VectorXd units =
      Eigen::pow(10.0, random.uniform_vector(n, -decades, decades).array());
  const auto bound = [&](const Eigen::VectorXd& b) -> Eigen::VectorXd {
    return order * (b.array().abs() < 1e20).select(b.cwiseQuotient(units), b);
  };
  const Eigen::MatrixXd m = rows.asDiagonal() * lcp.M * units.asDiagonal();
  return {order * m * order.transpose(), order * rows.cwiseProduct(lcp.q), bound(lcp.lower),
          bound(lcp.upper)};
}

/// The costs of a two-player game, whose equilibria solve the LCP. Lemke's method ends on a ray.
inline Lcp<> bimatrix_game(Eigen::Index rows, Eigen::Index columns, Random& random) {
  Lcp<> game{Eigen::MatrixXd::Zero(rows + columns, rows + columns),
             -Eigen::VectorXd::Ones(rows + columns)};
  game.M.topRightCorner(rows, columns) = random.integer_matrix(rows, columns, 1, 9);
  game.M.bottomLeftCorner(columns, rows) = random.integer_matrix(columns, rows, 1, 9);
  return game;
}

/// Planar contacts with Coulomb friction on few degrees of freedom: copositive, singular and very
/// degenerate. The unknowns are the normal forces, the two friction forces and the sliding speeds.
inline Lcp<> friction(Eigen::Index contacts, std::uint64_t seed) {
  Random random(seed);
  const Eigen::Index freedoms = contacts / 2 + 2;
  Eigen::MatrixXd normals = random.integer_matrix(contacts, freedoms, -1, 1);
  normals.col(0).setOnes();  // all push upwards, so none can jam
  Eigen::MatrixXd tangents = random.integer_matrix(contacts, freedoms, -1, 1);
  tangents.col(0).setZero();
  Eigen::MatrixXd j(3 * contacts, freedoms);
  j << normals, tangents, -tangents;
  Eigen::VectorXd velocity = random.integer_vector(freedoms, -1, 1);
  velocity(0) = -1;
  Lcp<> lcp{Eigen::MatrixXd::Zero(4 * contacts, 4 * contacts), Eigen::VectorXd::Zero(4 * contacts)};
  lcp.M.topLeftCorner(3 * contacts, 3 * contacts) = gram(j);
  lcp.q.head(3 * contacts) = j * velocity;
  for (Eigen::Index c = 0; c < contacts; ++c) {
    const Eigen::Index speed = 3 * contacts + c;
    lcp.M(speed, c) = 0.5;
    for (const Eigen::Index force : {contacts + c, 2 * contacts + c}) {
      lcp.M(force, speed) = 1;
      lcp.M(speed, force) = -1;
    }
  }
  return lcp;
}

/// Monotone, with rows 0 and 1 in conflict: their sum is -1 whatever x is.
inline Lcp<> infeasible_monotone(Eigen::Index n, std::uint64_t seed) {
  Random random(seed);
  Eigen::MatrixXd j = random.integer_matrix(n, n / 2 + 1, -2, 2);
  j.row(1) = -j.row(0);
  Lcp<> lcp{gram(j), random.uniform_vector(n, -1, 1)};
  lcp.q(1) = -1 - lcp.q(0);
  return lcp;
}

}  // namespace orthant::testing
