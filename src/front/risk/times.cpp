#include "front/risk/times.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "number/parse.hpp"
#include "sumout/error.hpp"

namespace sumout {

// The steps are added exactly, so that 0.1 and 0.2 make 0.3.
std::vector<double> parse_mission_times(std::string_view text) {
  constexpr int kUsualSteps = 20;
  constexpr int kMostSteps = 100'000;
  constexpr const char* kForms = "expected hours like 8760, or a range like 0:8760:730";
  std::vector<Number> numbers;
  for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find(':', start), text.size());
    try {
      numbers.push_back(parse_number(text.substr(start, end - start)));
    } catch (const BadNumber&) {
      throw UsageError(kForms);
    }
  }
  if (numbers.size() > 3 || !std::ranges::all_of(numbers, &Number::is_nonnegative)) throw UsageError(kForms);
  const auto hours = [](const Number& number) { return number.rounded(Number::kWideBits).to_double(); };
  if (numbers.size() == 1) return {hours(numbers[0])};
  const Number length = numbers[1] - numbers[0];
  const Number step = numbers.size() == 3 ? numbers[2] : length / kUsualSteps;
  if (length.sign() <= 0 || step.is_zero())
    throw UsageError("a range must end after it starts, and have a step above 0");
  if (kMostSteps * step < length) throw UsageError(fmt::format("a range has at most {} steps", kMostSteps));
  std::vector<double> times;
  for (Number time = numbers[0]; time < numbers[1]; time += step) times.push_back(hours(time));
  times.push_back(hours(numbers[1]));
  return times;
}

}  // namespace sumout
