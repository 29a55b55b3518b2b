// The result of a count.
#pragma once

#include <optional>
#include <string>

namespace sumout {

struct Answer {
  enum class Notation {
    integer,       ///< Exact: "1267650600228229401496703205376".
    fraction,      ///< Exact: "7/25".
    double_float,  ///< Rounded: "5.30157711043e-01". The exponent has no limit.
    big_float,     ///< The same, where more precision was used.
  };

  /// The size of a real number that may lie outside the range of a double.
  struct Magnitude {
    bool negative = false;
    /// log10 of the absolute value, in decimal: "-0.275594917480", or "-inf" for 0.
    std::string log10;
  };

  /// Whether the formula has a model. With zero or cancelling weights it can, though the count is 0.
  bool satisfiable = false;
  /// The task, by its name in the Model Counting Competition: mc, wmc, pmc, pwmc or amc-complex.
  std::string task;
  Notation notation = Notation::integer;
  /// The count. A complex one is written "A+Bi" or "A-Bi", both parts in the notation.
  std::string count;
  /// The true count lies within this distance of `count`, in each part: "5.04e-13", or "0" if that is exact.
  /// It is at most one unit in the last place.
  std::string error_bound;
  Magnitude real;
  /// Present for a complex task.
  std::optional<Magnitude> imaginary;

  /// The most variables in one step of the plans that ran.
  int width = 0;
  /// The engines that did the work, like "table" or "table+diagram"; "none" if none was needed.
  std::string engine;
};

}  // namespace sumout
