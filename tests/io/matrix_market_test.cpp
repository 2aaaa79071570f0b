#include <string>

#include "io/scratch.hpp"

namespace matrix_market_test {

using namespace io_test;
using Eigen::MatrixXd;

std::string market(const std::string& kind, const std::string& body) {
  return "%%MatrixMarket matrix " + kind + "\n" + body;
}
std::string array(const std::string& body) { return market("array real general", body); }
std::string coordinate(const std::string& body) { return market("coordinate real general", body); }

TEST_CASE("Matrix Market: both formats, with every symmetry and field") {
  const MatrixXd general{{1, 0, 3}, {4, 5, 0}};
  check_reads_as(array("2 3\n1\n4\n0\n5\n3\n0\n"), general);
  check_reads_as(coordinate("2 3 4\n2 2 5\n1 1 1\n1 3 3\n2 1 4\n"), general);
  check_reads_as(market("array integer general", "2 3\n1\n4\n0\n5\n3\n0\n"), general);

  const MatrixXd symmetric{{1, 2, 0}, {2, 4, 5}, {0, 5, 6}};
  check_reads_as(market("array real symmetric", "3 3\n1\n2\n0\n4\n5\n6\n"), symmetric);
  check_reads_as(market("coordinate real symmetric", "3 3 5\n1 1 1\n2 1 2\n2 2 4\n3 2 5\n3 3 6\n"),
                 symmetric);
  check_reads_as(market("coordinate double hermitian", "3 3 5\n1 1 1\n1 2 2\n2 2 4\n2 3 5\n3 3 6"),
                 symmetric);

  const MatrixXd skew{{0, -1, -2}, {1, 0, -3}, {2, 3, 0}};
  check_reads_as(market("array real skew-symmetric", "3 3\n1\n2\n3\n"), skew);
  check_reads_as(market("coordinate real skew-symmetric", "3 3 3\n2 1 1\n3 1 2\n3 2 3\n"), skew);

  check_reads_as(market("coordinate pattern symmetric", "2 2 2\n2 1\n2 2\n"),
                 MatrixXd{{0, 1}, {1, 1}});
}

TEST_CASE("Matrix Market: repeated entries add up, and only listed zeros are stored") {
  check_reads_as(coordinate("1 2 3\n1 1 1.5\n1 2 7\n1 1 2\n"), MatrixXd{{3.5, 7}});
  CHECK(read<Sparse>(coordinate("2 2 2\n1 1 0\n2 2 1\n")).nonZeros() == 2);
  CHECK(read<Sparse>(array("2 2\n0\n-0\n0\n1\n")).nonZeros() == 1);
}

TEST_CASE("Matrix Market: empty matrices") {
  check_reads_as(array("0 0\n"), MatrixXd(0, 0));
  check_reads_as(array("0 3\n"), MatrixXd(0, 3));
  check_reads_as(market("array real skew-symmetric", "0 0"), MatrixXd(0, 0));
  check_reads_as(coordinate("2 2 0\n"), MatrixXd::Zero(2, 2));
  CHECK(read<Eigen::VectorXd>(array("0 0\n")).size() == 0);
}

TEST_CASE("Matrix Market: layout as other programs write it") {
  const MatrixXd expected{{1.5, 3}, {2, 4}};
  for (const std::string& text : {
           std::string("%%MATRIXMARKET Matrix ARRAY Real GENERAL\n2 2\n1.5\n2\n3\n4"),
           std::string("\n% saved today\n %%MatrixMarket\tmatrix  array real general \n"
                       "%\n\n 2\t2 \n\n1.5\n% note\n2 % note\n3\n4\n\n%end\n"),
           array("2 2\n  1.5  2.0  3.0\n  4.0\n"),
           array("2 2\n1.5 2 3 4\n"),
           array("2 2\n1,5\n2\n3\n4\n"),
           coordinate("2.0e+00 2.0e+00 4.0e+00\n1.0e+00 1.0e+00 1.5\n+2 1 2\n1 2 3\n2 2 4\n"),
       }) {
    check_reads_as(text, expected);
  }
}

TEST_CASE("Matrix Market: a vector as a row, a column or a vector") {
  for (const std::string& text : {
           array("3 1\n1\n0\n3\n"),
           array("1 3\n1\n0\n3\n"),
           coordinate("1 3 2\n1 1 1\n1 3 3\n"),
           std::string("%%MatrixMarket vector array real general\n3\n1\n0\n3\n"),
           std::string("%%MatrixMarket vector coordinate real general\n3 2\n1 1\n3 3\n"),
       }) {
    INFO(text);
    CHECK(same(orthant::read_vector(Scratch().file(text), 3), Eigen::Vector3d(1, 0, 3)));
  }
  check_refused<Eigen::VectorXd>(array("2 2\n1\n2\n3\n4\n"), 2, "one row or one column");
  check_throws([] { return orthant::read_vector(Scratch().file(array("2 1\n1\n2\n")), 3); },
               ":2: the vector has length 2; expected 3");
}

TEST_CASE("Matrix Market: a bad banner is refused") {
  check_refused(market("coordinate complex general", "1 1 1\n1 1 1 0\n"), 1, "'complex'");
  check_refused(market("sparse real general", "1 1 0\n"), 1, "'sparse'");
  check_refused(market("array real upper", "1 1\n1\n"), 1, "'upper'");
  check_refused(market("array real", "1 1\n1\n"), 1, "symmetry");
  check_refused(market("array pattern general", "1 1\n"), 1, "pattern");
  check_refused("%%MatrixMarket tensor array real general\n1 1\n1\n", 1, "'tensor'");
  check_throws(
      [] { return orthant::read_matrix(Scratch().file("2 2 2\n1 1 5\n2 2 5\n", "M.mtx")); },
      "M.mtx:1: this looks like a Matrix Market size line");
}

TEST_CASE("Matrix Market: an inconsistent file is refused at its line") {
  check_refused(array("% only a comment\n"), 2, "ends before");
  check_refused(array("2\n1\n2\n"), 2, "number of columns is missing");
  check_refused(array("2 1 2\n1\n2\n"), 2, "unexpected '2'");
  check_refused(array("-2 1\n"), 2, "'-2' is not a valid number of rows");
  check_refused(array("1.000 1\n1\n"), 2, "'1.000' is not a valid number of rows");
  check_refused(array("3 1\n1.25\n2.25\n"), 4, "ends after 2 of the 3 entries declared on line 2");
  check_refused(array("1 1\n1\n\n2\n"), 5, "more than the 1 entry");
  check_refused(array("1 1\n1 2\n"), 3, "more than");
  check_refused(array("2 2\n1 2\n3 4\n"), 2, "column by column");
  check_refused(coordinate("2 2 1\n0 1 5\n"), 3, "row index 0 is outside 1 to 2");
  check_refused(coordinate("2 2 1\n1 3 5\n"), 3, "column index 3 is outside 1 to 2");
  check_refused(coordinate("2 2 1\n1.5 1 5\n"), 3, "not a valid row index");
  check_refused(coordinate("2 2 1\n1 1\n"), 3, "value is missing");
  check_refused(coordinate("2 2 1\n1 1 5 6\n"), 3, "unexpected '6'");
  check_refused(market("array integer general", "1 1\n1.5\n"), 3, "not an integer");
  check_refused(market("array real symmetric", "2 1\n1\n2\n"), 2, "square");
  check_refused(market("coordinate real skew-symmetric", "2 2 1\n1 1 5\n"), 3, "diagonal");
  check_refused(market("coordinate real symmetric", "2 2 2\n2 1 5\n1 2 5\n"), 4, "opposite sides");
}

TEST_CASE("Matrix Market: a file cut anywhere before its last value is refused") {
  for (const std::string& text : {array("2 1\n1.5\n7"), coordinate("2 2 2\n1 1 1.5\n2 2 7")}) {
    for (std::size_t length = 0; length < text.size(); ++length) {
      CHECK_THROWS_AS(read(text.substr(0, length)), orthant::FileError);
    }
  }
}

TEST_CASE("Matrix Market: sizes are refused before anything is allocated") {
  check_refused<Sparse>(coordinate("50000001 1 0\n"), 2, "limit of 50000000 rows");
  check_refused(array("99999999999999999999999 4294967296\n"), 2, "limit of 50000000 rows");
  check_refused(coordinate("20001 20000 0\n"), 2, "limit of 400000000 entries");
  check_refused(array("20000 20000\n1\n"), 2, "too short");
  check_refused<Sparse>(array("50000000 50000000\n1\n"), 2, "too short");
  check_refused<Sparse>(coordinate("2 2 1000000000000\n1 1 1\n"), 2, "too short");
  CHECK(read<Sparse>(coordinate("100000 100000 1\n100000 1 2\n")).coeff(99999, 0) == 2);
}

TEST_CASE("Matrix Market: the matrix type's own sizes are respected") {
  using Bounded = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor, 2, 2>;
  CHECK(same(read<Bounded>(array("2 2\n1\n2\n3\n4\n")), MatrixXd{{1, 3}, {2, 4}}));
  CHECK(read<Eigen::Vector2d>(array("1 2\n5\n6\n")) == Eigen::Vector2d(5, 6));
  check_refused<Bounded>(array("1 3\n1\n2\n3\n"), 2, "at most 2 columns");
  check_refused<Eigen::Vector2d>(array("1 1\n5\n"), 2, "expected 2");
  check_throws([] { return orthant::read_vector<Eigen::Vector2d>(Scratch().file("1"), 1); },
               "cannot have length 1");
}

}  // namespace matrix_market_test
