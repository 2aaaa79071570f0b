#include "nl_model.hpp"

#include "refusal.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

// Last, because of its macros.
#include <nlp.h>

namespace orthant_ampl {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

std::size_t unsign(int count) { return static_cast<std::size_t>(count); }

/// Lower and upper bounds in turn, owned by the library. NaN shows what the file leaves out.
double* unread_bounds(ASL* asl, int count) {
  const std::size_t size = 2 * unsign(count) + 1;  // never empty
  auto* bounds = static_cast<double*>(M1alloc_ASL(&asl->i, size * sizeof(double)));
  std::fill_n(bounds, size, not_a_number);
  return bounds;
}

/// The library takes a file that ends between two segments for a whole one.
void require_whole(bool whole, const std::string& file_name, const char* missing) {
  if (!whole) throw Refusal(file_name + " is cut short or damaged: it lacks " + missing);
}

/// Variables belong to special ordered sets by a suffix: the first if the modeller made the set,
/// and the second if AMPL did, for a piecewise-linear term. The library keeps only what is
/// declared.
constexpr std::array set_suffixes{"sosno", "sos"};

void declare_set_suffixes(ASL* asl) {
  std::array<SufDecl, set_suffixes.size()> declarations{};
  for (std::size_t k = 0; k < declarations.size(); ++k)
    declarations[k] = {const_cast<char*>(set_suffixes[k]), nullptr,
                       ASL_Sufkind_var | ASL_Sufkind_real, 0};
  suf_declare_ASL(asl, declarations.data(), static_cast<int>(declarations.size()));
}

void refuse_ordered_sets(ASL* asl) {
  for (const char* name : set_suffixes) {
    const double* sets = suf_get_ASL(asl, name, ASL_Sufkind_var)->u.r;
    if (sets != nullptr &&
        std::any_of(sets, sets + asl->i.n_var_, [](double set) { return set != 0; }))
      throw Refusal(
          "the model has SOS constraints (special ordered sets), which Orthant cannot take");
  }
}

}  // namespace

NlModel::NlModel(ASL* asl, const std::string& stub) : asl_(asl), file_name_(stub + ".nl") {
  asl->i.return_nofile_ = 1;
  FILE* file = jac0dim_ASL(asl, stub.c_str(), static_cast<ftnlen>(stub.size()));
  if (file == nullptr) throw Refusal("cannot open " + file_name_);
  refuse_other_problem_classes();
  declare_set_suffixes(asl);
  asl->i.want_xpi0_ = 1;  // the primal start
  asl->i.LUv_ = unread_bounds(asl, asl->i.n_var_);
  asl->i.LUrhs_ = unread_bounds(asl, asl->i.n_con_);
  // Without the second flag, linear complementarity rows lose their constant.
  if (fg_read_ASL(asl, file, ASL_return_read_err | ASL_no_linear_cc_rhs_adjust) != 0) {
    throw Refusal("cannot read " + file_name_);
  }
  refuse_ordered_sets(asl);
  copy_variables();
  copy_rows();
}

void NlModel::refuse_other_problem_classes() const {
  const Edaginfo& info = asl_->i;
  const int integers = info.nbv_ + info.niv_ + info.nlvbi_ + info.nlvci_ + info.nlvoi_;
  if (integers > 0) {
    throw Refusal("the model has integer or binary variables (" + std::to_string(integers) +
                  "); Orthant takes only continuous ones");
  }
  if (info.n_lcon_ > 0)
    throw Refusal("the model has logical constraints, which Orthant cannot take");
}

void NlModel::copy_variables() {
  const Edaginfo& info = asl_->i;
  for (std::size_t j = 0; j < unsign(info.n_var_); ++j) {
    const Variable variable{info.LUv_[2 * j], info.LUv_[2 * j + 1],
                            info.X0_ != nullptr ? info.X0_[j] : 0, j >= unsign(info.nlvc_)};
    require_whole(!std::isnan(variable.lower), file_name_, "the bounds of the variables");
    variables_.push_back(variable);
  }
}

void NlModel::copy_rows() {
  const Edaginfo& info = asl_->i;
  const cde* expressions = reinterpret_cast<const ASL_fg*>(asl_)->I.con_de_;
  std::size_t terms = 0;
  for (std::size_t i = 0; i < unsign(info.n_con_); ++i) {
    Row row{std::nullopt, info.LUrhs_[2 * i], info.LUrhs_[2 * i + 1], std::nullopt, {}};
    require_whole(!std::isnan(row.lower), file_name_, "the bounds of the constraints");
    require_whole(expressions[i].e != nullptr, file_name_, "the body of a constraint");
    if (info.cvar_ != nullptr && info.cvar_[i] > 0) row.partner = unsign(info.cvar_[i] - 1);
    const auto* leaf = reinterpret_cast<const expr_n*>(expressions[i].e);
    if (leaf->op == f_OPNUM_ASL) row.constant = leaf->v;
    for (const cgrad* term = info.Cgrad_[i]; term != nullptr; term = term->next) {
      row.terms.push_back({unsign(term->varno), unsign(term->goff), term->coef});
      require_whole(
          row.terms.back().variable < variables_.size() && row.terms.back().slot < slots(),
          file_name_, "a consistent Jacobian");
    }
    terms += row.terms.size();
    rows_.push_back(std::move(row));
  }
  require_whole(terms == slots(), file_name_, "entries of the Jacobian");
}

std::size_t NlModel::slots() const { return unsign(asl_->i.nzc_); }

bool NlModel::has_objective() const { return asl_->i.nzo_ > 0; }

bool NlModel::is_linear() const {
  return std::all_of(rows_.begin(), rows_.end(),
                     [](const Row& row) { return row.constant.has_value(); });
}

bool NlModel::evaluate(std::span<double> x, std::span<double> bodies) const {
  fint error = 0;  // asks the library to report a failure here, and not to end the program
  asl_->i.cv_index_ = 0;
  asl_->p.Conval(asl_, x.data(), bodies.data(), &error);
  if (error == 0) return true;
  std::fill(bodies.begin(), bodies.end(), 0);
  const bool in_defined_variable = asl_->i.cv_index_ != 0;
  const std::size_t row = unsign(asl_->i.co_index_);
  if (!in_defined_variable && row < bodies.size()) bodies[row] = not_a_number;
  return false;
}

bool NlModel::differentiate(std::span<double> x, std::span<double> values) const {
  // At a new x, Jacval evaluates the bodies itself, which disarms its own trap for errors; an
  // undefined derivative would then end the program.
  std::vector<double> bodies(rows_.size());
  if (!evaluate(x, bodies)) return false;
  fint error = 0;
  // If Jacval has to evaluate the bodies itself, the library of 2019 forgets `error` and ends the
  // program at a missing derivative.
  asl_->p.Conval(asl_, x.data(), nullptr, &error);
  if (error == 0) asl_->p.Jacval(asl_, x.data(), values.data(), &error);
  return error == 0;
}

std::string NlModel::variable_name(std::size_t variable) const {
  return var_name_ASL(asl_, static_cast<int>(variable));
}

std::string NlModel::row_name(std::size_t row) const {
  return con_name_ASL(asl_, static_cast<int>(row));
}

}  // namespace orthant_ampl
