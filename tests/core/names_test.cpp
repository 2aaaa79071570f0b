// The caller's names for rows, in messages and in the log.
#include <orthant/contact.hpp>
#include <sstream>

#include "support/checks.hpp"

namespace names_test {

using namespace orthant;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::Vector2d;

Options<> with_names() {
  Options<> options;
  options.row_name = [](Index i) { return std::string(i == 0 ? "coal" : "steel"); };
  return options;
}

bool mentions(std::string_view text, std::string_view part) { return text.find(part) != text.npos; }

TEST_CASE("the worst row is named in the message and in the log") {
  Options<> options = with_names();
  std::ostringstream log;
  options.on_iteration = IterationLog{log};
  options.max_iterations = 0;
  const Lcp<> lcp{MatrixXd::Identity(2, 2), Vector2d(-1, -2)};
  CHECK(mentions(solve(lcp, options).message, "worst row 1 'steel': x = 0"));
  CHECK(mentions(log.str(), "(worst: steel)"));
  options.row_name = [](Index) { return std::string_view("a view"); };
  CHECK(mentions(solve(lcp, options).message, "'a view'"));
  options.row_name = nullptr;
  CHECK(mentions(solve(lcp, options).message, "worst row 1: x = 0"));
}

TEST_CASE("bad input and contradictions name their rows") {
  const Lcp<> broken{MatrixXd::Identity(2, 2), Vector2d(1, std::nan(""))};
  CHECK(mentions(solve(broken, with_names()).message, "(row 1 'steel')"));
  const ContactProblem<> opposed{MatrixXd{{1, -1}, {-1, 1}}, Vector2d(-1, -1)};
  CHECK(solve(opposed, with_names()).message.starts_with("rows 0 'coal', 1 'steel' contradict"));
}

}  // namespace names_test
