// The standard problems P1 to P11, shared by the tests, the benchmarks and the examples.
//
// P1 to P6 are Examples 1 to 6 of Ma, Chen and Pan (2016), with their starts. P7 is the family of
// Xu, He and Yuan (2006). P8 to P11 are monotone problems that are singular, skew or flat.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <orthant/problem/lcp.hpp>
#include <string>
#include <vector>

#include "support/families.hpp"
#include "support/random.hpp"

namespace orthant::testing {

/// A problem with its starts and what is known about it.
template <class P>
struct Standard {
  std::string name;
  P problem;
  std::vector<Eigen::VectorXd> starts;
  Eigen::VectorXd solution;  ///< One of them; empty if none is known.
  bool monotone = true;
};

inline Eigen::VectorXd vector_of(std::initializer_list<double> entries) {
  return Eigen::Map<const Eigen::VectorXd>(entries.begin(),
                                           static_cast<Eigen::Index>(entries.size()));
}

/// For each value, a vector of n copies of it.
inline std::vector<Eigen::VectorXd> constant_starts(Eigen::Index n,
                                                    std::initializer_list<double> values) {
  std::vector<Eigen::VectorXd> starts;
  for (const double value : values) starts.emplace_back(Eigen::VectorXd::Constant(n, value));
  return starts;
}

/// The types of the nonlinear problems. Their callbacks take views, so a C solver's arrays can be
/// passed through Eigen::Map. Each `jacobian` writes every entry.
struct DenseProblem {
  using Vector = Eigen::VectorXd;
  using Matrix = Eigen::MatrixXd;
  using Point = Eigen::Ref<const Vector>;
  using Values = Eigen::Ref<Vector>;
  using Derivatives = Eigen::Ref<Matrix>;
};

/// P1: the optimality conditions of Hock and Schittkowski's problem 76.
inline Standard<Lcp<>> p1() {
  const Eigen::MatrixXd m{{2, 0, -1, 0, 1, 3, 0},    {0, 1, 0, 0, 2, 1, -1},
                          {-1, 0, 2, 1, 1, 2, -4},   {0, 0, 1, 1, 1, -1, 0},
                          {-1, -2, -1, -1, 0, 0, 0}, {-3, -1, -2, 1, 0, 0, 0},
                          {0, 1, 4, 0, 0, 0, 0}};
  return {"P1",
          {m, vector_of({-1, -3, 1, -1, 5, 4, -1.5})},
          constant_starts(7, {0, 0.5, -0.5, 1, -1, -100, 10, 50, 100, 1000}),
          vector_of({3, 23, 0, 6, 5, 0, 0}) / 11};
}

/// P2: Fathi's problem.
inline Standard<Lcp<>> p2(Eigen::Index n = 100) {
  return {"P2", fathi(n), constant_starts(n, {0, 0.5, -0.5, 1, -1, 10, -10, 100, -100}),
          Eigen::VectorXd::Unit(n, 0)};
}

/// P3: Murty's problem, published for n = 32 and 100.
inline Standard<Lcp<>> p3(Eigen::Index n) {
  return {"P3, n = " + std::to_string(n), murty(n),
          constant_starts(n, {0, 1, -1, -10, 10, 100, 1000}), Eigen::VectorXd::Unit(n, n - 1)};
}

/// F = 2 (x - c) exp(|x - c|^2), which reaches 1e40 at (5, ..., 5).
struct ExponentialProblem : DenseProblem {
  Vector centre = vector_of({-1, 0, 1, 2, 3});

  Eigen::Index size() const { return centre.size(); }

  void evaluate(const Point& x, Values f) const {
    f = x - centre;
    f *= 2 * std::exp(f.squaredNorm());
  }

  void jacobian(const Point& x, Derivatives j) const {
    const Vector d = x - centre;
    j = 2 * d * d.transpose();
    j.diagonal().array() += 1;
    j *= 2 * std::exp(d.squaredNorm());
  }
};

/// P4: its solution is degenerate in the second entry.
inline Standard<ExponentialProblem> p4() {
  std::vector<Eigen::VectorXd> starts = constant_starts(5, {0, 0.5, 1, 3, 5});
  starts.insert(starts.end(), {vector_of({2, 1, 0, 1, 2}), vector_of({0, 1, 0, 1, 0}),
                               vector_of({0.5, 1, 0.5, 2, 0}), vector_of({1, 2, 3, 4, 5})});
  return {"P4", {}, starts, vector_of({0, 0, 1, 2, 3})};
}

/// Kojima and Shindo's problem.
struct KojimaShindo : DenseProblem {
  Eigen::Index size() const { return 4; }

