#include "method/branching/tree_search.hpp"

#include <unordered_map>

namespace sumout::maximising {

SearchTree::SearchTree(const RelaxedPlan& plan, Ticks& ticks)
    : plan_(plan), memory_(ticks.budget()), contexts_(plan.model().variables()), leaving_(contexts_.size()) {
  constexpr std::size_t kBytesForAVariable = 150;
  const MiniBuckets& shape = plan.shape();
  const Var top = plan.model().variables();
  const std::vector<std::uint32_t> place = places(shape.order);
  std::vector<Var> parent(top, top);
  for (const Var var : shape.order) {
    std::vector<Var>& context = contexts_[var];
    std::vector<std::uint32_t>& leaving = leaving_[var];
    // Both lists already have what the children have passed up.
    std::erase_if(leaving, [&](std::uint32_t part) { return !shape.is_root(part) && shape.scopes[part][1] == var; });
    for (std::uint32_t part = shape.first[var]; part < shape.end[var]; ++part) {
      leaving.push_back(part);
      context.insert(context.end(), shape.result_scope(part).begin(), shape.result_scope(part).end());
    }
    ticks.spend(100 + 30 * context.size() + 10 * leaving.size());
    memory_.resize(memory_.bytes() + kBytesForAVariable + 2 * sizeof(Var) * (context.size() + leaving.size()));
    std::ranges::sort(context, {}, [&](Var other) { return place[other]; });
    context.erase(std::unique(context.begin(), context.end()), context.end());
    if (context.empty()) continue;
    assert(place[context[0]] > place[var]);
    parent[var] = context[0];
    contexts_[context[0]].insert(contexts_[context[0]].end(), context.begin() + 1, context.end());
    leaving_[context[0]].insert(leaving_[context[0]].end(), leaving.begin(), leaving.end());
  }
  children_ = Lists<Var>::grouped(top + 1, [&](auto put) {
    for (const Var var : shape.order) put(parent[var], var);
  });
}

// Subtrees are solved apart, and their results are cached by the states of their contexts. A subtree is given a *need*:
// its result is its value if that is above the need, and otherwise an upper bound that is not.
class SearchTree::Search {
 public:
  Search(const SearchTree& tree, std::span<State> states, Ticks& ticks)
      : tree_(tree), states_(states), ticks_(ticks), memory_(ticks.budget()) {}

  std::optional<double> run(double to_beat) {
    const double result = join(tree_.children_[model_.variables()], model_.constant, to_beat);
    assert(later_.empty() && depth_ == 0);
    if (has_given_up_) return std::nullopt;
    for (std::size_t place = model_.variables(); result > to_beat && place-- > 0;) {
      const Var var = shape_.order[place];
      if (!model_.formula.is_maximised(var)) break;
      if (is_exact(var)) {
        plan_.choose(var, states_);
      } else {
        const Entry& entry = cache_.at(key_of(var));
        assert(entry.is_value);
        states_[var] = entry.state;
      }
    }
    return result;
  }

 private:
  static constexpr int kDeepest = 1000;  // Each level takes a few hundred bytes of the thread's stack.

  struct Entry {
    double result;
    bool is_value;
    State state;
  };

  // If nothing in a subtree is split, its bound is its value.
  [[nodiscard]] bool is_exact(Var var) const { return shape_.is_exact[shape_.first[var]]; }

  // An upper bound on the subtree, under the states of its context.
  double bound_of(Var var) {
    double sum = 0;
    std::size_t work = 10;
    for (const std::uint32_t part : tree_.leaving_[var]) {
      sum += plan_.result(part, states_.data());
      work += 6 + 2 * shape_.scopes[part].size();
    }
    ticks_.spend(work);
    return sum;
  }

  // The variable and the states of its context, packed into bits.
  std::string key_of(Var var) {
    std::string key;
    std::uint64_t bits = var;
    unsigned used = 32;
    const auto write_bytes = [&](unsigned keep) {
      for (; used > keep; used -= std::min(used, 8U), bits >>= 8) key += static_cast<char>(bits & 0xff);
    };
    for (const Var other : tree_.contexts_[var]) {
      write_bytes(32);
      bits |= std::uint64_t{states_[other]} << used;
      used += std::bit_width(model_.states(other) - 1);
    }
    write_bytes(0);
    ticks_.spend(200 + 3 * tree_.contexts_[var].size());
    return key;
  }

