#include "method/groups/hidden_groups.hpp"

#include "base/union_find.hpp"
#include "control/tuning.hpp"
#include "method/groups/automaton.hpp"

namespace sumout {
namespace {

// Sifting seldom gains more than a factor of 64, and is dear for a wide automaton.
std::optional<Automaton> small_automaton(const Formula& formula, std::span<const std::uint32_t> factors, Ticks& ticks) {
  constexpr double kMostGainOfSifting = 64;
  const double widest = ticks.tuning().widest_automaton;
  std::optional<Automaton> automaton = automaton_of_projection(formula, factors, ticks);
  if (!automaton || static_cast<double>(automaton->width()) > kMostGainOfSifting * widest) return std::nullopt;
  sift(*automaton, ticks);
  return static_cast<double>(automaton->width()) <= widest ? automaton : std::nullopt;
}

}  // namespace

GroupReplacer::GroupReplacer(const Formula& formula, Ticks& ticks)
    : formula_(formula), result_(formula), sizes_(formula.variables()) {
  ticks.spend(30 * formula.literals());
  const Var no_group = formula.variables();
  UnionFind groups(no_group + 1);
  std::vector<Var> members(formula.factors(), no_group);
  for (std::uint32_t factor = 0; factor < formula.factors(); ++factor) {
    for (const Lit lit : formula.factor(factor)) {
      if (!formula.is_hidden(lit.var())) continue;
      if (members[factor] == no_group) members[factor] = lit.var();
      groups.join(lit.var(), members[factor]);
    }
  }
  for (Var var = 0; var < formula.variables(); ++var) sizes_[groups.find(var)] += formula.is_hidden(var) ? 1 : 0;
  hidden_ = std::reduce(sizes_.begin(), sizes_.end());
  factors_ = Lists<std::uint32_t>::grouped(no_group + 1, [&](auto put) {
    for (std::uint32_t factor = 0; factor < formula.factors(); ++factor) put(groups.find(members[factor]), factor);
  });
  result_.clauses.clear();
  result_.xors.clear();
  result_.is_defined.clear();
  keep(factors_[no_group]);
}

void GroupReplacer::keep(std::span<const std::uint32_t> factors) {
  for (const std::uint32_t factor : factors)
    (formula_.is_xor(factor) ? result_.xors : result_.clauses).add(formula_.factor(factor));
}

bool GroupReplacer::resume(Ticks& ticks) {
  constexpr double kTicksForANode = 1000;
  for (; next_ < formula_.variables() && 2 * kept_ < hidden_; ++next_) {
    if (factors_[next_].empty()) continue;
    if (ticks.exhausted()) return false;
    Ticks allowance(ticks.budget(), kTicksForANode * ticks.tuning().group_diagram_nodes);
    const std::optional<Automaton> automaton = small_automaton(formula_, factors_[next_], allowance);
    ticks.spend(static_cast<std::size_t>(allowance.spent()));
    if (automaton) {
      automaton->add_as_clauses(result_);
      replaced_ += sizes_[next_];
    } else {
      keep(factors_[next_]);
      kept_ += sizes_[next_];
    }
  }
  return true;
}

std::optional<Formula> GroupReplacer::take_result() {
  if (2 * kept_ >= hidden_) return std::nullopt;
  assert(next_ == formula_.variables());
  return std::move(result_);
}

}  // namespace sumout
