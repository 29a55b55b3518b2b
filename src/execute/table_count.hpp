// Counts on tables, in the kind of rows that is fastest for the arithmetic.
#pragma once

#include "execute/table_steps.hpp"

namespace sumout {

// The formula's count without its scale.
Tally count_on_tables(const Formula& formula, const Plan& plan, Arithmetic arithmetic, int threads, Budget& budget);

// The exact count under integer weights, recombined from runs modulo several primes. The weights are real.
Number count_by_residues(const Formula& formula, const Plan& plan, const Weights& weights, int threads, Budget& budget);

// How many times the predicted ticks, and bytes, this arithmetic is expected to cost.
struct Surcharge {
  double ticks = 1;
  double bytes = 1;
};
Surcharge table_surcharge(const Formula& formula, Arithmetic arithmetic);

}  // namespace sumout
