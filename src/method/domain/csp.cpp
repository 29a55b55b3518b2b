#include "method/domain/csp.hpp"

#include <array>
#include <bit>

#include "simplify/reduction.hpp"

namespace sumout::domain {
namespace {

// Some values of one variable, by their numbers.
struct Choice {
  std::uint32_t variable;
  Word values;
};

Word lowest_bits(std::size_t count) { return count == 0 ? 0 : ~Word{0} >> (64 - count); }

// A clause forbids one choice for each of its groups, all together.
Lists<Choice> as_nogoods(const Lists<Lit>& clauses, const std::vector<Group>& groups, Var variables) {
  std::vector<Choice> falsifying(2 * std::size_t{variables});
  for (std::uint32_t group = 0; group < groups.size(); ++group) {
    for (std::uint32_t value = 0; value < groups[group].values.size(); ++value) {
      for (const Lit lit : groups[group].values[value]) {
        falsifying[lit.code].variable = falsifying[(~lit).code].variable = group;
        falsifying[(~lit).code].values |= Word{1} << value;
      }
    }
  }
  Lists<Choice> nogoods;
  std::vector<Choice> nogood;
  for (const std::span<const Lit> clause : clauses) {
    nogood.clear();
    for (const Lit lit : clause) {
      const Choice choice = falsifying[lit.code];
      const auto same = std::ranges::find(nogood, choice.variable, &Choice::variable);
      same == nogood.end() ? nogood.push_back(choice) : void(same->values &= choice.values);
    }
    if (std::ranges::find(nogood, 0, &Choice::values) == nogood.end()) nogoods.add(nogood);
  }
  return nogoods;
}

bool needs_selector(std::span<const Choice> nogood) { return nogood.empty() || nogood.size() > 2; }

// A nogood of one choice removes values, and one of two makes conflicts. Any other gets a *selector*: a new variable,
// whose value is the place of the first choice that is not made.
class Builder {
 public:
  Builder(const std::vector<Group>& groups, const Lists<Choice>& nogoods) : groups_(groups), nogoods_(nogoods) {
    for (const Group& group : groups) domains_.push_back(lowest_bits(group.values.size()));
    for (const std::span<const Choice> nogood : nogoods) {
      if (nogood.size() == 1) domains_[nogood[0].variable] &= ~nogood[0].values;
      if (needs_selector(nogood)) domains_.push_back(lowest_bits(std::min<std::size_t>(nogood.size(), kMostValues)));
      is_too_large_ = is_too_large_ || nogood.size() > kMostValues;
    }
    place_values();
  }

  std::optional<Csp> build(Ticks& ticks) {
    if (is_too_large_ || !lay_out()) return std::nullopt;
    csp_.literals.resize(64 * csp_.words.size());
    for (std::uint32_t group = 0; group < groups_.size(); ++group) {
      for (Word rest = placed_[group], bit = first_bit_[group]; rest != 0; rest &= rest - 1) {
        const std::span<const Lit> literals = groups_[group].values[std::countr_zero(rest)];
        csp_.literals[bit++].assign(literals.begin(), literals.end());
      }
    }
    csp_.conflicts.resize(csp_.literals.size() * csp_.words.size());
    auto selector = static_cast<std::uint32_t>(groups_.size());
    for (const std::span<const Choice> nogood : nogoods_) {
      ticks.spend(100 * nogood.size());
      if (nogood.size() == 2) forbid(nogood[0], nogood[1]);
      if (!needs_selector(nogood)) continue;
      for (std::size_t place = 0; place < nogood.size(); ++place) {
        forbid({selector, Word{1} << place}, nogood[place]);
        forbid({selector, ~lowest_bits(place + 1)}, {nogood[place].variable, ~nogood[place].values});
      }
      ++selector;
    }
    return std::move(csp_);
  }

 private:
  [[nodiscard]] int size(std::uint32_t variable) const { return std::popcount(placed_[variable]); }

