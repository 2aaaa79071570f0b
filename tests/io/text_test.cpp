#include <clocale>
#include <cmath>
#include <limits>
#include <locale>
#include <string>

#include "io/scratch.hpp"

namespace text_test {

using namespace io_test;
using Eigen::MatrixXd;

std::string one_value(const std::string& number) {
  return "%%MatrixMarket matrix array real general\n1 1\n" + number + "\n";
}
double value_of(const std::string& number) { return read(one_value(number))(0, 0); }

std::string encode(std::u32string_view text, int unit_bytes, bool big_endian) {
  std::string bytes;
  for (const char32_t c : text) {
    for (int k = 0; k < unit_bytes; ++k) {
      bytes += static_cast<char>(c >> 8 * (big_endian ? unit_bytes - 1 - k : k));
    }
  }
  return bytes;
}

TEST_CASE("Text: numbers as C, Fortran and Julia write them") {
  for (const char* number : {"150", "+150", "150.", "1.5e2", "1.5E+02", "1.5D+02", "1.5d2", ".15Q3",
                             "1.5f2", "0.15+003", "15000.-002", "1,5E+02", "000150.000"}) {
    INFO(number);
    CHECK(value_of(number) == 150);
  }
  constexpr double infinity = std::numeric_limits<double>::infinity();
  CHECK(value_of("Inf") == infinity);
  CHECK(value_of("+Infinity") == infinity);
  CHECK(value_of("-INF") == -infinity);
  CHECK(std::isnan(value_of("NaN")));
  CHECK(value_of("0.1D0") == 0.1);
  CHECK(value_of("4.9D-324") == std::numeric_limits<double>::denorm_min());
  CHECK(value_of("1e-99999999999999999999") == 0);
}

TEST_CASE("Text: what is not quite a number is refused") {
  for (const char* number :
       {"1e", "1e+", "e5", ".", "-", "--1", "1.2.3", "1-2", "2024-001", "0x10", "1x", "****"}) {
    check_refused(one_value(number), 3, "is not a number");
  }
  check_refused(one_value("1e309"), 3, "too large");
  check_refused<Eigen::MatrixXf>(one_value("1e39"), 3, "too large");
  check_refused(one_value("\x1b[2J" + std::string(99, 'x')), 3, "'?[2Jxx");
}

TEST_CASE("Text: line ends, byte-order marks and encodings") {
  const MatrixXd expected{{-1}, {2}};
  check_reads_as("%%MatrixMarket matrix array real general\r\n2 1\r\n-1\r\n2\r\n\x1a", expected);
  check_reads_as("%%MatrixMarket matrix array real general\r2 1\r-1\r2\r", expected);
  check_reads_as("\xef\xbb\xbf-1\n2\n", expected);
  check_reads_as(
      "# caf\xe9 \x85\xff\n\xe2\x88\x92"
      "1\xc2\xa0\n2\n",
      expected);
  check_reads_as("\xef\xbc\x8d\xef\xbc\x91\n2\n", expected);  // full-width forms
  // U+010A holds the byte of a line feed.
  const std::u32string text =
      U"%%MatrixMarket matrix array real general\r\n% \u010a 5\r\n2 1\r\n\u22121\r\n2\r\n";
  for (const int unit_bytes : {2, 4}) {
    for (const bool big_endian : {false, true}) {
      check_reads_as(encode(text, unit_bytes, big_endian), expected);
      check_reads_as(encode(U"\ufeff" + text, unit_bytes, big_endian), expected);
    }
  }
  check_refused("1\r\n\r\n2\r\nx\r\n", 4, "'x'");
  check_refused(encode(U"1\n23", 2, false).substr(0, 7), 2, "middle of a UTF-16 character");
}

TEST_CASE("Text: what is not a text file is named") {
  check_refused("\x1f\x8b\x08", 0, "gzip");
  check_refused("PK\x03\x04", 0, "save the table as CSV");
  const Scratch scratch;
  check_throws([&] { return orthant::read_matrix(scratch.folder()); }, "is a folder");
  check_throws([&] { return orthant::read_matrix(scratch.folder() / "absent.mtx"); },
               "absent.mtx: cannot be read");
}

/// Decimal commas and grouped thousands in C++ and, if such a locale is installed, in C.
class GermanLocale {
 public:
  GermanLocale() : previous_(std::locale::global({std::locale::classic(), new Punctuation})) {
    std::setlocale(LC_ALL, "de_DE.UTF-8");
  }
  GermanLocale(const GermanLocale&) = delete;
  GermanLocale& operator=(const GermanLocale&) = delete;
  ~GermanLocale() { std::locale::global(previous_); }

 private:
  struct Punctuation : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  std::locale previous_;
};

TEST_CASE("Text: the global locale changes nothing") {
  const GermanLocale locale;
  CHECK(value_of("1234.5") == 1234.5);
  CHECK(value_of("1.2345D3") == 1234.5);

  const Scratch scratch;
  Sparse matrix(1000, 1);
  matrix.insert(999, 0) = 1234.5;
  orthant::write_matrix(scratch.folder() / "M.mtx", matrix);
  CHECK(contents(scratch.folder() / "M.mtx") ==
        "%%MatrixMarket matrix coordinate real general\n1000 1 1\n1000 1 1234.5\n");
}

}  // namespace text_test
