// Numbers in decimal.
#pragma once

#include <string>

#include "number/number.hpp"

namespace sumout {

// An exact number with every digit: "12", "7/25", "1/2-3i". With `as_fraction` an integer gets "/1", and with
// `as_complex` a real number gets an imaginary part of 0.
std::string exact_text(const Number& value, bool as_fraction = false, bool as_complex = false);

// An exact number as a weight in a file: in decimal if that ends, and else as a fraction.
std::string weight_text(const Number& value);

// A real number rounded to so many significant digits: "5.30e-01".
std::string scientific_text(const Number& value, int digits);

// The value of one unit in the last place of that text, for a number other than 0. Like the next, it is a wide float.
Number last_place(const Number& value, int digits);
Number power_of_ten(std::int64_t exponent);

// log10 of a real number's size, to so many decimals; "-inf" for 0.
std::string log10_text(const Number& value, int decimals);

// "A+Bi" or "A-Bi".
std::string complex_text(const std::string& real, const std::string& imaginary);

}  // namespace sumout
