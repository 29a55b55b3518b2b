#include "method/domain/symmetry.hpp"

#include "base/bits.hpp"

namespace sumout::domain {
namespace {

// Bans values, each with its image, until the swap keeps the weights and conflicts of the rest. False if that takes
// more than a few.
bool ban_breakers(const Csp& csp, std::span<const Number> weights, int distance, std::span<const Word> lows,
                  std::span<Word> banned) {
  constexpr int kMostBans = 8;
  const auto swapped = [&](std::size_t word, Word bits) {
    const Word differs = (bits ^ bits >> distance) & lows[word];
    return bits ^ differs ^ differs << distance;
  };
  const std::size_t words = csp.words.size();
  int bans = 0;
  for (std::size_t value = 0; value < 64 * words && bans <= kMostBans; ++value) {
    const Word bit = Word{1} << value % 64;
    if ((csp.words[value / 64].values & ~banned[value / 64] & bit) == 0) continue;
    const std::size_t image = value / 64 * 64 + std::countr_zero(swapped(value / 64, bit));
    Word differs = 0;
    for (std::size_t word = 0; word < words; ++word)
      differs |=
          (swapped(word, csp.conflicts[value * words + word]) ^ csp.conflicts[image * words + word]) & ~banned[word];
    if (differs == 0 && weights[value] == weights[image]) continue;
    banned[value / 64] |= bit | Word{1} << image % 64;
    ++bans;
  }
  return bans <= kMostBans;
}

}  // namespace

ValueSymmetry::ValueSymmetry(const Csp& csp, std::span<const Number> weights) : swaps_(kMostValues) {
  constexpr double kCostOfABreaker = 3;  // Branching on it first takes about so many times longer.
  const std::size_t words = csp.words.size();
  std::vector<Word> selectors(words);
  std::vector<std::vector<Word>> at_place(kMostValues, std::vector<Word>(words));
  for (std::size_t value = 0; value < 64 * words; ++value) {
    places_.push_back(value % 64 % csp.words[value / 64].width);
    std::vector<Word>& set = csp.literals[value].empty() ? selectors : at_place[places_[value]];
    set[value / 64] |= csp.words[value / 64].values & Word{1} << value % 64;
  }
  urgent_ = selectors;
  double gain = 1;  // The number of permutations of the places that all fields have.
  for (std::uint32_t low = 0; low < kMostValues; ++low) {
    int choices = 1;
    for (std::uint32_t high = low + 1; high < kMostValues && at_place[high] != std::vector<Word>(words); ++high) {
      Swap swap{static_cast<int>(high - low)};
      for (std::size_t word = 0; word < words; ++word) {
        const Word lows = at_place[low][word] & at_place[high][word] >> swap.distance;
        swap.lows.push_back(lows);
        swap.banned.push_back(selectors[word] | (at_place[low][word] ^ lows) |
                              (at_place[high][word] ^ lows << swap.distance));
      }
      const bool is_in_all_fields = swap.banned == selectors;
      if (!ban_breakers(csp, weights, swap.distance, swap.lows, swap.banned)) continue;
      for (std::size_t word = 0; word < words && is_in_all_fields; ++word) urgent_[word] |= swap.banned[word];
      choices += is_in_all_fields ? 1 : 0;
      swaps_[low].push_back(std::move(swap));
    }
    gain *= choices;
  }
  double cost = 1;
  for (std::size_t word = 0; word < words; ++word) {
    const Word field = ~Word{0} << (64 - csp.words[word].width);
    for_each_bit(csp.words[word].tops,
                 [&](int top) { cost *= (urgent_[word] & field >> (63 - top)) != 0 ? kCostOfABreaker : 1; });
  }
  if (cost == 1 || cost >= gain) urgent_.clear();
}

Word ValueSymmetry::twins(int value, std::span<const Word> left) const {
  Word twins = 0;
  for (const auto& [distance, lows, banned] : swaps_[places_[value]]) {
    Word spoilt = ~lows[value / 64] >> value % 64 & 1;
    for (std::size_t word = 0; word < lows.size() && spoilt == 0; ++word)
      spoilt = (left[word] & banned[word]) | ((left[word] ^ left[word] >> distance) & lows[word]);
    if (spoilt == 0) twins |= Word{1} << (value % 64 + distance);
  }
  return twins;
}

}  // namespace sumout::domain
