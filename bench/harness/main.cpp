// Takes Google Benchmark's options, --time_limit=SECONDS, and whatever words the suite wants.
#include <benchmark/benchmark.h>

#include <iostream>
#include <string>
#include <string_view>
#include <vector>

#include "harness/case.hpp"

int main(int argc, char** argv) {
  constexpr std::string_view time_limit_option = "--time_limit=";
  benchmark::Initialize(&argc, argv);
  std::vector<std::string> arguments;
  for (const std::string& word : std::vector<std::string>(argv + 1, argv + argc)) {
    if (word.starts_with(time_limit_option)) {
      orthant::bench::set_time_limit(std::stod(word.substr(time_limit_option.size())));
    } else if (word.starts_with("--")) {
      std::cerr << "unknown option " << word << '\n';
      return 2;
    } else {
      arguments.push_back(word);
    }
  }
  orthant::bench::add_suite(arguments);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
