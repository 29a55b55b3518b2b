// What a public Problem holds.
#pragma once

#include <string_view>

#include "problem/formula.hpp"
#include "sumout/problem.hpp"

namespace sumout {

struct Task {
  bool weighted = false;
  bool projected = false;
  bool complex = false;  // Implies weighted.

  // As in the Model Counting Competition.
  [[nodiscard]] std::string_view name() const {
    if (complex) return "amc-complex";
    if (projected) return weighted ? "pwmc" : "pmc";
    return weighted ? "wmc" : "mc";
  }
};

struct Problem::Data {
  // Weights are exact. Those of hidden variables may be anything here: counting sets them to 1.
  Formula formula;
  Task task;
  Format format = Format::mcc;  // The dialect that it was read from.
};

struct ProblemAccess {
  using Data = Problem::Data;
  static Data& data(Problem& problem) { return *problem.data_; }
  static const Data& data(const Problem& problem) { return *problem.data_; }
};

}  // namespace sumout
