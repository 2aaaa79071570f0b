// The conventions of an AMPL solver: its command line, its keywords and its .sol file.
#pragma once

#include "settings.hpp"

#include <memory>

#include <string>
#include <vector>

// The AMPL Solver Library's headers define macros such as `real`, so only .cpp files include them.
struct ASL;

namespace orthant_ampl {

class Invocation {
 public:
  /// Reads the environment and the command line. The AMPL Solver Library ends the program itself
  /// after -v, -= or -?, and at a keyword that it cannot parse.
  explicit Invocation(char** argv);
  Invocation(const Invocation&) = delete;
  Invocation& operator=(const Invocation&) = delete;
  ~Invocation();

  ASL* library() const { return asl_.get(); }
  const std::string& stub() const { return stub_; }
  const Settings& settings() const { return settings_; }

  /// Writes the .sol file, or prints the message, or both, as -AMPL and `wantsol` ask.
  void report(int result_code, const std::string& message, std::vector<double> x) const;

 private:
  struct Keywords;

  std::unique_ptr<ASL, void (*)(ASL*)> asl_;
  std::unique_ptr<Keywords> keywords_;
  std::string stub_;
  Settings settings_;
};

}  // namespace orthant_ampl
