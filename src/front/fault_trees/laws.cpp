#include "front/fault_trees/laws.hpp"

#include <algorithm>
#include <array>

#include "number/big.hpp"

namespace sumout::mef {
namespace {

void require(bool holds, const char* otherwise) {
  if (!holds) throw NoValue(otherwise);
}

void require_nonnegative(Arguments x) {
  require(std::ranges::all_of(x, &Number::is_nonnegative), "has a negative argument");
}

// Past e^-100000 it is 0, so that no exponent can overflow.
Number survives(const Number& hazard) {
  constexpr int kCertainHazard = 100'000;
  if (hazard.is_zero() || Number(kCertainHazard) < hazard) return hazard.is_zero() ? 1 : 0;
  return exponential_of(-hazard);
}

// For a tiny hazard, the difference from 1 would lose its digits.
Number fails(const Number& hazard) {
  const bool is_tiny = hazard.is_zero() || hazard.magnitude() < -kLawBits / 3;
  return is_tiny ? hazard.rounded(kLawBits) * (1 - hazard / 2) : 1 - survives(hazard);
}

// A tested component works, has failed unnoticed, or is under repair.
enum Condition : std::uint8_t { kWorking, kFailed, kInRepair };
// From each condition, the probability of each after some time.
using Passage = std::array<std::array<Number, 3>, 3>;

Passage operator*(const Passage& first, const Passage& then) {
  // Repeated squaring must not overflow an exponent.
  constexpr std::int64_t kLeastMagnitude = -1'000'000;
  Passage both{};
  for (std::size_t from = 0; from < 3; ++from) {
    for (std::size_t to = 0; to < 3; ++to) {
      Number& sum = both[from][to];
      for (std::size_t via = 0; via < 3; ++via) sum += (first[from][via] * then[via][to]).rounded(kLawBits);
      if (!sum.is_zero() && sum.magnitude() < kLeastMagnitude) sum = 0;
    }
  }
  return both;
}

struct TestedComponent {
  Number rate{};
  Number rate_in_test{};
  Number repair_rate{};
  Number period{};
  Number first_test{};
  Number broken_by_test{};
  Number test_duration{};
  bool is_available_in_test = true;
  Number detected = 1;
  Number badly_restarted{};

  // Outside of tests. After its repair a component can fail again.
  [[nodiscard]] Passage running(const Number& time) const {
    const Number slower = std::min(rate, repair_rate);
    const Number gap = absolute(rate - repair_rate);
    const Number back = (1 - badly_restarted) * repair_rate * survives(slower * time) *
                        (gap.is_zero() ? time : fails(gap * time) / gap);
    return {{{survives(rate * time), fails(rate * time), 0},
             {0, 1, 0},
             {back, fails(repair_rate * time) - back, survives(repair_rate * time)}}};
  }

  // A component under repair is not tested.
  [[nodiscard]] Passage tested(const Number& time) const {
    const Number breaks = broken_by_test + (1 - broken_by_test) * fails(rate_in_test * time);
    return {{{(1 - broken_by_test) * survives(rate_in_test * time), (1 - detected) * breaks, detected * breaks},
             {0, 1 - detected, detected},
             running(time)[kInRepair]}};
  }

  [[nodiscard]] Number unavailability(const Number& time) const {
    constexpr std::int64_t kMostPeriods = std::int64_t{1} << 60;
    if (!(first_test < time)) return fails(rate * time);
    const Number periods = floor_of((time - first_test) / period);
    require(periods < Number(kMostPeriods), "has too many periods");
    Passage so_far = running(first_test);
    Passage cycles = tested(test_duration) * running(period - test_duration);
    for (std::int64_t left = periods.word(); left != 0; left /= 2, cycles = cycles * cycles) {
      if (left % 2 == 1) so_far = so_far * cycles;
    }
    const Number since = time - first_test - periods * period;
    const bool is_in_test = !(test_duration < since);
    const Passage last = is_in_test ? tested(since) : tested(test_duration) * running(since - test_duration);
    const std::array<Number, 3> now = (so_far * last)[kWorking];
    const Number idle = is_in_test && !is_available_in_test ? so_far[kWorking][kWorking] * last[kWorking][kWorking] : 0;
    return now[kFailed] + now[kInRepair] + idle;
  }
};

}  // namespace

Number exponential_law(Arguments x) {
  require_nonnegative(x);
  return fails(x[0] * x[1]);
}

Number general_life_law(Arguments x) {
  require_nonnegative(x);
  require(!(1 < x[0]), "has a probability above 1");
  const Number rates = x[1] + x[2];
  return rates.is_zero() ? x[0] : x[0] * survives(rates * x[3]) + x[1] / rates * fails(rates * x[3]);
}

Number weibull_law(Arguments x) {
  require_nonnegative(x);
  require(!x[0].is_zero() && !x[1].is_zero(), "needs a scale and a shape above 0");
  return x[2] < x[3] ? fails(power_of((x[3] - x[2]) / x[0], x[1])) : 0;
}

Number periodic_test_law(Arguments x) {
  require(x.size() == 4 || x.size() == 5 || x.size() == 11, "takes 4, 5 or 11 arguments");
  require_nonnegative(x);
  require(!x[x.size() == 11 ? 3 : x.size() - 3].is_zero(), "needs a time between tests above 0");
  if (x.size() == 4) {  // A test makes it as good as new. At the moment of a test, that has not yet happened.
    const Number earlier_periods = -floor_of((x[2] - x[3]) / x[1]) - 1;
    return fails(x[0] * (x[2] < x[3] ? x[3] - x[2] - earlier_periods * x[1] : x[3]));
  }
  if (x.size() == 5)
    return TestedComponent{.rate = x[0], .repair_rate = x[1], .period = x[2], .first_test = x[3]}.unavailability(x[4]);
  require(!(1 < x[5]) && !(1 < x[8]) && !(1 < x[9]), "has a probability above 1");
  require(!(x[3] < x[6]), "has a test that lasts longer than the time between tests");
  return TestedComponent{x[0], x[1], x[2], x[3], x[4], x[5], x[6], !x[7].is_zero(), x[8], x[9]}.unavailability(x[10]);
}

}  // namespace sumout::mef
