#include "method/conditioning/conditioning.hpp"

#include <algorithm>
#include <cmath>

#include "control/tuning.hpp"
#include "simplify/reduction.hpp"

namespace sumout::conditioning {

Conditioning::Conditioning(const Formula& formula, const Weights& weights, Budget& budget)
    : formula_(formula),
      weights_(weights),
      state_(formula.variables()),
      tables_(formula, weights, budget),
      memory_(budget),
      scores_(2 * std::size_t{formula.variables()}),
      rivals_(scores_.size()) {
  assert(formula.xors.empty() && !formula.is_tabular());
  Node& root = add_node();
  root.weight = weights.one();
  for (Var var = 0; var < formula.variables(); ++var) {
    root.variables.push_back(var);
    free_weights_.push_back(weights.sum(var));
  }
  for (const std::span<const Lit> literals : normalised(formula.clauses)) {
    if (!state_.add_for_good(literals)) count_ = 0;
    if (literals.size() >= 2) root.clauses.add(literals);
  }
}

// No node is larger than the formula. The propagator and the rest take as much as a few more.
Conditioning::Node& Conditioning::add_node() {
  constexpr std::uint64_t kBytesForALiteral = 16;
  constexpr std::uint64_t kNodesForTheRest = 16;
  memory_.resize((path_.size() + kNodesForTheRest) * kBytesForALiteral * (formula_.literals() + formula_.variables()));
  return path_.emplace_back();
}

std::optional<Number> Conditioning::resume(Ticks& ticks) {
  while (!count_ && !ticks.exhausted()) {
    if (std::optional<Number> count = visit(ticks)) finish(std::move(*count));
    ticks.spend(500 + state_.take_ticks());
  }
  return count_;
}

double Conditioning::progress() const {
  double done = 0;
  for (std::size_t depth = depth_; depth > 0; --depth) done = (done + (path_[depth].first ? 1 : 0)) / 2;
  return count_ ? 1 : done;
}

Number Conditioning::finished_part() const {
  Number part;
  for (std::size_t depth = depth_; depth > 0; --depth)
    part = path_[depth].weight * (part + path_[depth].first.value_or(0));
  return count_.value_or(part);
}

// Counts the branch that has just been opened, or else opens its first branch.
std::optional<Number> Conditioning::visit(Ticks& ticks) {
  constexpr float kWeightOfABranch = 0.002F;
  constexpr float kLeastTightness = 0.01F;  // Floats near 0 are slow.
  const bool holds = state_.propagate();
  tightness_ = std::clamp(std::lerp(tightness_, holds ? 0.0F : 3.0F, kWeightOfABranch), kLeastTightness, 1.0F);
  if (!holds) return 0;
  if (path_.size() == depth_ + 1) add_node();
  const Node& parent = path_[depth_];
  Node& node = path_[depth_ + 1];
  restrict_to_state(parent, node, ticks);
  node.weight = weight_of_rest(parent);
  if (node.variables.empty()) return node.weight;
  if (const auto cost = tables_.plan(node.variables, node.clauses, ticks.tuning().cutset_leaf_rows, ticks)) {
    ticks.spend(static_cast<std::size_t>(*cost));
    if (const std::optional<Number> count = tables_.count(node.clauses)) return node.weight * *count;
  }
  refine_scores(node, ticks);
  ++depth_;
  ++decisions_;
  node.level = state_.level();
  node.decision = choose(node);
  node.first.reset();
  state_.decide(node.decision);
  return std::nullopt;
}

// Gives a branch's count to its node, and opens the next branch. One model will do for a hidden variable.
void Conditioning::finish(Number count) {
  for (; depth_ > 0; --depth_) {
    Node& node = path_[depth_];
    state_.backtrack(node.level);
    if (!node.first && (count.is_zero() || !formula_.is_hidden(node.decision.var()))) {
      node.first = std::move(count);
      return state_.decide(~node.decision);
    }
    count = node.weight * (count + node.first.value_or(0));
  }
  count_ = std::move(count);
}

// Of a clause's claim on its literals. Where conflicts are common, it pays more to go for propagation.
inline float Conditioning::strength_of(std::size_t size) const {
  return size == 2 ? 2.4F + 2.6F * tightness_ : size == 3 ? 1 : size == 4 ? 0.3F : 0.1F;
}

// Also gives each literal its first score.
void Conditioning::restrict_to_state(const Node& parent, Node& node, Ticks& ticks) {
  node.clauses.assign_restricted(parent.clauses, state_);
  ticks.spend(parent.clauses.pass_ticks());
  while (true) {
    std::ranges::fill(scores_, 0);
    node.clauses.for_each([&](const auto& clause) {
      const float strength = strength_of(clause.size());
      for (const Lit lit : clause) scores_[lit.code] += strength;
    });
    node.variables.resize(parent.variables.size());
    std::size_t kept = 0;
    for (const Var var : parent.variables) {
      node.variables[kept] = var;
      kept += scores_[2 * var] + scores_[2 * var + 1] > 0 ? 1 : 0;
    }
    node.variables.resize(kept);
    ticks.spend(node.clauses.pass_ticks() + 5 * parent.variables.size());
    if (!satisfy_pure(node)) return;
    spare_.assign_restricted(node.clauses, state_);
    ticks.spend(node.clauses.pass_ticks());
    std::swap(spare_, node.clauses);
  }
}

// A hidden variable that occurs with one sign can satisfy all its clauses.
bool Conditioning::satisfy_pure(const Node& node) {
  const std::size_t before = state_.trail().size();
  for (const Var var : node.variables) {
    const Lit lit = Lit::of(var);
    if (formula_.is_hidden(var) && std::min(scores_[lit.code], scores_[(~lit).code]) == 0)
      state_.assign(lit ^ (scores_[lit.code] == 0), {});
  }
  [[maybe_unused]] const bool holds = state_.propagate();
  assert(holds);
  return state_.trail().size() > before;
}

// Of the parent's variables that have a value now, or are in no clause.
Number Conditioning::weight_of_rest(const Node& parent) const {
  Number weight = path_[0].weight;
  for (const Var var : parent.variables) {
    if (scores_[2 * var] + scores_[2 * var + 1] > 0 || formula_.is_hidden(var)) continue;
    const Lit lit = Lit::of(var);
    weight *= state_.is_open(lit) ? free_weights_[var] : weights_[lit ^ state_.is_false(lit)];
  }
  return weight;
}

// A clause needs a literal the more, the more the other clauses need its other literals to be false. That is the
// recursive weight of look-ahead SAT solvers (Mijnders, de Wilde and Heule 2010), damped since satisfying a clause also
// helps a count.
void Conditioning::refine_scores(const Node& node, Ticks& ticks) {
  constexpr int kRounds = 3;
  const float damping = std::lerp(0.55F, 0.2F, tightness_);
  const auto normalise = [&] {
    float sum = 0;
    for (const Var var : node.variables) sum += scores_[2 * var] + scores_[2 * var + 1];
    const float factor = (1 - damping) * 2 * static_cast<float>(node.variables.size()) / sum;
    for (const Var var : node.variables) {
      rivals_[2 * var] = damping + factor * scores_[2 * var + 1];
      rivals_[2 * var + 1] = damping + factor * scores_[2 * var];
    }
  };
  normalise();
  for (int round = 1; round < kRounds; ++round) {
    std::ranges::fill(scores_, 0);
    node.clauses.for_each([&](const auto& clause) {
      const float strength = strength_of(clause.size());
      if (clause.size() > 3) {
        for (const Lit lit : clause) scores_[lit.code] += strength;
        return;
      }
      const float a = rivals_[clause[0].code];
      const float b = rivals_[clause[1].code];
      const float c = clause.size() == 2 ? strength : strength * rivals_[clause.back().code];
      scores_[clause[0].code] += b * c;
      scores_[clause[1].code] += a * c;
      if (clause.size() == 3) scores_[clause.back().code] += strength * a * b;
    });
    normalise();
    ticks.spend(node.clauses.pass_ticks() + 4 * node.variables.size());
  }
}

// A variable whose two literals are both needed, and a shown one if there is any. A hidden one first gets its likelier
// value. The others' first values alternate, so that the early branches are a fair sample for progress().
Lit Conditioning::choose(const Node& node) const {
  const Lit lit = Lit::of(std::ranges::max(node.variables, {}, [&](Var var) {
    const float score = (rivals_[2 * var] + 1) * (rivals_[2 * var + 1] + 1);
    return formula_.is_hidden(var) ? -1 / score : score;
  }));
  return lit ^ (formula_.is_hidden(lit.var()) ? scores_[lit.code] < scores_[(~lit).code] : decisions_ % 2 == 0);
}

}  // namespace sumout::conditioning
