// The iteration callback of both programs: shows progress, and stops the solve on Ctrl-C.
#pragma once

#include <orthant/core/iteration_log.hpp>

#include <atomic>
#include <chrono>
#include <csignal>
#include <ctime>
#include <iostream>

namespace orthant_apps {

class Progress {
 public:
  /// From here on, SIGINT and SIGTERM stop the solve instead of the program. Progress goes to
  /// standard error if `verbose`, and to `log` if there is one.
  explicit Progress(bool verbose, std::ostream* log = nullptr) : verbose_(verbose), log_(log) {
    std::signal(SIGINT, on_signal);
    std::signal(SIGTERM, on_signal);
  }

  bool operator()(const orthant::Iteration<double>& iteration) {
    if ((verbose_ || log_ != nullptr) &&
        (lines_ < lines_in_full || Clock::now() - last_line_ >= pause)) {
      if (verbose_) orthant::IterationLog{std::cerr}(iteration);
      if (log_ != nullptr) orthant::IterationLog{*log_}(iteration);
      last_line_ = Clock::now();
      ++lines_;
    }
    return first_signal_ == 0;
  }

 private:
  using Clock = std::chrono::steady_clock;

  // A short solve is shown whole, and a long one at a pace that can be read.
  static constexpr int lines_in_full = 40;
  static constexpr std::chrono::milliseconds pause{500};

  /// A later signal ends the program, for those who will not wait for a factorisation. One that
  /// follows at once does not, since `timeout` and some shells send each signal twice.
  static void on_signal(int signal) {
    const std::time_t now = std::time(nullptr);
    if (first_signal_ == 0) first_signal_ = now;
    const bool insists = now > first_signal_ + 1;
    std::signal(signal, insists ? SIG_DFL : on_signal);
    if (insists) std::raise(signal);
  }

  static inline std::atomic<std::time_t> first_signal_ = 0;

  bool verbose_;
  std::ostream* log_;
  int lines_ = 0;
  Clock::time_point last_line_;
};

}  // namespace orthant_apps
