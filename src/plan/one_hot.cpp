#include "plan/one_hot.hpp"

namespace sumout {
namespace {

constexpr std::size_t kLeastInAGroup = 3;

class GroupFinder {
 public:
  GroupFinder(const Formula& formula, Ticks& ticks)
      : formula_(formula), ticks_(ticks), excludes_(exclusions(formula, ticks)), is_taken_(formula.variables()) {}

  // Groups that are exact come first, and of those the largest, since a small one may cut across several.
  std::vector<OneHotGroup> run() && {
    std::vector<OneHotGroup> stated;
    for (const Linear& linear : formula_.linears) {
      const Linear normal = normal_form(linear);
      stated.push_back({exclusive_literals(normal), is_exactly_one(normal)});
    }
    for (const std::span<const Lit> clause : formula_.clauses) {
      if (clause.size() >= kLeastInAGroup && are_exclusive(clause))
        stated.push_back({{clause.begin(), clause.end()}, true});
    }
    std::ranges::stable_sort(stated, std::greater{},
                             [](const OneHotGroup& group) { return std::pair(group.is_exact, group.literals.size()); });
    for (OneHotGroup& group : stated) take(std::move(group));
    for (Lit lit; lit.code < excludes_.size(); ++lit.code) {
      if (!is_taken_[lit.var()] && excludes_[lit.code].size() + 1 >= kLeastInAGroup) take({clique_around(lit), false});
    }
    return std::move(groups_);
  }

 private:
  [[nodiscard]] bool excludes(Lit a, Lit b) const { return std::ranges::binary_search(excludes_[a.code], b); }

  bool are_exclusive(std::span<const Lit> literals) {
    return std::ranges::all_of(literals, [&](const Lit& a) {
      if (excludes_[a.code].size() + 1 < literals.size()) return false;
      ticks_.spend(10 * literals.size());
      return std::all_of(literals.data(), &a, [&](Lit b) { return excludes(a, b); });
    });
  }

  // It grows by the literal that leaves the most candidates, among the first few.
  std::vector<Lit> clique_around(Lit first) {
    constexpr std::size_t kMostCompared = 16;
    std::vector<Lit> clique{first};
    std::vector<Lit> candidates;
    std::ranges::copy_if(excludes_[first.code], std::back_inserter(candidates),
                         [&](Lit lit) { return !is_taken_[lit.var()]; });
    while (!candidates.empty()) {
      std::vector<Lit> best;
      clique.push_back(candidates[0]);
      for (const Lit lit : std::span(candidates).first(std::min(candidates.size(), kMostCompared))) {
        std::vector<Lit> left;
        ticks_.spend(30 + 10 * candidates.size());
        std::ranges::copy_if(candidates, std::back_inserter(left), [&](Lit other) { return excludes(lit, other); });
        if (left.size() > best.size()) std::tie(clique.back(), best) = std::pair(lit, std::move(left));
        if (best.size() + 1 == candidates.size()) break;
      }
      candidates = std::move(best);
    }
    return clique;
  }

  // What is left of a group that overlaps an earlier one is no longer exact.
  void take(OneHotGroup group) {
    if (group.literals.empty()) return;
    const Quantifier quantifier = formula_.quantifiers[group.literals[0].var()];
    if (std::erase_if(group.literals, [&](Lit lit) {
          return is_taken_[lit.var()] || formula_.quantifiers[lit.var()] != quantifier;
        }) != 0)
      group.is_exact = false;
    if (group.literals.size() < kLeastInAGroup) return;
    for (const Lit lit : group.literals) is_taken_[lit.var()] = true;
    groups_.push_back(std::move(group));
  }

  const Formula& formula_;
  Ticks& ticks_;
  Lists<Lit> excludes_;
  std::vector<bool> is_taken_;
  std::vector<OneHotGroup> groups_;
};

}  // namespace

Lists<Lit> exclusions(const Formula& formula, Ticks& ticks) {
  Lists<Lit> excludes = Lists<Lit>::grouped(formula.weights.size(), [&](auto put) {
    for (const std::span<const Lit> clause : formula.clauses) {
      if (clause.size() != 2 || clause[0].var() == clause[1].var()) continue;
      put((~clause[0]).code, ~clause[1]);
      put((~clause[1]).code, ~clause[0]);
    }
  });
  for (std::uint32_t code = 0; code < excludes.size(); ++code) std::ranges::sort(excludes[code]);
  ticks.spend(4 * formula.clauses.size() + 10 * excludes.size() + 20 * excludes.items().size());
  return excludes;
}

std::vector<OneHotGroup> one_hot_groups(const Formula& formula, Ticks& ticks) {
  return GroupFinder(formula, ticks).run();
}

}  // namespace sumout
