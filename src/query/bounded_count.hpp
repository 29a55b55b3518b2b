// A count with a proven bound on its error, and the digits that the bound supports. See docs/accuracy.md.
#pragma once

#include "evaluate/counted.hpp"
#include "sumout/answer.hpp"

namespace sumout {

struct BoundedCount {
  Number value;
  Number error;  // At least the distance to the true count, in |real| + |imaginary|. 0 if the value is exact.
};

// Whether both parts, rounded to so many digits, are within one unit in the last place of the truth.
bool supports_digits(const BoundedCount& bounded, int digits, bool complex);

// Whether an exact count lies within the error of the bounded one.
bool encloses(const BoundedCount& bounded, const Number& exact);

// Fills in the count, the error bound and the logarithms.
void write_rounded(const BoundedCount& bounded, int digits, bool complex, Answer& answer);
void write_exact(const Number& value, bool as_fraction, bool complex, Answer& answer);

}  // namespace sumout
