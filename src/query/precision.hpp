// Counts with more and more precision, until the digits are proven or the count is exact.
#pragma once

#include <functional>

#include "control/context.hpp"
#include "formula/problem_data.hpp"
#include "query/bounded_count.hpp"
#include "sumout/error.hpp"

namespace sumout {

// Counts once, with the scale. If `under_sizes`, it takes the absolute values of the weights.
using Counter = std::function<Counted(Arithmetic arithmetic, bool under_sizes)>;

struct Proven {
  BoundedCount bounded;
  Counted counted;
  Arithmetic arithmetic;  // The last that was used.
  bool is_exact;  // Whether the first arithmetic was exact already. A last resort to exact numbers does not count.
};

// Of the formula it reads only the weights and the scale.
Proven count_until_proven(const Formula& formula, const Counter& counter, const Options& options, Budget& budget);
// Goes on from `first`, which is the formula's count in the context's arithmetic. No weight is negative or complex.
Proven count_until_proven(const Formula& formula, const Counted& first, const Context& context);

// The answer counts as satisfiable unless its count is 0.
Answer answer_of(const Proven& proven, Task task, const Options& options);
// The answer to a plain count. If weights may have made the count 0, it looks for a model to tell `satisfiable`.
Answer answer_of(const Proven& proven, const Problem& problem, const Formula& formula, const Options& options,
                 Budget& budget);

Answer product_of(std::vector<Number> factors, Task task, const Options& options, Budget& budget);

// Gives the outlook the bounds that take no more than a moment, even after a stop. No weight is negative or complex.
void narrow_quickly(const Formula& formula, Budget& budget);
// A copy of the stop that also carries the proven bounds on the formula's count.
Stopped with_bounds(const Stopped& stopped, const Formula& formula, Budget& budget);

}  // namespace sumout
