#include "front/risk/importance.hpp"

#include <cmath>

#include "control/option_table.hpp"
#include "number/parse.hpp"
#include "number/text.hpp"

namespace sumout {
namespace {

constexpr int kDigitsLostInDeriving = 2;
// Birnbaum's measure is a difference, and may cancel so many digits before it has fewer than the others.
constexpr int kDigitsToCancel = 30;

Value value_with(const Number& value, int digits) {
  if (value.is_zero()) return {0, "0"};
  return {value.rounded(Number::kWideBits).to_double(), scientific_text(value, digits)};
}

// How many digits of the difference of two derivatives are right.
int digits_of_difference(const Number& difference, const Number& larger, int digits) {
  if (difference.is_zero()) return digits;
  const auto cancelled = static_cast<double>(larger.magnitude() - difference.magnitude() + 2) * std::log10(2);
  return digits - std::max(static_cast<int>(std::ceil(cancelled)) - kDigitsToCancel, 0);
}

}  // namespace

Value derived_value(const Number& value, const Options& options) {
  Value result = value_with(value, std::max(options.digits - kDigitsLostInDeriving, 1));
  if (options.exact) result.text = exact_text(value, true);
  return result;
}

// The derivative by an event's weight is the target's probability if the event has happened, and that by its negation's
// is the probability if it has not. So the risk reduction worth needs no subtraction.
std::vector<Importance> importance_of(const mef::Instance& instance, std::span<const Number> weights,
                                      const Model& model, const Options& options) {
  Options precise = options;
  precise.digits = std::min(options.digits + kDigitsToCancel, kMostDigits);
  const std::vector<Value> derivatives = model.gradient({}, precise);
  std::vector<Importance> rows;
  for (const mef::Event* event : instance.events) {
    const Number& chance = weights[rows.size()];
    const Number with = parse_number(derivatives[2 * rows.size()].text);
    const Number without = parse_number(derivatives[2 * rows.size() + 1].text);
    const Number total = chance * with + (1 - chance) * without;
    Options fewer = options;
    fewer.digits =
        options.exact ? options.digits : digits_of_difference(with - without, std::max(with, without), options.digits);
    const bool is_lost = fewer.digits < options.digits && fewer.digits <= kDigitsLostInDeriving;
    const Number birnbaum = is_lost ? 0 : with - without;
    Importance& row = rows.emplace_back();
    row.event = event->name;
    row.label = event->label;
    row.probability = derived_value(chance, options);
    row.birnbaum = derived_value(birnbaum, fewer);
    if (total.is_zero()) continue;
    row.criticality = derived_value(chance * birnbaum / total, fewer);
    row.diagnosis = derived_value(chance * with / total, options);
    row.achievement = derived_value(with / total, options);
    row.reduction = without.is_zero() ? Value{HUGE_VAL, "inf"} : derived_value(total / without, options);
  }
  // Under a negation a measure is negative, and matters no less.
  std::ranges::stable_sort(rows, std::greater{}, [](const Importance& row) {
    return std::pair(row.criticality ? std::abs(row.criticality->nearest) : 0, std::abs(row.birnbaum.nearest));
  });
  return rows;
}

}  // namespace sumout