  void evaluate(const Point& x, Values f) const {
    const double a = x[0], b = x[1], c = x[2], d = x[3];
    f[0] = 3 * a * a + 2 * a * b + 2 * b * b + c + 3 * d - 6;
    f[1] = 2 * a * a + a + b * b + 10 * c + 2 * d - 2;
    f[2] = 3 * a * a + a * b + 2 * b * b + 2 * c + 9 * d - 9;
    f[3] = a * a + 3 * b * b + 2 * c + 3 * d - 3;
  }

  void jacobian(const Point& x, Derivatives j) const {
    const double a = x[0], b = x[1];
    j = Matrix{{6 * a + 2 * b, 2 * a + 4 * b, 1, 3},
               {4 * a + 1, 2 * b, 10, 2},
               {6 * a + b, a + 4 * b, 2, 9},
               {2 * a, 6 * b, 2, 3}};
  }
};

/// P5: not monotone. (1, 0, 3, 0) is its other solution.
inline Standard<KojimaShindo> p5() {
  return {"P5",
          {},
          constant_starts(4, {0, 1, -1, 10, -10, 100, -100, 1000, -1000}),
          vector_of({std::sqrt(6.0) / 2, 0, 0, 0.5}),
          false};
}

/// A modification of Mathiesen's Walrasian equilibrium.
struct Mathiesen : DenseProblem {
  Eigen::Index size() const { return 4; }

  void evaluate(const Point& x, Values f) const {
    f[0] = -x[1] + x[2] + x[3];
    f[1] = x[0] - (4.5 * x[2] + 2.7 * x[3]) / (x[1] + 1);
    f[2] = 5 - x[0] - (0.5 * x[2] + 0.3 * x[3]) / (x[2] + 1);
    f[3] = 3 - x[0];
  }

  void jacobian(const Point& x, Derivatives j) const {
    const double u = 1 / (x[1] + 1), v = 1 / (x[2] + 1);
    j = Matrix{{0, -1, 1, 1},
               {1, (4.5 * x[2] + 2.7 * x[3]) * u * u, -4.5 * u, -2.7 * u},
               {-1, 0, (0.3 * x[3] - 0.5) * v * v, -0.3 * v},
               {-1, 0, 0, 0}};
  }
};

/// P6: not monotone. Its solutions are (a, 0, 0, 0) for a from 0 to 3.
inline Standard<Mathiesen> p6() {
  return {"P6", {}, constant_starts(4, {0, 1, 5, 10, 30, 60}), vector_of({0, 0, 0, 0}), false};
}

/// F_i = weight_i arctan(x_i - shift_i) + (Mx + q)_i.
struct ArctanProblem : DenseProblem {
  Lcp<> linear;
  Vector weight, shift;

  Eigen::Index size() const { return linear.size(); }

  void evaluate(const Point& x, Values f) const {
    f.noalias() = linear.M * x;
    f.array() += linear.q.array() + weight.array() * (x - shift).array().atan();
  }

