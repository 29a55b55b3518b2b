#include "relax/mini_buckets.hpp"

#include <cmath>

namespace sumout {
namespace {

// A factor, or the result of a part.
struct Member {
  std::uint32_t index;
  std::uint32_t size;
  bool is_factor;
};

// A part that is being filled. Its scope has the places of its variables in the order, and is sorted.
struct Bin {
  std::vector<std::uint32_t> scope;
  double rows = 1;
  std::vector<std::uint32_t> factors;
  std::vector<std::uint32_t> children;
};

// The factor by which the bin's rows would grow. `states` is by place.
double growth_of(const Bin& bin, std::span<const std::uint32_t> scope, std::span<const std::uint32_t> states) {
  double growth = 1;
  for (auto own = bin.scope.begin(); const std::uint32_t place : scope) {
    while (own != bin.scope.end() && *own < place) ++own;
    if (own == bin.scope.end() || *own != place) growth *= states[place];
  }
  return growth;
}

// Adds the scope to the bin that must grow least, or to a new one.
Bin& bin_for(std::vector<Bin>& bins, std::span<const std::uint32_t> scope, std::span<const std::uint32_t> states,
             double most_rows, Ticks& ticks) {
  constexpr std::size_t kMostBinsTried = 24;
  Bin* best = nullptr;
  double least = HUGE_VAL;
  for (Bin& bin : std::span(bins).last(std::min(bins.size(), kMostBinsTried))) {
    const double growth = growth_of(bin, scope, states);
    ticks.spend(10 + 2 * bin.scope.size());
    if (growth >= least || (growth != 1 && bin.rows * growth > most_rows)) continue;
    best = &bin;
    least = growth;
  }
  Bin& bin = best != nullptr ? *best : bins.emplace_back();
  for (const std::uint32_t place : scope) {
    const auto at = std::ranges::lower_bound(bin.scope, place);
    if (at != bin.scope.end() && *at == place) continue;
    bin.scope.insert(at, place);
    bin.rows *= states[place];
  }
  return bin;
}

}  // namespace

MiniBuckets::MiniBuckets(const LogModel& model, Ordering given_order, std::uint32_t width, Ticks& ticks)
    : order(std::move(given_order)), first(order.size()), end(order.size()), is_split(order.size()) {
  constexpr std::size_t kTicksForAMember = 120;
  const Formula& formula = model.formula;
  assert(order.size() == formula.variables());
  assert(std::ranges::is_sorted(order, {}, [&](Var var) { return rank_of(formula.quantifiers[var]); }));
  const std::vector<std::uint32_t> place = places(order);
  const auto place_of = [&](Lit lit) { return place[lit.var()]; };
  std::vector<std::uint32_t> states(order.size());
  for (const Var var : order) states[place[var]] = formula.states(var);
  std::vector<std::vector<Member>> buckets(order.size());  // By place.
  for (std::uint32_t index = 0; index < formula.factors(); ++index) {
    const std::span<const Lit> factor = formula.factor(index);
    if (formula.kind_of(index) == FactorKind::table ||
        (width != 0 && factor.size() <= std::max<std::size_t>(width, kLongestClause))) {
      buckets[place_of(std::ranges::min(factor, {}, place_of))].push_back(
          {index, static_cast<std::uint32_t>(factor.size()), true});
    } else {
      for (const Lit lit : factor) is_split[lit.var()] = true;
    }
  }
  const double most_rows = std::exp2(width);
  std::vector<std::uint32_t> scope;
  for (const Var var : order) {
    std::vector<Member> members = std::move(buckets[place[var]]);
    ticks.spend(kTicksForAMember * (members.size() + 1));
    std::ranges::stable_sort(members, std::greater{}, &Member::size);
    std::vector<Bin> bins;
    for (const auto [index, length, is_factor] : members) {
      scope.resize(length);
      for (std::uint32_t i = 0; i < length; ++i)
        scope[i] = is_factor ? place_of(formula.factor(index)[i]) : place[result_scope(index)[i]];
      if (is_factor) std::ranges::sort(scope);
      Bin& bin = bin_for(bins, scope, states, most_rows, ticks);
      (is_factor ? bin.factors : bin.children).push_back(index);
    }
    if (bins.empty()) bin_for(bins, std::span(&place[var], 1), states, most_rows, ticks);
    if (bins.size() > 1) is_split[var] = true;
    first[var] = size();
    for (const Bin& bin : bins) {
      assert(bin.scope[0] == place[var]);
      const auto left = static_cast<std::uint32_t>(bin.scope.size() - 1);
      if (left != 0) buckets[bin.scope[1]].push_back({size(), left, false});
      is_exact.push_back(!is_split[var] && std::ranges::all_of(bin.children, [&](std::uint32_t child) -> bool {
        return is_exact[child];
      }));
      product_rows += bin.rows;
      offsets.push_back(offsets.back() + static_cast<std::size_t>(bin.rows) / formula.states(var));
      for (const std::uint32_t member : bin.scope) scopes.push(order[member]);
      scopes.close();
      factors.add(bin.factors);
      children.add(bin.children);
    }
    end[var] = size();
  }
}

// Each further bit of width about doubles the rows, so the rows to spare tell the next width to try.
MiniBuckets MiniBuckets::within(const LogModel& model, const Ordering& order, double rows, double widest,
                                Ticks& ticks) {
  constexpr std::uint32_t kLeastWidth = 3;
  auto most_width = static_cast<std::uint32_t>(widest);
  std::uint32_t width = std::min(kLeastWidth, most_width);
  MiniBuckets best(model, order, width, ticks);
  while (best.has_splits() && width < most_width) {
    const double spare_bits = std::log2(rows / best.product_rows);
    if (spare_bits < 0.5) break;
    const auto next = width + static_cast<std::uint32_t>(std::clamp<double>(spare_bits, 1, most_width - width));
    if (MiniBuckets wider(model, order, next, ticks); wider.product_rows <= rows) {
      best = std::move(wider);
      width = next;
    } else {
      most_width = next - 1;
    }
  }
  return best;
}

}  // namespace sumout
