// A model as its .nl file states it, read and evaluated by the AMPL Solver Library.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

struct ASL;

namespace orthant_ampl {

class NlModel {
 public:
  struct Variable {
    double lower, upper, start;
    bool is_linear;  ///< It appears in no nonlinear expression.
  };

  /// One entry of a row of the Jacobian.
  struct Term {
    std::size_t variable;
    std::size_t slot;    ///< Its place among the values of `differentiate`.
    double coefficient;  ///< The linear part.
  };

  /// Either `body` complements `partner`, or lower <= body <= upper.
  struct Row {
    std::optional<std::size_t> partner;
    double lower, upper;
    std::optional<double> constant;  ///< If the body is linear, its constant term.
    std::vector<Term> terms;
  };

  /// Reads stub.nl. Refuses a file that is cut short, and integer variables.
  NlModel(ASL* asl, const std::string& stub);

  const std::vector<Variable>& variables() const { return variables_; }
  const std::vector<Row>& rows() const { return rows_; }
  std::size_t slots() const;
  bool is_linear() const;

  /// A constant objective is how some modelling systems say that there is none.
  bool has_objective() const;

  /// The body of each row. On failure, the row at fault is NaN if it is known.
  bool evaluate(std::span<double> x, std::span<double> bodies) const;

  /// The value of each Term. False where a derivative does not exist, as that of sqrt at 0.
  bool differentiate(std::span<double> x, std::span<double> values) const;

  /// From stub.col and stub.row if they exist, and otherwise as AMPL numbers them.
  std::string variable_name(std::size_t variable) const;
  std::string row_name(std::size_t row) const;

 private:
  void refuse_other_problem_classes() const;
  void copy_variables();
  void copy_rows();

  ASL* asl_;
  std::string file_name_;
  std::vector<Variable> variables_;
  std::vector<Row> rows_;
};

}  // namespace orthant_ampl
