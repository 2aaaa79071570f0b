// The iteration counts that the papers report for the standard problems.
#pragma once

#include <array>
#include <cstdint>
#include <orthant/methods/inexact_lqp.hpp>
#include <vector>

#include "support/problems.hpp"

namespace orthant::testing {

/// Tables 1 to 6 of Ma, Chen and Pan (2016): calls visit(standard, counts), with a count for each
/// start. The first start of P6 is a solution, which the paper counts as one iteration.
template <class Visit>
void for_each_ma_chen_pan_table(Visit&& visit) {
  using Counts = std::vector<int>;
  visit(p1(), Counts{6, 5, 6, 6, 6, 6, 9, 10, 10, 11});
  visit(p2(), Counts{10, 16, 7, 17, 7, 20, 7, 23, 7});
  visit(p3(32), Counts{7, 9, 6, 6, 12, 15, 19});
  visit(p3(100), Counts{8, 10, 6, 6, 14, 17, 20});
  visit(p4(), Counts{21, 18, 18, 40, 100, 21, 21, 20, 29});
  visit(p5(), Counts{5, 9, 6, 14, 11, 17, 6, 26, 6});
  visit(p6(), Counts{1, 4, 6, 4, 7, 5});
}

/// The mean number of iterations on ten random instances of P7.
struct LqpTableEntry {
  Eigen::Index n;
  double sigma;
  double mean;
};

/// Table 1 of Xu, He and Yuan (2006), up to n = 200.
inline constexpr std::array<LqpTableEntry, 6> xu_he_yuan_table{{{100, 0.8, 411},
                                                                {100, 0.99, 353},
                                                                {100, 1, 330},
                                                                {200, 0.8, 574},
                                                                {200, 0.99, 512},
                                                                {200, 1, 488}}};

/// The paper's instances are not known, and single ones vary by a factor of two. At n = 100 our
/// first ten average 462 iterations and our first 300 average 387, so ten are too few.
inline constexpr std::uint64_t lqp_table_instances = 50;
inline constexpr double lqp_table_margin = 0.25;

/// Our mean for an entry, on the seeds from 1 up; NaN unless every instance is solved.
inline double lqp_mean_iterations(const LqpTableEntry& entry) {
  InexactLqp<> solver;
  solver.options.sigma = entry.sigma;
  double total = 0;
  for (std::uint64_t seed = 1; seed <= lqp_table_instances; ++seed) {
    const Standard<ArctanProblem> instance = p7(entry.n, seed);
    const Result<>& result = solver.solve(instance.problem, instance.starts.front());
    total += result.solved() ? result.iterations : std::nan("");
  }
  return total / lqp_table_instances;
}

}  // namespace orthant::testing
