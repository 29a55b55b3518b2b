#include "method/branching/tree_search.hpp"

#include <unordered_map>

#include "number/log_bounds.hpp"

namespace sumout::maximising {
namespace {

// Subtrees are solved apart, and their results are cached by the states of their contexts. A subtree is given a *need*:
// its result is its value if that is above the need, and otherwise an upper bound that is not.
class TreeSearch {
 public:
  TreeSearch(const Relaxation& relaxation, std::span<State> states, Ticks& ticks)
      : relaxation_(relaxation), model_(relaxation.model()), states_(states), ticks_(ticks), memory_(ticks.budget()) {}

  Verdict run(double to_beat) {
    const double result = join(relaxation_.roots(), model_.constant, to_beat);
    if (has_given_up_) return Verdict::unknown;
    if (result <= to_beat) return Verdict::cannot_improve;
    for (std::vector open(relaxation_.roots().begin(), relaxation_.roots().end()); !open.empty();) {
      const Var var = open.back();
      open.pop_back();
      if (!model_.shape.is_maximised(var)) continue;
      if (relaxation_.is_exact(var)) {
        relaxation_.decode(var, states_, ticks_);
        continue;
      }
      states_[var] = cache_.at(key_of(var)).state;
      open.insert(open.end(), relaxation_.children(var).begin(), relaxation_.children(var).end());
    }
    return Verdict::improved;
  }

 private:
  static constexpr int kDeepest = 1000;  // Each level takes a few hundred bytes of the thread's stack.

  struct Entry {
    double result;
    bool is_value;
    State state;
  };

  std::string key_of(Var var) {
    std::string key;
    std::uint64_t bits = var;
    unsigned used = 32;
    const auto write_bytes = [&](unsigned keep) {
      for (; used > keep; used -= std::min(used, 8U), bits >>= 8) key += static_cast<char>(bits & 0xff);
    };
    for (const Var other : relaxation_.context(var)) {
      write_bytes(32);
      bits |= std::uint64_t{states_[other]} << used;
      used += std::bit_width(model_.states(other) - 1);
    }
    write_bytes(0);
    ticks_.spend(200 + 3 * relaxation_.context(var).size());
    return key;
  }

  // `sum` plus the values of the subtrees, or a bound on that. Each needs to make up for the bounds of those after it.
  double join(std::span<const Var> tops, double sum, double need) {
    const std::size_t start = later_.size();
    later_.push_back(0);
    for (std::size_t i = tops.size(); i-- > 0;)
      later_.push_back(later_.back() + relaxation_.bound(tops[i], states_, ticks_));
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
    if (relaxation_.is_exact(var)) return relaxation_.bound(var, states_, ticks_);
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
    double promise;
    double own;
    State state;
  };

  // The most promising first.
  std::vector<Option> options_of(Var var) {
    std::vector<Option> options;
    for (std::uint32_t state = 0; state < model_.states(var); ++state) {
      states_[var] = static_cast<State>(state);
      const double own = relaxation_.own_weight(var, states_, ticks_);
      if (own == kImpossible) continue;
      Option& option = options.emplace_back(Option{own, own, states_[var]});
      for (const Var child : relaxation_.children(var)) option.promise += relaxation_.bound(child, states_, ticks_);
    }
    std::ranges::sort(options, {}, [](const Option& option) { return std::pair(-option.promise, option.state); });
    return options;
  }

  Entry branch(Var var, double need) {
    const std::vector<Option> options = options_of(var);
    if (model_.shape.quantifiers[var] == Quantifier::summed) return add_up(var, options, need);
    Entry best{kImpossible, false, 0};
    for (const Option& option : options) {
      const double own_need = std::max(need, best.result);
      states_[var] = option.state;
      const double result =
          option.promise <= own_need ? option.promise : join(relaxation_.children(var), option.own, own_need);
      if (result > best.result) best = {result, result > need, option.state};
    }
    return best;
  }

  Entry add_up(Var var, std::span<const Option> options, double need) {
    double sum = kImpossible;
    for (std::size_t i = 0; i < options.size(); ++i) {
      double bound = sum;
      for (const Option& option : options.subspan(i)) bound = log_sum(bound, option.promise);
      ticks_.spend(40 * options.size());
      if (bound <= need) return {bound, false, 0};
      states_[var] = options[i].state;
      sum = log_sum(sum, join(relaxation_.children(var), options[i].own, kImpossible));
    }
    return {sum, true, 0};
  }

  const Relaxation& relaxation_;
  const LogModel& model_;
  std::span<State> states_;
  Ticks& ticks_;
  Reservation memory_;
  std::size_t bytes_ = 0;
  std::unordered_map<std::string, Entry> cache_;
  std::vector<double> later_;  // For each open join, the sums of the bounds of its last subtrees.
  int depth_ = 0;
  bool has_given_up_ = false;
};

}  // namespace

Verdict search_tree(const Relaxation& relaxation, double to_beat, std::span<State> states, Ticks& ticks) {
  return TreeSearch(relaxation, states, ticks).run(to_beat);
}

}  // namespace sumout::maximising
