#include "method/conditioning/conditioning.hpp"

#include <algorithm>
#include <cmath>

#include "control/tuning.hpp"
#include "simplify/reduction.hpp"

namespace sumout::conditioning {

Conditioning::Conditioning(const Formula& formula, const Weights& weights, Purpose purpose, Budget& budget,
                           bool is_idle)
    : formula_(formula),
      weights_(weights),
      purpose_(purpose),
      state_(formula.variables()),
      tables_(formula, weights, budget),
      memory_(budget),
      scores_(2 * std::size_t{formula.variables()}),
      negations_(scores_.size()),
      masses_(scores_.size()),
      free_masses_(formula.variables()),
      memory_of_forks_(budget) {
  assert(formula.factors() == formula.clauses.size());
  if (purpose == Purpose::marginals) tables_.keep_steps();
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
  if (is_idle) count_ = 0;
}

// No node is larger than the formula. The propagator and the other members take as much memory as a few more nodes.
Conditioning::Node& Conditioning::add_node() {
  constexpr std::uint64_t kBytesForALiteral = 16;
  constexpr std::uint64_t kNodesForTheRest = 16;
  memory_.resize((path_.size() + kNodesForTheRest) * kBytesForALiteral * (formula_.literals() + formula_.variables()));
  return path_.emplace_back();
}

bool Conditioning::resume(Ticks& ticks) {
  while (!count_ && !ticks.exhausted()) {
    if (std::optional<Number> count = visit(ticks)) finish({std::move(*count)});
    ticks.spend(500 + state_.take_ticks());
  }
  ticks.budget().progress("conditioning: {} decisions", decisions_);
  return count_.has_value();
}

double Conditioning::share_left() const {
  double left = 1;
  for (std::size_t depth = depth_; depth > 0; --depth)
    left = (left + (path_[depth].first || path_[depth].is_given ? 0 : 1)) / 2;
  return count_ ? 0 : share_ * left;
}

// Below a decision on a hidden variable there is none on a shown one.
Worker::Gift Conditioning::give_away() {
  assert(!gives_models(purpose_));
  std::vector<Lit> decisions = assumed_;
  double share = share_;
  for (std::size_t depth = 1; depth <= depth_ && !formula_.is_hidden(path_[depth].decision.var()); ++depth) {
    Node& node = path_[depth];
    const bool is_open = !node.first && !node.is_given;
    decisions.push_back(node.decision ^ (is_open || node.first));
    share /= 2;
    if (!is_open) continue;
    node.is_given = true;
    return [decisions, share](Worker& taker, Ticks&) { static_cast<Conditioning&>(taker).take(decisions, share); };
  }
  return {};
}

void Conditioning::take(std::span<const Lit> decisions, double share) {
  assert(count_ && depth_ == 0);
  earlier_ = finished_part();
  assumed_.assign(decisions.begin(), decisions.end());
  share_ = share;
  state_.backtrack(0);
  bool holds = state_.propagate();
  for (const Lit lit : decisions) {
    holds = holds && !state_.is_false(lit);
    if (!holds || state_.is_true(lit)) continue;
    state_.decide(lit);
    holds = state_.propagate();
  }
  count_ = holds ? std::nullopt : std::optional<Number>(0);
}

RoundedCount Conditioning::finished_part() const {
  Number part;
  for (std::size_t depth = depth_; depth > 0; --depth)
    part = path_[depth].weight * weights_.arithmetic().add(part, path_[depth].first.value_or(Branch()).count);
  const std::uint64_t in_tables = std::min<std::uint64_t>(formula_.variables(), WordTables::kMostVariables);
  return earlier_ + RoundedCount{count_.value_or(part), Roundings::of_search(formula_.variables()) +
                                                            Roundings{Roundings::kOfWordTableVariable * in_tables, 0}};
}

// Finds what is left of the formula in the branch that has just been opened and propagated.
Conditioning::Node& Conditioning::open_node(Ticks& ticks) {
  if (path_.size() == depth_ + 1) add_node();
  Node& node = path_[depth_ + 1];
  restrict_to_state(path_[depth_], node, ticks);
  node.weight = weight_of_rest(path_[depth_]);
  node.level = state_.level();
  return node;
}

// Counts the branch that has just been opened, or else opens its first branch.
std::optional<Number> Conditioning::visit(Ticks& ticks) {
  constexpr float kWeightOfABranch = 0.002F;
  constexpr float kLeastTightness = 0.01F;  // Floats near 0 are slow.
  const bool holds = state_.propagate();
  tightness_ = std::clamp(std::lerp(tightness_, holds ? 0.0F : 3.0F, kWeightOfABranch), kLeastTightness, 1.0F);
  if (!holds) return 0;
  Node& node = open_node(ticks);
  std::optional<Number> of_tables;
  if (node.variables.empty()) {
    of_tables = weights_.one();
  } else if (const auto cost =
                 tables_.plan(node.variables, node.clauses, ticks.tuning().conditioning_leaf_rows, ticks)) {
    of_tables = tables_.count(node.clauses);
    const bool goes_down = purpose_ == Purpose::marginals && of_tables && !of_tables->is_zero();
    ticks.spend(static_cast<std::size_t>(*cost) * (goes_down ? 3 : 1));
  }
  if (of_tables) {
    if (purpose_ == Purpose::marginals && !of_tables->is_zero()) add_masses(*of_tables, ticks);
    return node.weight * *of_tables;
  }
  refine_scores(node, ticks);
  ++depth_;
  ++decisions_;
  node.decision = choose(node);
  node.first.reset();
  node.is_given = false;
  state_.decide(node.decision);
  return std::nullopt;
}

// Gives a branch's count to its node, and opens the next branch. One model will do for a hidden variable.
void Conditioning::finish(Branch branch) {
  for (; depth_ > 0; --depth_) {
    Node& node = path_[depth_];
    state_.backtrack(node.level);
    if (!node.first && !node.is_given && (branch.count.is_zero() || !formula_.is_hidden(node.decision.var()))) {
      node.first = std::move(branch);
      return state_.decide(~node.decision);
    }
    const Branch other = node.first.value_or(Branch());
    const Number count = node.weight * weights_.arithmetic().add(branch.count, other.count);
    if (gives_models(purpose_) && !count.is_zero()) {
      memory_of_forks_.resize(memory_of_forks_.bytes() + sizeof(Fork) + (count.is_boxed() ? count.boxed_bytes() : 0));
      forks_.push_back({node.decision ^ node.first.has_value(), {std::move(branch), other}});
    }
    branch = {count, forks_.size() - 1};
  }
  count_ = std::move(branch.count);
}

// Credits the models of the leaf that has just been counted to their literals. No such leaf is ever dropped, because
// the first that has a model ends the branches on hidden variables.
void Conditioning::add_masses(const Number& of_tables, Ticks& ticks) {
  Number outside = weights_.one();
  for (std::size_t depth = 1; depth <= depth_ + 1; ++depth) outside *= path_[depth].weight;
  if (!path_[depth_ + 1].variables.empty()) tables_.add_masses(outside, masses_);
  const Number mass = outside * of_tables;
  for (Var var = 0; var < formula_.variables(); ++var) {
    if (formula_.is_hidden(var) || is_in_clauses(var)) continue;
    const Lit lit = Lit::of(var);
    Number& sum = state_.is_open(lit) ? free_masses_[var] : masses_[(lit ^ state_.is_false(lit)).code];
    sum += mass;
  }
  ++leaves_with_mass_;
  ticks.spend((mass.is_boxed() ? 100 : 8) * std::size_t{formula_.variables()});
}

// A mass has the literal's weight as a factor, or the sum of both weights where the variable is free.
Lists<RoundedCount> Conditioning::derivatives() const {
  assert(count_ && purpose_ == Purpose::marginals);
  // The tables' pass down doubles their roundings. Then come an addition for each leaf, a division and one more sum.
  const Roundings of_count = finished_part().roundings;
  const Roundings roundings = of_count + Roundings{of_count.doubles, leaves_with_mass_ + 2};
  const auto quotient = [](const Number& mass, const Number& weight) { return mass.is_zero() ? mass : mass / weight; };
  Lists<RoundedCount> result;
  for (Var var = 0; var < formula_.variables(); ++var) {
    const Number if_free = quotient(free_masses_[var], free_weights_[var]);
    for (const Lit lit : {~Lit::of(var), Lit::of(var)})
      result.push({quotient(masses_[lit.code], weights_[lit]) + if_free, roundings});
    result.close();
  }
  return result;
}

void Conditioning::draw(const Forks& forks, Chooser& chooser, Draws& draws, Ticks& ticks) {
  assert(decisions_ == 0 && !count_);
  tables_.keep_steps();
  std::vector<std::span<State>> models;
  for (std::size_t i = 0; i < draws.size(); ++i) models.push_back(draws[i]);
  draw_below(forks.empty() ? Branch().fork : forks.size() - 1, forks, models, chooser, ticks);
}

// Opens a branch again for the models that have chosen it. They go down together, so no leaf is counted twice.
void Conditioning::draw_below(std::size_t fork, const Forks& forks, std::span<const std::span<State>> models,
                              Chooser& chooser, Ticks& ticks) {
  [[maybe_unused]] const bool holds = state_.propagate();
  assert(holds);
  const Node& node = open_node(ticks);
  if (fork != Branch().fork) {
    const auto& [decision, branches] = forks[fork];
    std::array<std::vector<std::span<State>>, 2> by_branch;
    const std::array counts{branches[0].count, branches[1].count};
    for (const std::span<State> model : models) by_branch[chooser.pick(counts)].push_back(model);
    ++depth_;
    for (const std::size_t side : {0, 1}) {
      const std::vector<std::span<State>> chosen = std::move(by_branch[side]);
      if (chosen.empty()) continue;
      state_.decide(decision ^ (side == 1));
      draw_below(branches[side].fork, forks, chosen, chooser, ticks);
      state_.backtrack(node.level);
    }
    --depth_;
    return;
  }
  // The tables have counted this leaf before, so only memory can be lacking.
  const bool has_tables = !node.variables.empty();
  if (has_tables && !(tables_.plan(node.variables, node.clauses, HUGE_VAL, ticks) && tables_.count(node.clauses)))
    ticks.budget().out_of_memory();
  for (const std::span<State> model : models) {
    if (has_tables) tables_.draw(chooser, model);
    for (Var var = 0; var < formula_.variables(); ++var) {
      if (!state_.is_open(Lit::of(var))) {
        model[var] = state_.is_true(Lit::of(var)) ? 1 : 0;
      } else if (!is_in_clauses(var)) {
        model[var] = static_cast<State>(chooser.pick(std::array{weights_.of(var, 0), weights_.of(var, 1)}));
      }
    }
    ticks.spend(20 * model.size());
  }
}

// How much a clause of this size needs each of its literals. Where conflicts are common, binary clauses count for more,
// since they lead to propagation.
inline float Conditioning::strength_of(std::size_t size) const {
  return size == 2 ? 2.4F + 2.6F * tightness_ : size == 3 ? 1 : size == 4 ? 0.3F : 0.1F;
}

// Gives the node those of its parent's clauses and variables that are still open, and each literal its first score.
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
      kept += is_in_clauses(var) ? 1 : 0;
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

// The weight of those of the parent's variables that have a value now, or are in no clause.
Number Conditioning::weight_of_rest(const Node& parent) const {
  Number weight = path_[0].weight;
  for (const Var var : parent.variables) {
    if (is_in_clauses(var) || formula_.is_hidden(var)) continue;
    const Lit lit = Lit::of(var);
    weight *= state_.is_open(lit) ? free_weights_[var] : weights_[lit ^ state_.is_false(lit)];
  }
  return weight;
}

// A clause needs a literal more if other clauses need its other literals to be false. This is the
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
      negations_[2 * var] = damping + factor * scores_[2 * var + 1];
      negations_[2 * var + 1] = damping + factor * scores_[2 * var];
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
      const float a = negations_[clause[0].code];
      const float b = negations_[clause[1].code];
      const float c = clause.size() == 2 ? strength : strength * negations_[clause.back().code];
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
    const float score = (negations_[2 * var] + 1) * (negations_[2 * var + 1] + 1);
    return formula_.is_hidden(var) ? -1 / score : score;
  }));
  return lit ^ (formula_.is_hidden(lit.var()) ? scores_[lit.code] < scores_[(~lit).code] : decisions_ % 2 == 0);
}

}  // namespace sumout::conditioning
