// Chooses the kind of rows that is fastest for an arithmetic. Long exact counts run modulo several primes.
#pragma once

#include <functional>

#include "evaluate/table_steps.hpp"
#include "plan/order_search.hpp"

namespace sumout {

// Computes one or more sums of products of the weights, on rows of the given kind.
using TableWork = std::function<std::vector<RoundedCount>(const Weights&, const table::Settings&)>;

// How many passes, whose tables are planned to hold so many bytes, may run at once.
int passes_that_fit(double bytes, const Budget& budget);

// `work` holds so many bytes in doubles. Threads may call it for several primes at once.
std::vector<RoundedCount> in_fastest_rows(const Formula& formula, const Plan& plan, double bytes,
                                          const Weights& weights, const Budget& budget, const TableWork& work);

// How many times the predicted ticks, and bytes, an arithmetic is expected to cost on tables.
struct ArithmeticCost {
  double ticks = 1;
  double bytes = 1;

  // The predicted ticks of a plan in this arithmetic.
  [[nodiscard]] double ticks_for(const Planned& planned) const;
};
ArithmeticCost arithmetic_cost(const Formula& formula, Arithmetic arithmetic, const Budget& budget);

}  // namespace sumout
