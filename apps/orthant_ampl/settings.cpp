#include "settings.hpp"

#include "refusal.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <limits>
#include <sstream>
#include <string_view>

namespace orthant_ampl {
namespace {

using Limits = std::numeric_limits<double>;

[[noreturn]] void refuse(const Assignment& given, const char* rule) {
  throw Refusal(given.name + " is '" + given.value + "', but must be " + rule);
}

double number(const Assignment& given, double least, double most, const char* rule) {
  char* end = nullptr;
  const double parsed = std::strtod(given.value.c_str(), &end);
  if (given.value.empty() || *end != '\0' || !(parsed >= least && parsed <= most))
    refuse(given, rule);
  return parsed;
}

int count(const Assignment& given, const char* rule = "a number, at least 0") {
  return static_cast<int>(std::min<double>(number(given, 0, Limits::infinity(), rule),
                                           std::numeric_limits<int>::max()));
}

std::string lower_case(std::string word) {
  for (char& c : word) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return word;
}

bool is_on(const Assignment& given) {
  const std::string word = lower_case(given.value);
  if (word == "no" || word == "false" || word == "off") return false;
  return word == "yes" || word == "true" || word == "on" || count(given, "yes, no or a level") > 0;
}

Storage storage(const Assignment& given) {
  const std::string word = lower_case(given.value);
  if (word == "dense") return Storage::dense;
  if (word == "sparse") return Storage::sparse;
  if (word != "auto") refuse(given, "auto, dense or sparse");
  return Storage::automatic;
}

struct Honoured {
  std::string_view name, short_name;  // PATH's own, and that of AMPL's build of it
  std::string_view description;
  void (*apply)(const Assignment&, Settings&);
};

constexpr std::array<Honoured, 8> honoured{{
    {"convergence_tolerance", "convtol", "error that a row may have (default 1e-8)",
     [](const Assignment& a, Settings& s) {
       s.tolerance = number(a, Limits::min(), Limits::max(), "a positive number");
     }},
    {"major_iteration_limit", "majiterlim",
     "limit on iterations; a linear model takes one (default none)",
     [](const Assignment& a, Settings& s) { s.major_iterations = count(a); }},
    {"cumulative_iteration_limit", "cumuliterlim",
     "limit on iterations and pivots; 0 only checks the start",
     [](const Assignment& a, Settings& s) { s.all_iterations = count(a); }},
    {"time_limit", "timelim", "limit in seconds (default none)",
     [](const Assignment& a, Settings& s) {
       s.time_limit = number(a, 0, Limits::infinity(), "a number of seconds, at least 0");
     }},
    {"output", "outlev", "yes or 1: show progress (default no)",
     [](const Assignment& a, Settings& s) { s.shows_progress = is_on(a); }},
    {"logfile", "", "file for the progress and the result",
     [](const Assignment& a, Settings& s) { s.log_file = a.value; }},
    {"optfile", "", "file of keywords and values, one pair a line",
     [](const Assignment& a, Settings& s) { s.option_file = a.value; }},
    {"storage", "", "auto (default), dense or sparse",
     [](const Assignment& a, Settings& s) { s.storage = storage(a); }},
}};

/// PATH's other options, and then AMPL's names for them and its driver's own.
constexpr std::string_view without_effect =
    "chen_lambda crash_iteration_limit crash_merit_function crash_method crash_minimum_dimension "
    "crash_nbchange_limit crash_perturb crash_searchtype factorization_library_name "
    "factorization_method gradient_searchtype gradient_step_limit interrupt_limit "
    "lemke_rank_deficiency_iterations lemke_search_type lemke_start lemke_start_type "
    "merit_function "
    "minor_iteration_limit nms nms_initial_reference_factor nms_maximum_watchdogs nms_memory_size "
    "nms_mstep_frequency nms_searchtype output_crash_iterations output_crash_iterations_frequency "
    "output_errors output_factorization_singularities output_final_degeneracy_statistics "
    "output_final_point output_final_point_statistics output_final_scaling_statistics "
    "output_final_statistics output_final_summary output_initial_point "
    "output_initial_point_statistics output_initial_scaling_statistics output_initial_statistics "
    "output_linear_model output_major_iterations output_major_iterations_frequency "
    "output_maximum_zero_listing output_minor_iterations output_minor_iterations_frequency "
    "output_model_statistics output_options output_preprocess output_preprocess_level "
    "output_restart_log output_time output_warnings preprocess proximal_perturbation restart_limit "
    "return_best_point "
    "crashchglim crashiterlim crashmethod crashmindim debug functimes lemkestart license maxfwd "
    "miniterlim "
    "nmsmemsize nmsmstepfreq nmsreffactor nmssearchtype outcrashiter outcrashiteraf outerrors "
    "outlinearmodel outmajiter outmajiterf outminiter outminiterf outoptions outwarnings "
    "proxpertur "
    "restartlim sideineq sqwarn statusfile";

std::vector<std::string> words_of(std::string text, std::string_view separators = "") {
  std::replace_if(
      text.begin(), text.end(), [&](char c) { return separators.find(c) != separators.npos; }, ' ');
  std::istringstream stream(text);
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

/// In an option file, PATH reads only the first three letters of each word of a name.
std::string abbreviation(const std::string& name) {
  std::string letters;
  for (const std::string& word : words_of(lower_case(name), "_"))
    letters += word.substr(0, 3) + '_';
  return letters;
}

/// The keyword that a line of an option file names; empty if there is none.
std::string keyword_for(const std::string& spelling) {
  std::string found;
  for (const Keyword& keyword : known_keywords()) {
    if (keyword.name == lower_case(spelling)) return keyword.name;
    const bool has_words = keyword.name.find('_') != keyword.name.npos || keyword.name == "output";
    if (has_words && abbreviation(keyword.name) == abbreviation(spelling)) found = keyword.name;
  }
  return found;
}

/// Each line is "name value" or "name = value", perhaps ending in ';'. '*' and '#' start a comment.
std::vector<Assignment> read_option_file(const std::string& path) {
  std::ifstream file(path);
  if (!file || std::filesystem::is_directory(path))
    throw Refusal("cannot read the optfile '" + path + "'");
  std::vector<Assignment> assignments;
  int line_number = 0;
  for (std::string line; std::getline(file, line);) {
    constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
    if (++line_number == 1 && line.starts_with(byte_order_mark))
      line.erase(0, byte_order_mark.size());
    const std::vector<std::string> words = words_of(line.substr(0, line.find_first_of("*#")), "=;");
    if (words.empty()) continue;
    std::string spelling = words.front();
    for (std::size_t k = 1; k + 1 < words.size(); ++k) spelling += '_' + words[k];
    const std::string name = keyword_for(spelling);
    if (name.empty() || name == "optfile" || words.size() < 2) {
      std::ostringstream complaint;
      complaint << path << ", line " << line_number << ": '" << spelling
                << (name.empty() ? "' is not a keyword"
                                 : "' needs a value, and cannot be another optfile");
      throw Refusal(complaint.str());
    }
    assignments.push_back({name, words.back()});
  }
  return assignments;
}

void apply_all(const std::vector<Assignment>& assignments, Settings& settings) {
  for (const Assignment& given : assignments) {
    const auto* const match =
        std::find_if(honoured.begin(), honoured.end(), [&](const Honoured& keyword) {
          return given.name == keyword.name || given.name == keyword.short_name;
        });
    std::vector<std::string>& ignored = settings.without_effect;
    if (match != honoured.end()) {
      match->apply(given, settings);
    } else if (std::find(ignored.begin(), ignored.end(), given.name) == ignored.end()) {
      ignored.push_back(given.name);
    }
  }
}

}  // namespace

std::vector<Keyword> known_keywords() {
  std::vector<Keyword> keywords;
  for (const Honoured& keyword : honoured) {
    keywords.push_back({std::string(keyword.name), std::string(keyword.description)});
    if (!keyword.short_name.empty())
      keywords.push_back(
          {std::string(keyword.short_name), "the same as " + std::string(keyword.name)});
  }
  for (const std::string& name : words_of(std::string(without_effect)))
    keywords.push_back({name, "PATH's; no effect"});
  return keywords;
}

Settings settings_from(const std::vector<Assignment>& assignments) {
  Settings settings;
  apply_all(assignments, settings);
  if (settings.option_file.empty()) return settings;
  apply_all(read_option_file(settings.option_file), settings);
  apply_all(assignments, settings);
  return settings;
}

}  // namespace orthant_ampl
