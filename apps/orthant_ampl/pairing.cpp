#include "pairing.hpp"

#include "refusal.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <string>

namespace orthant_ampl {
namespace {

/// As in the library: modelling systems write infinity as 1e20.
constexpr double infinite_bound = 1e20;

template <class Bounded>
bool is_free(const Bounded& item) {
  return item.lower <= -infinite_bound && item.upper >= infinite_bound;
}

Pair pair_of(Role role, std::optional<std::size_t> variable, std::optional<std::size_t> row,
             Affine f_of_body) {
  return {role, variable, row, f_of_body, false, std::nullopt, {}};
}

std::string counted(std::ptrdiff_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

class Pairing {
 public:
  explicit Pairing(const NlModel& model)
      : model_(model),
        variables_(model.variables()),
        rows_(model.rows()),
        complement_(variables_.size()),
        columns_(variables_.size()),
        is_unknown_(variables_.size()),
        is_open_equation_(rows_.size(), false) {
    for (std::size_t i = 0; i < rows_.size(); ++i) classify_row(i);
    // A fixed variable that complements nothing is a parameter, and so is one that appears nowhere.
    for (std::size_t j = 0; j < variables_.size(); ++j)
      is_unknown_[j] = !complement_[j] && !is_fixed(j) && !columns_[j].empty();
    for (std::optional<Pair>& pair : complement_) {
      if (pair) undo_doubling(*pair);
    }
    require_enough_equations();
  }

  Pairs pairs(SideBounds side_bounds, const Selection& selection) const {
    std::vector<std::size_t> equations;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (is_open_equation_[i] && !selection.redundant.contains(i)) equations.push_back(i);
    }
    Pairs made;
    auto equation = equations.begin();
    for (std::size_t j = 0; j < variables_.size(); ++j) {
      if (complement_[j]) made.list.push_back(*complement_[j]);
      if (is_unknown_[j]) add_equation(*equation++, j, side_bounds, made.list);
    }
    for (; equation != equations.end(); ++equation, ++made.spare_equations) {
      made.list.push_back(
          pair_of(Role::equation, std::nullopt, *equation, {1, -rows_[*equation].lower}));
    }
    if (!selection.is_whole) return made;
    made.list.insert(made.list.end(), sides_.begin(), sides_.end());
    made.has_spare_rows = made.spare_equations + sides_.size() > 0;
    return made;
  }

 private:
  struct Appearance {
    std::size_t row;
    double coefficient;
  };

  void classify_row(std::size_t i) {
    const NlModel::Row& row = rows_[i];
    for (const NlModel::Term& term : row.terms) {
      columns_[term.variable].push_back({i, term.coefficient});
    }
    if (row.partner) {
      std::optional<Pair>& pair = complement_.at(*row.partner);
      if (pair) {
        throw Refusal("the model is not square: variable " + model_.variable_name(*row.partner) +
                      " complements both " + model_.row_name(*pair->row) + " and " +
                      model_.row_name(i) + "; give each condition a variable of its own");
      }
      pair = pair_of(Role::condition, *row.partner, i, {});
      return;
    }
    const bool is_constant =
        std::all_of(row.terms.begin(), row.terms.end(),
                    [this](const NlModel::Term& term) { return is_fixed(term.variable); });
    is_open_equation_[i] = row.lower == row.upper && !is_constant;
    if (is_open_equation_[i]) return;
    const Role role = is_constant ? Role::constant : Role::inequality;
    if (row.lower > -infinite_bound)
      sides_.push_back(pair_of(role, std::nullopt, i, {1, -row.lower}));
    if (row.upper < infinite_bound)
      sides_.push_back(pair_of(role, std::nullopt, i, {-1, row.upper}));
  }

  bool is_fixed(std::size_t j) const { return variables_[j].lower == variables_[j].upper; }

  /// Where the second half of a condition is an expression, Pyomo adds a variable that equals it.
  bool stands_for_expression(const Pair& pair) const {
    const std::vector<Appearance>& column = columns_[*pair.variable];
    return pair.eliminated && variables_[*pair.variable].is_linear && column.size() == 1 &&
           is_open_equation_[column[0].row] && std::abs(column[0].coefficient) == 1;
  }

  void require_enough_equations() const {
    const auto unpaired = std::count(is_unknown_.begin(), is_unknown_.end(), true);
    const auto equations = std::count(is_open_equation_.begin(), is_open_equation_.end(), true);
    const auto conditions =
        std::ssize(complement_) - std::count(complement_.begin(), complement_.end(), std::nullopt);
    if (model_.has_objective() && (unpaired > equations || conditions + equations == 0)) {
      throw Refusal(
          "the model has an objective, and its constraints leave some variables to be chosen by "
          "it, so it is an optimisation problem; Orthant solves only models that are square "
          "without their objective");
    }
    if (unpaired <= equations) return;
    const auto added = std::count_if(
        complement_.begin(), complement_.end(),
        [this](const std::optional<Pair>& pair) { return pair && stands_for_expression(*pair); });
    throw Refusal(
        "the model is not square: it has " + counted(conditions + unpaired - added, "variable") +
        ", but only " + counted(conditions, "complementarity condition") + " and " +
        counted(equations - added, "equation") + "; fix " +
        counted(unpaired - equations, "variable") + ", or add as many equations or conditions" +
        (sides_.empty() ? "" : " (an inequality counts only if it complements a variable)"));
  }

  /// Applies where the row is a v + c, and the free v appears only there and, as b v, in one
  /// equation b v + g = rhs. Then F = a (rhs - g) / b + c.
  void undo_doubling(Pair& pair) {
    const NlModel::Row& row = rows_[*pair.row];
    if (!row.constant || row.terms.size() != 1) return;
    const std::size_t v = row.terms[0].variable;
    const std::vector<Appearance>& column = columns_[v];
    if (complement_[v] || !is_free(variables_[v]) || !variables_[v].is_linear) return;
    if (column.size() != 2) return;
    const auto [equation, b] = column[column[0].row == *pair.row ? 1 : 0];
    const double a = row.terms[0].coefficient;
    const double c = *row.constant;
    if (!is_open_equation_[equation] || a == 0 || b == 0) return;
    pair.row = equation;
    pair.f_of_body = {-a / b, a / b * rows_[equation].lower + c};
    pair.eliminated = v;
    pair.eliminated_of_f = {1 / a, -c / a};
    is_open_equation_[equation] = is_unknown_[v] = false;
  }

  void add_equation(std::size_t i, std::size_t j, SideBounds side_bounds,
                    std::vector<Pair>& all) const {
    Pair equation = pair_of(Role::equation, j, i, {1, -rows_[i].lower});
    if (side_bounds == SideBounds::as_domain) {
      equation.bounds_are_domain = !is_free(variables_[j]);
    } else if (!is_free(variables_[j])) {
      all.push_back(pair_of(Role::condition, j, std::nullopt, {-1, 0}));
      equation.variable.reset();
    }
    all.push_back(equation);
  }

  const NlModel& model_;
  const std::vector<NlModel::Variable>& variables_;
  const std::vector<NlModel::Row>& rows_;
  std::vector<std::optional<Pair>> complement_;  // for each variable
  std::vector<std::vector<Appearance>> columns_;
  std::vector<bool> is_unknown_;  // and complements nothing
  std::vector<bool> is_open_equation_;
  std::vector<Pair> sides_;  // of the constant rows and the inequalities
};

void require_usable_variables(const NlModel& model) {
  for (std::size_t j = 0; j < model.variables().size(); ++j) {
    const NlModel::Variable& variable = model.variables()[j];
    if (!(variable.lower <= variable.upper)) {
      throw Refusal("variable " + model.variable_name(j) + " has its lower bound above its upper");
    }
    if (!std::isfinite(variable.start)) {
      throw Refusal("variable " + model.variable_name(j) + " has a start that is not finite");
    }
  }
}

}  // namespace

Pairs pair_up(const NlModel& model, SideBounds side_bounds, const Selection& selection) {
  require_usable_variables(model);
  return Pairing(model).pairs(side_bounds, selection);
}

}  // namespace orthant_ampl
