#include "io/scratch.hpp"

namespace table_test {

using namespace io_test;
using Eigen::MatrixXd;
using Eigen::VectorXd;

TEST_CASE("Table: every separator, title and header gives the same matrix") {
  const MatrixXd expected{{1.5, -2, 0}, {4, 5.25, 6}};
  for (const char* text : {
           "1.5 -2 0\n4 5.25 6\n",
           "# M\n   1.5000000e+00  -2.0e+00   0\n\n\t4 \t5.25\t\t6 \n# end",
           "1.5,-2,0\n4,5.25,6",
           "1.5, -2, 0,\n4, 5.25, 6,\n",
           "1.5,\t-2,\t0\n4,\t5.25,\t6\n",
           "1.5\t-2\t0\n4\t5.25\t6\n",
           "1,5\t-2\t0\n4\t5,25\t6\n",
           "1,5 -2 0\n4 5,25 6\n",
           "1,5;-2;0\n4;5,25;6\n",
           "1.5;-2;0\n4;5.25;6\n",
           "\"1,5\",-2,0\n4,\"5,25\",6\n",
           "\"1.5\",\"-2\",\"0\"\n\"4\",\"5.25\",\"6\"\n",
           "a b c\n1.5 -2 0\n4 5.25 6\n",
           "Stiffness, case 2; draft\n\nx1,x2,x3\n1.5,-2,0\n4,5.25,6\n",
           "sep=;\nMatrix M;;\n;;\n\"a;b\";c;d\n1,5;-2;0\n4;5,25;6\n;;\n",
           ",,,\n,a,b,c\n,1.5,-2,0\n,4,5.25,6\n",
           ",0,1,2\n0,1.5,-2,0\n1,4,5.25,6\n",
           "\ta\tb\tc\n0\t1.5\t-2\t0\n1\t4\t5.25\t6\n",
           ",a,b,c\nfirst row,1.5,-2,0\nsecond row,4,5.25,6\n",
           "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1.5,-2,0\n\"2\",4,5.25,6\n",
           "\"V1\" \"V2\" \"V3\"\n\"1\" 1.5 -2 0\n\"2\" 4 5.25 6\n",
       }) {
    check_reads_as(text, expected);
  }
}

TEST_CASE("Table: a vector as a row or a column") {
  for (const char* text :
       {"-1.5\n2\n", "-1.5 2", "-1.5,2", "-1,5;2", "q\n-1,5\n2\n", "Case 2\n-1.5\n2\n",
        "Load, in N\n-1,5\n2,0\n", "\"-1,5\"\n2\n", ",0\n0,-1.5\n1,2\n"}) {
    INFO(text);
    CHECK(same(read<VectorXd>(text), Eigen::Vector2d(-1.5, 2)));
  }
}

TEST_CASE("Table: what is asked for settles whether a comma separates") {
  check_reads_as("2,1\n1,2\n", MatrixXd{{2, 1}, {1, 2}});
  CHECK(same(read<VectorXd>("2,1\n1,2\n"), Eigen::Vector2d(2.1, 1.2)));
  CHECK(same(read<VectorXd>(",0\n0,5\n1,3\n"), Eigen::Vector2d(5, 3)));
  CHECK(same(orthant::read_vector(Scratch().file("1,5"), 1), MatrixXd{{1.5}}));
  CHECK(same(orthant::read_vector(Scratch().file("1,5"), 2), Eigen::Vector2d(1, 5)));
  check_refused<VectorXd>("1,5\n", 1, "one number or two");
  check_refused<VectorXd>("i,q\n0,5\n1,3\n", 2, "one row or one column");
}

TEST_CASE("Table: a mark that may separate thousands is not guessed") {
  check_reads_as("1,234;2\n", MatrixXd{{1.234, 2}});
  check_reads_as("1.234 2\n", MatrixXd{{1.234, 2}});
  check_reads_as("1,234\t0,5\n", MatrixXd{{1.234, 0.5}});
  check_refused("1;2\n1.234;2\n", 2, "'1.234' is ambiguous");
  check_refused("1,234\t2\n", 1, "'1,234' is ambiguous");
  check_refused("1,5;2\n1.234;2\n", 2, "different decimal marks");
  check_refused("1;2\n1.234,5;2\n", 2, "leave out thousands separators");
}

TEST_CASE("Table: a damaged row is refused, not taken for a title or a comment") {
  check_refused("1 2 3\n4 5\n", 2, "2 here and 3 on line 1");
  check_refused("1,2\n3\n", 2, "1 here and 2 on line 1");
  check_refused("1,2,3\n4 5 6\n", 1, "'1,2,3' is not a number");
  check_refused("1,x\n3,4\n", 1, "'x' is not a number");
  check_refused("1.O\n2\n", 1, "'1.O' is not a number");
  check_refused("q\nabout 1.5\n2\n", 2, "'about' is not a number");
  check_refused("NA\n2\n", 1, "'NA' is not a number");
  check_refused("1\n#DIV/0!\n2\n", 2, "'#DIV/0!' is not a number");
  check_refused("#N/A,1\n2,3\n", 1, "'#N/A' is not a number");
  check_refused("1,2\n3,4\nTotal,6\n", 3, "'Total' is not a number");
  check_refused("1,,3\n4,5,6\n", 1, "cell 2 is empty");
  check_refused(",2,3\n4,5,6\n7,8,9\n", 1, "cell 1 is empty");
  check_refused("1\t\n\t1\n", 2, "cell 1 is empty");
}

TEST_CASE("Table: a file without numbers is refused") {
  check_refused("", 0, "no numbers");
  check_refused("# nothing\n,,\n", 0, "no numbers");
  check_refused("Dear reader,\nhello\n", 2, "neither a Matrix Market banner nor a row of numbers");
}

}  // namespace table_test