  // A group keeps room for all values of the largest domain that includes its own. So a clause that rules out one value
  // of one variable does not hide a symmetry among the values.
  void place_values() {
    std::array<Word, kMostValues + 1> largest{};  // By the size of the group.
    for (std::size_t group = 0; group < groups_.size(); ++group) {
      Word& known = largest[groups_[group].values.size()];
      if (std::popcount(domains_[group]) > std::popcount(known)) known = domains_[group];
    }
    placed_ = domains_;
    for (std::size_t group = 0; group < groups_.size(); ++group) {
      const Word room = largest[groups_[group].values.size()];
      if ((domains_[group] & ~room) == 0) placed_[group] = room;
    }
  }

  // The largest domains come first, and a word's first field sets the width of all.
  bool lay_out() {
    std::vector<std::uint32_t> order = numbers_below(domains_.size());
    std::ranges::stable_sort(order, std::greater(), [&](std::uint32_t variable) { return size(variable); });
    first_bit_.resize(domains_.size());
    int used = 0;
    for (const std::uint32_t variable : order) {
      if (csp_.words.empty() || used + csp_.words.back().width > 64) {
        if (csp_.words.size() == Csp::kMostWords) return false;
        csp_.words.push_back({.width = std::max(size(variable), 1)});
        used = 0;
      }
      Csp::Layout& word = csp_.words.back();
      first_bit_[variable] = 64 * (csp_.words.size() - 1) + used;
      word.values |= bits_of({variable, domains_[variable]});
      used += word.width;
      word.tops |= Word{1} << (used - 1);
    }
    return true;
  }

  // Within the variable's word.
  [[nodiscard]] Word bits_of(Choice choice) const {
    const Word placed = placed_[choice.variable];
    Word bits = 0;
    for (Word rest = choice.values & placed; rest != 0; rest &= rest - 1)
      bits |= Word{1} << std::popcount(placed & ((rest & -rest) - 1));
    return bits << first_bit_[choice.variable] % 64;
  }

  void forbid(Choice a, Choice b) {
    assert(a.variable != b.variable);
    for (const auto& [one, other] : {std::pair(a, b), std::pair(b, a)}) {
      const Word excluded = bits_of(other);
      for (Word rest = bits_of(one); rest != 0; rest &= rest - 1) {
        const std::size_t bit = first_bit_[one.variable] / 64 * 64 + std::countr_zero(rest);
        csp_.conflicts[bit * csp_.words.size() + first_bit_[other.variable] / 64] |= excluded;
      }
    }
  }

  const std::vector<Group>& groups_;
  const Lists<Choice>& nogoods_;
  std::vector<Word> domains_;  // By variable: the groups, and then the selectors.
  std::vector<Word> placed_;   // The values that have a bit.
  std::vector<std::size_t> first_bit_;
  bool is_too_large_ = false;
  Csp csp_;
};

}  // namespace

bool may_be_csp(const Formula& formula) {
  constexpr std::size_t kMostLiterals = 1'000'000;
  return formula.variables() <= 64 * Csp::kMostWords && formula.literals() <= kMostLiterals && formula.xors.empty() &&
         !formula.is_tabular();
}

std::optional<Csp> as_csp(const Formula& formula, double least_likeness, Ticks& ticks) {
  assert(may_be_csp(formula));
  ticks.spend(30 * formula.literals());
  const Lists<Lit> clauses = normalised(formula.clauses);
  const std::vector<Group> groups = find_groups(clauses, formula.variables(), ticks);
  const auto is_boolean = [](const Group& group) { return group.values[0].size() == 1; };
  const auto grouped = static_cast<double>(formula.variables() - std::ranges::count_if(groups, is_boolean));
  if (grouped < least_likeness * formula.variables()) return std::nullopt;
  const Lists<Choice> nogoods = as_nogoods(clauses, groups, formula.variables());
  std::uint32_t joining = 0;
  std::uint32_t typical = 0;
  for (const std::span<const Choice> nogood : nogoods) {
    const auto has_boolean =
        std::ranges::any_of(nogood, [&](Choice each) { return is_boolean(groups[each.variable]); });
    joining += nogood.size() > 1 ? 1 : 0;
    typical += nogood.size() == 2 && !has_boolean ? 1 : 0;
  }
  if (typical < least_likeness * joining) return std::nullopt;
  return Builder(groups, nogoods).build(ticks);
}

}  // namespace sumout::domain
