#include "method/domain/csp.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "base/union_find.hpp"
#include "simplify/reduction.hpp"

namespace sumout::domain {
namespace {

// Some values of one variable, by their numbers.
struct Choice {
  std::uint32_t variable;
  Word values;
  auto operator<=>(const Choice&) const = default;
};
using Conflict = std::pair<Choice, Choice>;

Word lowest_bits(std::size_t count) { return count == 0 ? 0 : ~Word{0} >> (64 - count); }

// By literal: the values of its group that make it false.
std::vector<Choice> falsifying_choices(const std::vector<Group>& groups, Var variables) {
  std::vector<Choice> falsifying(2 * std::size_t{variables});
  for (std::uint32_t group = 0; group < groups.size(); ++group) {
    for (std::uint32_t value = 0; value < groups[group].values.size(); ++value) {
      for (const Lit lit : groups[group].values[value]) {
        falsifying[lit.code].variable = falsifying[(~lit).code].variable = group;
        falsifying[(~lit).code].values |= Word{1} << value;
      }
    }
  }
  return falsifying;
}

class Builder {
 public:
  explicit Builder(const std::vector<Group>& groups) : groups_(groups) {
    for (const Group& group : groups) domains_.push_back(lowest_bits(group.values.size()));
  }

  [[nodiscard]] bool is_too_large() const { return domains_.size() > 64 * Csp::kMostWords; }

  // A *nogood* is a list of choices, for different variables, that must not all be made. One choice loses its values,
  // and two conflict. Any other number get a *selector*: a new variable, whose value names the first choice that is not
  // made. If the choices are too many, its last value says that those which it can name are all made.
  void forbid(std::span<const Choice> nogood) {
    if (nogood.size() == 1) {
      domains_[nogood[0].variable] &= ~nogood[0].values;
      return;
    }
    if (nogood.size() == 2) return conflicts_.push_back(std::minmax(nogood[0], nogood[1]));
    const auto selector = static_cast<std::uint32_t>(domains_.size());
    const std::size_t named = std::min<std::size_t>(nogood.size(), kMostValues - 1);
    domains_.push_back(lowest_bits(std::min(nogood.size(), named + 1)));
    for (std::size_t i = 0; i < named; ++i) {
      conflicts_.push_back({nogood[i], {selector, Word{1} << i}});
      conflicts_.push_back({{nogood[i].variable, ~nogood[i].values}, {selector, ~lowest_bits(i + 1)}});
    }
    if (named == nogood.size()) return;
    std::vector<Choice> rest(nogood.begin() + named, nogood.end());
    rest.push_back({selector, Word{1} << named});
    forbid(rest);
  }

  // False if the values are too many.
  bool build(Csp& csp, Ticks& ticks) {
    ticks.spend(200 * conflicts_.size() + 1000 * domains_.size());
    for (auto& [a, b] : conflicts_) {
      assert(a.variable < b.variable);
      a.values &= domains_[a.variable];
      b.values &= domains_[b.variable];
    }
    place_values();
    if (!lay_out(csp)) return false;
    csp.literals = Lists<Lit>::grouped(64 * csp.words.size(), [&](auto put) {
      for (std::uint32_t group = 0; group < groups_.size(); ++group) {
        for_each_bit(domains_[group], [&](int value) {
          for (const Lit lit : groups_[group].values[value]) put(first_bit_[group] + places_[64 * group + value], lit);
        });
      }
    });
    csp.conflicts.resize(csp.literals.size() * csp.words.size());
    for (const auto& [a, b] : conflicts_) {
      for (const Conflict& each : {Conflict(a, b), Conflict(b, a)}) {
        const Word excluded = bits_of(each.second);
        for_each_bit(bits_of(each.first), [&](int bit) {
          const std::size_t value = first_bit_[each.first.variable] / 64 * 64 + bit;
          csp.conflicts[value * csp.words.size() + first_bit_[each.second.variable] / 64] |= excluded;
        });
      }
    }
    return true;
  }

 private:
  // If the conflicts between two variables pair off their values, as those along an edge of a coloured graph do, then
  // the values of each pair have one *colour*. Returns the values of each colour, as 64 * variable + value.
  Lists<std::uint32_t> find_colours() {
    std::erase_if(conflicts_, [](const Conflict& each) { return each.first.values == 0 || each.second.values == 0; });
    const auto ends = [](const Conflict& each) { return std::pair(each.first.variable, each.second.variable); };
    std::ranges::sort(conflicts_, {}, [&](const Conflict& each) { return std::pair(ends(each), each); });
    conflicts_.erase(std::unique(conflicts_.begin(), conflicts_.end()), conflicts_.end());
    const auto name = [](Choice choice) { return 64 * choice.variable + std::countr_zero(choice.values); };
    UnionFind colours(64 * domains_.size());
    for (auto begin = conflicts_.begin(), end = begin; begin != conflicts_.end(); begin = end) {
      std::pair<Word, Word> seen;
      bool pairs_off = true;
      for (; end != conflicts_.end() && ends(*end) == ends(*begin); ++end) {
        seen = {seen.first | end->first.values, seen.second | end->second.values};
        pairs_off =
            pairs_off && std::popcount(seen.first) == end - begin + 1 && std::popcount(seen.second) == end - begin + 1;
      }
      if (!pairs_off || end - begin < 2) continue;
      for (const auto& [a, b] : std::span(begin, end)) colours.join(name(b), name(a));
    }
    return Lists<std::uint32_t>::grouped(64 * domains_.size(), [&](auto put) {
      for (std::uint32_t var = 0; var < domains_.size(); ++var)
        for_each_bit(domains_[var], [&](int value) { put(colours.find(64 * var + value), 64 * var + value); });
    });
  }

