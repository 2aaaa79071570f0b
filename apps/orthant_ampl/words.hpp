// Takes the text of options apart.
#pragma once

#include "common/letter_case.hpp"

#include <algorithm>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace orthant_ampl {

using orthant_apps::lower_case;

/// Split at white space, and at any of the separators.
inline std::vector<std::string> words_of(std::string text, std::string_view separators = "") {
  std::replace_if(
      text.begin(), text.end(), [&](char c) { return separators.find(c) != separators.npos; }, ' ');
  std::istringstream stream(text);
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

}  // namespace orthant_ampl