  void jacobian(const Point& x, Derivatives j) const {
    j = linear.M;
    j.diagonal().array() += weight.array() / (1 + (x - shift).array().square());
  }
};

/// P7: M = A A' + B, with A and the skew-symmetric B uniform on (-5, 5), q on (-500, 500) and the
/// weights on (0, 1).
inline Standard<ArctanProblem> p7(Eigen::Index n = 100, std::uint64_t seed = 1) {
  Random random(seed);
  Eigen::MatrixXd m = gram(random.uniform_matrix(n, n, -5.0, 5.0));
  m += random.skew_matrix(n, -5.0, 5.0);
  const Eigen::VectorXd q = random.uniform_vector(n, -500.0, 500.0);
  return {"P7",
          {{}, {m, q}, random.uniform_vector(n), Eigen::VectorXd::Zero(n)},
          constant_starts(n, {0.3}),
          {}};
}

/// P7 without its arctangents.
inline Standard<Lcp<>> linear_p7(Eigen::Index n = 100, std::uint64_t seed = 1) {
  const Standard<ArctanProblem> full = p7(n, seed);
  return {"linear P7", full.problem.linear, full.starts, {}};
}

/// P8: M has rank 5, and adding any positive multiple of (1, ..., 1) to a solution gives another.
inline Standard<Lcp<>> p8(std::uint64_t seed = 1) {
  Random random(seed);
  const Eigen::MatrixXd half = random.normal_matrix(10, 5);
  Eigen::MatrixXd factor(20, 5);
  factor << half, -half;
  const Eigen::MatrixXd m = gram(factor);
  const Eigen::VectorXd solution = random.uniform_vector(20);
  return {"P8", {m, -m * solution}, constant_starts(20, {0, 10}), solution};
}

/// P9: the optimality conditions of a linear programme, with a skew-symmetric M.
inline Standard<Lcp<>> p9(std::uint64_t seed = 1) {
  constexpr Eigen::Index primal = 20, dual = 10, basic = 5, n = primal + dual;
  Random random(seed);
  const Eigen::MatrixXd a = random.normal_matrix(dual, primal);
  Eigen::MatrixXd m = Eigen::MatrixXd::Zero(n, n);
  m.topRightCorner(primal, dual) = -a.transpose();
  m.bottomLeftCorner(dual, primal) = a;
  Eigen::VectorXd slack = random.uniform_vector(n, 0.5, 1.5);
  Eigen::VectorXd solution = Eigen::VectorXd::Zero(n);
  for (const Eigen::Index first : {Eigen::Index{0}, primal}) {
    solution.segment(first, basic).swap(slack.segment(first, basic));
  }
  return {"P9", {m, slack - m * solution}, constant_starts(n, {0, 10}), solution};
}

/// F_i = x_i^3 + (Mx + q)_i.
struct CubicProblem : DenseProblem {
  Lcp<> linear;

  Eigen::Index size() const { return linear.size(); }

  void evaluate(const Point& x, Values f) const {
    f.noalias() = linear.M * x;
    f.array() += linear.q.array() + x.array().cube();
  }

  void jacobian(const Point& x, Derivatives j) const {
    j = linear.M;
    j.diagonal().array() += 3 * x.array().square();
  }
};

/// P10: a skew-symmetric M, so the Jacobian's symmetric part vanishes at 0.
inline Standard<CubicProblem> p10(std::uint64_t seed = 1) {
  constexpr Eigen::Index n = 20;
  Random random(seed);
  const Eigen::MatrixXd b = random.normal_matrix(n, n);
  const Eigen::MatrixXd m = b - b.transpose();
  const Eigen::VectorXd planted = random.uniform_vector(n, -1.0, 1.0);
  const Eigen::VectorXd solution = planted.cwiseMax(0.0);
  const Eigen::VectorXd q = solution - planted - m * solution - solution.array().cube().matrix();
  return {"P10", {{}, {m, q}}, constant_starts(n, {0, 10}), solution};
}

/// P11: F_i = arctan(x_i - i), on which an undamped Newton method diverges.
inline Standard<ArctanProblem> p11() {
  constexpr Eigen::Index n = 10;
  const Eigen::VectorXd solution = Eigen::VectorXd::LinSpaced(n, 0, n - 1);
  const Lcp<> zero{Eigen::MatrixXd::Zero(n, n), Eigen::VectorXd::Zero(n)};
  return {"P11",
          {{}, zero, Eigen::VectorXd::Ones(n), solution},
          constant_starts(n, {0, 100}),
          solution};
}

/// Calls visit with each Standard<Lcp<>>.
template <class Visit>
void for_each_standard_lcp(Visit&& visit) {
  for (const Standard<Lcp<>>& lcp : {p1(), p2(), p3(32), p3(100), linear_p7(), p8(), p9()}) {
    visit(lcp);
  }
}

/// Calls the generic visit with each of P1 to P11.
template <class Visit>
void for_each_standard_problem(Visit&& visit) {
  for_each_standard_lcp(visit);
  visit(p4());
  visit(p5());
  visit(p6());
  visit(p7());
  visit(p10());
  visit(p11());
}

}  // namespace orthant::testing
