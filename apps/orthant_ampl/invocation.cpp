#include "invocation.hpp"

#include "refusal.hpp"

#include <algorithm>
#include <array>

#include <cstdlib>
#include <filesystem>

// Last, because of its macros.
#include <getstub.h>

#ifndef ORTHANT_VERSION
#define ORTHANT_VERSION "(no version)"
#endif

namespace orthant_ampl {
namespace {

constexpr const char* banner = "Orthant " ORTHANT_VERSION;

/// The first is the documented one. The others follow the program's name, as Pyomo's does.
constexpr std::array option_variables{"orthant_options", "orthant_ampl_options",
                                      "orthant-ampl_options"};

/// AMPL's variable for PATH, and Pyomo's.
constexpr std::array path_variables{"path_options", "pathampl_options"};

/// The library reads these strings and never writes them, but its fields are not const.
char* text(const char* literal) { return const_cast<char*>(literal); }

bool stands_in_for_path(const char* program) {
  const std::filesystem::path name =
      std::filesystem::path(program != nullptr ? program : "").stem();
  return name == "pathampl" || name == "path";
}

}  // namespace

/// The library's view of the keywords, and the assignments that it has met, in order.
struct Invocation::Keywords {
  std::vector<Keyword> known = known_keywords();
  std::vector<keyword> table{
      {text("version"), Ver_val, nullptr, text("report the version")},
      {text("wantsol"), WS_val, nullptr,
       text("without -AMPL, the sum of 1 (write .sol), 2 (print x), 8 (no message)")}};
  std::vector<Assignment> assignments;
  Option_Info info{};

  Keywords() {
    for (Keyword& each : known)
      table.push_back({each.name.data(), note, &assignments, each.description.data()});
    // For the library's binary search.
    std::sort(table.begin(), table.end(),
              [](const keyword& a, const keyword& b) { return strcmp(a.name, b.name) < 0; });
    info.sname = text("orthant-ampl");
    info.bsname = info.version = text(banner);
    info.keywds = table.data();
    info.n_keywds = static_cast<int>(table.size());
    info.flags = ASL_OI_want_funcadd;
  }

  /// Lets the library read the value, quotes and all, and returns the rest of the text.
  static char* note(Option_Info* options, keyword* met, char* rest) {
    char* value = nullptr;
    keyword as_text{met->name, C_val, &value, met->desc};
    rest = C_val(options, &as_text, rest);
    if (value != nullptr)
      static_cast<std::vector<Assignment>*>(met->info)->push_back({met->name, value});
    return rest;
  }
};

Invocation::Invocation(char** argv)
    : asl_(ASL_alloc(ASL_read_fg), [](ASL* asl) { ASL_free(&asl); }),
      keywords_(std::make_unique<Keywords>()) {
  const bool reads_path_options = stands_in_for_path(argv[0]);
  const char* name = getstub_ASL(library(), &argv, &keywords_->info);
  if (name == nullptr) usage_ASL(&keywords_->info, EXIT_FAILURE);
  stub_ = name;

  // The command line comes last, so that it overrides the environment.
  std::vector<char*> assignments;
  for (const char* variable : path_variables) {
    if (char* value = getenv(variable); value != nullptr && reads_path_options)
      assignments.push_back(value);
  }
  for (const char* variable : option_variables) {
    if (char* value = getenv(variable)) assignments.push_back(value);
  }
  for (; *argv != nullptr; ++argv) assignments.push_back(*argv);
  assignments.push_back(nullptr);
  if (getopts_ASL(library(), assignments.data(), &keywords_->info) != 0) {
    throw Refusal("a keyword is unknown or malformed; 'orthant-ampl -=' lists them");
  }
  settings_ = settings_from(keywords_->assignments);
}

Invocation::~Invocation() = default;

void Invocation::report(int result_code, const std::string& message, std::vector<double> x) const {
  constexpr int wants_result_code = 1;  // without it, a failure would look like a solution
  asl_->i.flags |= wants_result_code;
  asl_->p.solve_code_ = result_code;
  const std::string full = std::string(banner) + ": " + message;
  if (write_solf_ASL(library(), full.c_str(), x.data(), nullptr, &keywords_->info, nullptr) != 0) {
    throw Refusal("cannot write the .sol file; the result was: " + message);
  }
}

}  // namespace orthant_ampl
