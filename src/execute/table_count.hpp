// Counts on tables, in the kind of rows that is fastest for the arithmetic.
#pragma once

#include <functional>

#include "execute/table_steps.hpp"

namespace sumout {

// The formula's count without its scale.
Tally count_on_tables(const Formula& formula, const Plan& plan, Arithmetic arithmetic, int threads, Budget& budget);

bool suits_residues(const Plan& plan, const Weights& weights);

// Computes one or more sums of products of the weights, on rows of the given kind.
using TableWork = std::function<std::vector<Number>(const Weights&, const table::Settings&)>;

// The work's exact results under real integer weights, recombined from runs modulo several primes.
std::vector<Number> by_residues(const Formula& formula, const Weights& weights, const TableWork& work);
Number count_by_residues(const Formula& formula, const Plan& plan, const Weights& weights, int threads, Budget& budget);

// How many times the predicted ticks, and bytes, this arithmetic is expected to cost.
struct Surcharge {
  double ticks = 1;
  double bytes = 1;
};
Surcharge table_surcharge(const Formula& formula, Arithmetic arithmetic);

}  // namespace sumout