  // A colour gets the same place in all its fields, however the formula has numbered it, so that ValueSymmetry can see
  // it. No field grows wider for that than the largest group. Any places give the right count.
  void place_values() {
    const Lists<std::uint32_t> colours = find_colours();
    std::vector<std::uint32_t> order = numbers_below(colours.size());
    std::erase_if(order, [&](std::uint32_t colour) { return colours[colour].empty(); });
    std::ranges::sort(order, {},
                      [&](std::uint32_t each) { return std::pair(colours[each].size() == 1, colours[each][0]); });
    int widest = 0;
    for (std::size_t group = 0; group < groups_.size(); ++group)
      widest = std::max(widest, std::popcount(domains_[group]));
    places_.resize(colours.size());
    used_places_.resize(domains_.size());
    for (const std::uint32_t colour : order) {
      Word used_by_any = 0;
      for (const std::uint32_t value : colours[colour]) used_by_any |= used_places_[value / 64];
      if (std::countr_one(used_by_any) >= widest) used_by_any = 0;
      for (const std::uint32_t value : colours[colour]) {
        const Word used = used_places_[value / 64];
        places_[value] = std::countr_one((used | used_by_any) == used_by_any ? used_by_any : used);
        assert(places_[value] < 64 && (used >> places_[value] & 1) == 0);
        used_places_[value / 64] |= Word{1} << places_[value];
      }
    }
  }

  // The widest fields come first, and a word's first field sets the width of all.
  bool lay_out(Csp& csp) {
    const auto width = [&](std::uint32_t var) { return static_cast<int>(std::bit_width(used_places_[var] | 1)); };
    std::vector<std::uint32_t> order = numbers_below(domains_.size());
    std::ranges::stable_sort(order, std::greater(), width);
    first_bit_.resize(domains_.size());
    int used = 0;
    for (const std::uint32_t variable : order) {
      if (csp.words.empty() || used + csp.words.back().width > 64) {
        if (csp.words.size() == Csp::kMostWords) return false;
        csp.words.push_back({.width = width(variable)});
        used = 0;
      }
      Csp::Layout& word = csp.words.back();
      first_bit_[variable] = 64 * (csp.words.size() - 1) + used;
      word.values |= used_places_[variable] << used;
      used += word.width;
      word.tops |= Word{1} << (used - 1);
    }
    return true;
  }

  // The bits of these values within their variable's word.
  [[nodiscard]] Word bits_of(Choice choice) const {
    Word bits = 0;
    for_each_bit(choice.values, [&](int value) { bits |= Word{1} << places_[64 * choice.variable + value]; });
    return bits << first_bit_[choice.variable] % 64;
  }

  const std::vector<Group>& groups_;
  std::vector<Word> domains_;  // By variable: the groups, and then the selectors.
  std::vector<Conflict> conflicts_;
  std::vector<std::uint8_t> places_;  // By 64 * variable + value.
  std::vector<Word> used_places_;     // By variable.
  std::vector<std::size_t> first_bit_;
};

}  // namespace

std::shared_ptr<const Csp> as_csp(const Formula& formula, double least_likeness, Ticks& ticks) {
  assert(formula.factors() == formula.clauses.size());
  ticks.spend(30 * formula.literals());
  const Lists<Lit> clauses = normalised(formula.clauses);
  const std::vector<Group> groups = find_groups(clauses, formula.variables(), ticks);
  const auto is_boolean = [](const Group& group) { return group.values.size() == 2; };
  double booleans = 0;
  for (const Group& group : groups) booleans += is_boolean(group) ? static_cast<double>(group.values[0].size()) : 0;
  const auto csp = std::make_shared<Csp>();
  csp->likeness = 1 - booleans / (formula.variables() + 1);
  if (csp->likeness < least_likeness) return nullptr;

  const std::vector<Choice> falsifying = falsifying_choices(groups, formula.variables());
  Builder builder(groups);
  std::vector<Choice> nogood;
  double joining = 1;
  double typical = 1;
  for (const std::span<const Lit> clause : clauses) {
    nogood.clear();
    for (const Lit lit : clause) {
      const Choice choice = falsifying[lit.code];
      auto same = std::ranges::find(nogood, choice.variable, &Choice::variable);
      if (same == nogood.end()) same = nogood.insert(same, choice);
      same->values &= choice.values;
    }
    if (std::ranges::find(nogood, 0, &Choice::values) != nogood.end()) continue;
    builder.forbid(nogood);
    if (builder.is_too_large()) return nullptr;
    const auto is_of_boolean = [&](Choice choice) { return is_boolean(groups[choice.variable]); };
    joining += nogood.size() > 1 ? 1 : 0;
    typical += nogood.size() == 2 && std::ranges::none_of(nogood, is_of_boolean) ? 1 : 0;
  }
  csp->likeness = std::min(csp->likeness, typical / joining);
  return csp->likeness >= least_likeness && builder.build(*csp, ticks) ? csp : nullptr;
}

}  // namespace sumout::domain
