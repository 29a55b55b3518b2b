#include "diagram/workshop.hpp"

#include "control/tuning.hpp"

namespace sumout::diagram {
namespace {

// Ratios that truly differ can be near too, and would use up the Leeway on every layer. So leeway is paid from a credit
// of roundings. Each layer adds a little, up to a total far below the four million roundings that 12 digits allow.
constexpr std::uint64_t kMostLeeway = 1 << 10;
constexpr std::uint64_t kFirstCredit = 1 << 14;
constexpr std::uint64_t kCreditForALayer = 16;
constexpr std::uint64_t kAllCredit = 1 << 20;
constexpr std::uint64_t kRoundingsInALastPlace = 2;

}  // namespace

Workshop::Workshop(Arithmetic arithmetic_of_count, Budget& budget_of_count)
    : arithmetic(arithmetic_of_count),
      budget(budget_of_count),
      pairs_worth_threads_(static_cast<std::size_t>(budget.tuning().pairs_worth_threads)),
      credit_(kFirstCredit),
      credit_to_come_(kAllCredit - kFirstCredit) {}

// Each pair of parts needs a queue on each level, so only an operation that may get wide layers is divided.
std::uint32_t Workshop::parts_for(std::size_t nodes, std::size_t levels) const {
  constexpr std::size_t kWideningOfAnOperation = 16;
  const bool may_be_wide = kWideningOfAnOperation * nodes >= pairs_worth_threads_ * levels;
  return may_be_wide ? std::min(std::bit_ceil(static_cast<std::uint32_t>(budget.arena().threads())), kMostParts) : 1;
}

Leeway Workshop::leeway() const { return {std::min(kMostLeeway, credit_ / kRoundingsInALastPlace / 8)}; }

void Workshop::note_layer(std::uint64_t roundings, std::uint64_t distance) {
  const std::uint64_t earned = std::min(kCreditForALayer, credit_to_come_);
  credit_to_come_ -= earned;
  credit_ += earned;
  credit_ -= std::min(credit_, kRoundingsInALastPlace * distance);
  roundings_ += roundings + kRoundingsInALastPlace * distance;
}

}  // namespace sumout::diagram
