// Many dense LCPs of one size, on several threads.
#pragma once

#include <atomic>
#include <future>
#include <vector>

#include "options.hpp"
#include "result.hpp"
#include "signals.hpp"

namespace orthant_python {

/// An array with a first axis of problems, or of length 1 if they all share it.
class Stacked {
 public:
  explicit Stacked(const py::handle& given)
      : array_(given.cast<Array<double>>()),
        stride_(array_.shape(0) > 1 ? array_.size() / array_.shape(0) : 0) {}

  const double* operator[](Index k) const { return array_.data() + k * stride_; }

 private:
  Array<double> array_;
  Index stride_;
};

/// A reused solver gives the same bits as a fresh one, so it does not matter which thread takes
/// which problem.
class Batch {
 public:
  /// `data` is M, q, lower, upper, and x0 or None.
  Batch(Index count, Index n, const py::tuple& data, const py::dict& keywords)
      : count_(count),
        n_(n),
        m_(data[0]),
        q_(data[1]),
        lower_(data[2]),
        upper_(data[3]),
        options_(read_options<orthant::Options<>>("auto", keywords)),
        x_({count, n}),
        f_({count, n}),
        certificate_({count, n}),
        summaries_(static_cast<std::size_t>(count)) {
    if (!data[4].is_none()) start_.emplace(data[4]);
    orthant::detail::InputCheck input;
    if (!orthant::detail::check_options(options_, input))
      throw py::value_error(input.fault().c_str());
  }

  py::dict solve(int threads) {
    {
      const py::gil_scoped_release unlocked;
      std::vector<std::future<void>> workers;
      try {
        for (int t = 0; t < threads; ++t)
          workers.push_back(std::async(std::launch::async, [this] { work(); }));
        for (std::future<void>& worker : workers) wait_for(worker);
      } catch (...) {
        is_cancelled_ = true;
        throw;
      }
    }
    return members();
  }

 private:
  /// A result without its vectors, and without the buffer of a Message.
  struct Summary {
    orthant::Status status;
    double residual;
    Index worst_row;
    int iterations, function_evaluations, jacobian_evaluations, factorizations;
    bool limited_by_rounding;
    std::string_view method;
    std::string message;
  };

  void wait_for(std::future<void>& worker) {
    while (worker.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready)
      signals_.check();
    worker.get();
  }

  void work() {
    orthant::Solver<> solver;
    solver.options = options_;
    if (n_ > largest_unwatched)
      solver.options.on_iteration = [this](const orthant::Iteration<>&) { return !is_cancelled_; };
    orthant::Lcp<> lcp;
    // Small problems are taken in runs, so that threads do not write to one cache line.
    const Index run = n_ > largest_unwatched ? 1 : 16;
    for (Index first = 0; (first = next_.fetch_add(run)) < count_;) {
      for (Index k = first; k < std::min(first + run, count_) && !is_cancelled_; ++k) {
        lcp.M = Dense::Map(m_[k], n_, n_).transpose();
        lcp.q = Vector::Map(q_[k], n_);
        lcp.lower = Vector::Map(lower_[k], n_);
        lcp.upper = Vector::Map(upper_[k], n_);
        keep(k, start_ ? solver.solve(lcp, Vector::Map((*start_)[k], n_)) : solver.solve(lcp));
      }
    }
  }

  void keep(Index k, const orthant::Result<>& r) {
    const auto row = [&](Array<double>& array) {
      return Vector::Map(array.mutable_data() + k * n_, n_);
    };
    row(x_) = r.x;
    row(f_) = r.f;
    row(certificate_).setZero().head(r.certificate.size()) = r.certificate;
    if (r.status == orthant::Status::invalid_input) row(x_).setConstant(std::nan(""));
    summaries_[static_cast<std::size_t>(k)] = {r.status,
                                               r.residual,
                                               r.worst_row,
                                               r.iterations,
                                               r.function_evaluations,
                                               r.jacobian_evaluations,
                                               r.factorizations,
                                               r.limited_by_rounding,
                                               r.method,
                                               r.message.c_str()};
  }

  template <class Number>
  Array<Number> column(Number Summary::*member) const {
    Array<Number> array(count_);
    std::ranges::transform(summaries_, array.mutable_data(), member);
    return array;
  }

  /// Most problems have the same text as the one before, and share its object.
  template <class TextOf>
  py::array texts(const TextOf& get) const {
    py::array array(py::dtype("O"), std::vector<py::ssize_t>{count_});
    auto* entry = static_cast<PyObject**>(array.mutable_data());
    std::string_view last;
    py::str text;
    for (const Summary& summary : summaries_) {
      if (const std::string_view next = get(summary); next != last) text = text_of(last = next);
      Py_XDECREF(std::exchange(*entry++, text.inc_ref().ptr()));
    }
    return array;
  }

  py::dict members() const {
    py::dict all;
    Array<bool> solved(count_);
    std::ranges::transform(summaries_, solved.mutable_data(),
                           [](const Summary& s) { return s.status == orthant::Status::solved; });
    all["solved"] = solved;
    all["x"] = x_;
    all["f"] = f_;
    all["certificate"] = certificate_;
    all["residual"] = column(&Summary::residual);
    all["worst_row"] = column(&Summary::worst_row);
    all["iterations"] = column(&Summary::iterations);
    all["function_evaluations"] = column(&Summary::function_evaluations);
    all["jacobian_evaluations"] = column(&Summary::jacobian_evaluations);
    all["factorizations"] = column(&Summary::factorizations);
    all["limited_by_rounding"] = column(&Summary::limited_by_rounding);
    all["status"] = texts([](const Summary& s) { return to_string(s.status); });
    all["method"] = texts([](const Summary& s) { return s.method; });
    all["message"] = texts([](const Summary& s) { return std::string_view(s.message); });
    return all;
  }

  Index count_, n_;
  Stacked m_, q_, lower_, upper_;
  std::optional<Stacked> start_;
  orthant::Options<> options_;
  Array<double> x_, f_, certificate_;
  std::vector<Summary> summaries_;
  Signals signals_;
  std::atomic<Index> next_ = 0;
  std::atomic<bool> is_cancelled_ = false;
};

inline void bind_batch(py::module_& module) {
  module.def("solve_batch",
             [](Index count, Index n, const py::tuple& data, const py::dict& keywords,
                int threads) { return Batch(count, n, data, keywords).solve(threads); });
}

}  // namespace orthant_python