  // Returns `sum` plus the values of the subtrees, or a bound on that. Each subtree needs whatever the bounds of those
  // after it leave of the need.
  double join(std::span<const Var> tops, double sum, double need) {
    const std::size_t start = later_.size();
    later_.push_back(0);
    for (std::size_t i = tops.size(); i-- > 0;) later_.push_back(later_.back() + bound_of(tops[i]));
    double bound = sum + later_.back();
    for (std::size_t i = 0; i < tops.size() && bound > need; ++i) {
      const double rest = later_[start + tops.size() - 1 - i];
      const double own_need = need - sum - rest;
      const double result = solve(tops[i], own_need);
      sum += result;
      // Rounding must not lift a mere bound above the need.
      bound = result > own_need ? sum + rest : std::min(sum + rest, need);
    }
    later_.resize(start);
    return bound;
  }

  double solve(Var var, double need) {
    if (is_exact(var)) return bound_of(var);
    has_given_up_ = has_given_up_ || ticks_.exhausted() || depth_ == kDeepest;
    if (has_given_up_) return kImpossible;
    std::string key = key_of(var);
    if (const auto found = cache_.find(key);
        found != cache_.end() && (found->second.is_value || found->second.result <= need))
      return found->second.result;
    ++depth_;
    const Entry entry = branch(var, need);
    --depth_;
    constexpr std::size_t kBytesForAnEntry = 120;
    bytes_ += kBytesForAnEntry + key.size();
    if (bytes_ > memory_.bytes() && !memory_.try_resize(bytes_ + bytes_ / 8)) has_given_up_ = true;
    cache_.insert_or_assign(std::move(key), entry);
    return entry.result;
  }

  struct Option {
    double bound;
    double own;
    State state;
  };

  // The possible states, the one with the highest bound first.
  std::vector<Option> options_of(Var var) {
    std::vector<Option> options;
    for (std::uint32_t state = 0; state < model_.states(var); ++state) {
      states_[var] = static_cast<State>(state);
      for (std::uint32_t part = shape_.first[var]; part < shape_.end[var]; ++part)
        ticks_.spend(10 + 14 * shape_.factors[part].size());
      const double own = plan_.own_weight(var, states_);
      if (own == kImpossible) continue;
      Option& option = options.emplace_back(Option{own, own, states_[var]});
      for (const Var child : tree_.children_[var]) option.bound += bound_of(child);
    }
    std::ranges::sort(options, {}, [](const Option& option) { return std::pair(-option.bound, option.state); });
    return options;
  }

  Entry branch(Var var, double need) {
    const std::vector<Option> options = options_of(var);
    if (model_.formula.quantifiers[var] == Quantifier::summed) return add_up(var, options, need);
    Entry best{kImpossible, false, 0};
    for (const Option& option : options) {
      const double own_need = std::max(need, best.result);
      states_[var] = option.state;
      const double result = option.bound <= own_need ? option.bound : join(tree_.children_[var], option.own, own_need);
      if (result > best.result) best = {result, result > need, option.state};
    }
    return best;
  }

  Entry add_up(Var var, std::span<const Option> options, double need) {
    double sum = kImpossible;
    for (std::size_t i = 0; i < options.size(); ++i) {
      double bound = sum;
      for (const Option& option : options.subspan(i)) bound = log_sum(bound, option.bound);
      ticks_.spend(40 * options.size());
      if (bound <= need) return {bound, false, 0};
      states_[var] = options[i].state;
      sum = log_sum(sum, join(tree_.children_[var], options[i].own, kImpossible));
    }
    return {sum, true, 0};
  }

  const SearchTree& tree_;
  const RelaxedPlan& plan_ = tree_.plan_;
  const MiniBuckets& shape_ = plan_.shape();
  const LogModel& model_ = plan_.model();
  std::span<State> states_;
  Ticks& ticks_;
  Reservation memory_;
  std::size_t bytes_ = 0;
  std::unordered_map<std::string, Entry> cache_;
  std::vector<double> later_;  // For each open join, the sums of the bounds of its last subtrees.
  int depth_ = 0;
  bool has_given_up_ = false;
};

std::optional<double> SearchTree::search(double to_beat, std::span<State> states, Ticks& ticks) const {
  assert(states.size() == contexts_.size());
  return Search(*this, states, ticks).run(to_beat);
}

}  // namespace sumout::maximising
