#include "formula/running_sum.hpp"

#include <map>

#include "base/list_index.hpp"
#include "number/big.hpp"

namespace sumout {
namespace {

std::vector<Number> distinct(std::vector<Number> numbers) {
  std::sort(numbers.begin(), numbers.end());
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  return numbers;
}

// Each number plus each shift. All three lists are in rising order.
std::vector<Number> all_sums(const std::vector<Number>& numbers, std::span<const Number> shifts) {
  std::vector<Number> sums;
  if (shifts.size() == 1) {
    sums.reserve(numbers.size());
    for (const Number& number : numbers) sums.push_back(number + shifts[0]);
    return sums;
  }
  const std::vector<Number> lower = all_sums(numbers, shifts.first(shifts.size() / 2));
  const std::vector<Number> upper = all_sums(numbers, shifts.subspan(shifts.size() / 2));
  sums.reserve(lower.size() + upper.size());
  std::set_union(lower.begin(), lower.end(), upper.begin(), upper.end(), std::back_inserter(sums));
  return sums;
}

// Drops the states that cannot be reached or never accept, and merges those that have the same moves. `ends` has 0 for
// each state after the last layer that accepts, and kNone for the others.
void minimise(Automaton& automaton, std::vector<State> ends, Ticks& ticks) {
  std::vector<Automaton::Layer>& layers = automaton.layers;
  std::vector<std::vector<bool>> is_reached{{true}};
  for (std::size_t index = 0; index + 1 < layers.size(); ++index) {
    const Automaton::Layer& layer = layers[index];
    is_reached.emplace_back(layers[index + 1].states());
    for (State state = 0; state < layer.states(); ++state) {
      for (State value = 0; value < layer.values && is_reached[index][state]; ++value)
        is_reached[index + 1][layer.move(state, value)] = true;
    }
  }
  for (std::size_t index = layers.size(); index-- > 0;) {
    Automaton::Layer& layer = layers[index];
    ticks.spend(RunningSum::kTicksForAMove / 2 * layer.moves.size());
    const auto row = [&](State state) {
      return std::span(layer.moves).subspan(std::size_t{layer.values} * state, layer.values);
    };
    std::vector<State> numbers(layer.states(), kNone);
    ListIndex rows(layer.states());
    State kept = 0;
    for (State state = 0; state < numbers.size(); ++state) {
      if (!is_reached[index][state]) continue;
      std::ranges::transform(row(state), row(kept).begin(), [&](State next) { return ends[next]; });
      if (std::ranges::count(row(kept), kNone) == layer.values) continue;
      numbers[state] = rows.find_or_add<State>(row(kept), kept, row);
      if (numbers[state] == kept) ++kept;
    }
    layer.moves.resize(std::size_t{layer.values} * kept);
    ends = std::move(numbers);
  }
  automaton.is_false = ends[0] == kNone;
  if (automaton.is_false) layers.clear();
}

}  // namespace

RunningSum::RunningSum(const Formula& formula, const Linear& linear, const std::function<std::int64_t(Var)>& turn_of)
    : linear_(linear) {
  std::map<std::pair<std::int64_t, Var>, std::vector<Number>> by_turn;
  for (const Lit lit : linear.literals) by_turn[{turn_of(lit.var()), lit.var()}].resize(formula.states(lit.var()));
  for_each_addend(formula, linear, [&](Var var, State state, const Number& addend) {
    by_turn[{turn_of(var), var}][state] += addend;
  });
  for (auto& [turn, addends] : by_turn) {
    if (linear.is_reified() && turn.second == linear.condition().var()) condition_ = reads_.size();
    lowest_.push_back(lowest_.back() + *std::min_element(addends.begin(), addends.end()));
    highest_.push_back(highest_.back() + *std::max_element(addends.begin(), addends.end()));
    reads_.push_back({turn.second, std::move(addends)});
  }
}

// A layer has no more intervals than there are assignments before it, or twice those after it, or sums whose outcome is
// open.
double RunningSum::most_moves() const {
  constexpr double kHuge = 1e30;
  std::vector<double> after(reads_.size() + 1, 2);
  for (std::size_t layer = reads_.size(); layer-- > 0;)
    after[layer] = std::min(after[layer + 1] * static_cast<double>(reads_[layer].addends.size()), kHuge);
  double before = 1;
  double moves = 0;
  for (std::size_t layer = 0; layer < reads_.size(); ++layer) {
    double open = 1;
    for (const Number& end : {linear_.least, linear_.most + 1}) {
      const Number sums = std::min(highest_[layer], end - (lowest_.back() - lowest_[layer])) -
                          std::max(lowest_[layer], end - (highest_.back() - highest_[layer]) - 1);
      open += sums.sign() <= 0 ? 0 : sums.is_small() ? sums.to_double() : kHuge;
    }
    const auto values = static_cast<double>(reads_[layer].addends.size());
    moves += values * std::min({before, after[layer] + 1, open}) * (layer > condition_ ? 2 : 1);
    before = std::min(before * values, kHuge);
  }
  return moves;
}

RunningSum::Starts RunningSum::within_reach(std::size_t layer, const Starts& starts) const {
  Starts result{lowest_[layer]};
  result.insert(result.end(), std::upper_bound(starts.begin(), starts.end(), lowest_[layer]),
                std::upper_bound(starts.begin(), starts.end(), highest_[layer]));
  return result;
}

// All sums in an interval that can be reached have the same completions. From the front, each such sum starts an
// interval. From the back, an interval starts wherever some value leads to the start of another. Either list can grow
// exponentially, so the shorter one goes on until they meet. Empty if the moves do not suffice.
std::vector<RunningSum::Starts> RunningSum::intervals(double allowed_moves, Reservation& memory, Ticks& ticks) const {
  constexpr std::size_t kCopiesWhileMerging = 3;
  const std::size_t boxed_bytes = std::max(lowest_.back().boxed_bytes(), highest_.back().boxed_bytes());
  std::vector<Starts> starts(reads_.size() + 1);
  starts.back() = within_reach(reads_.size(), distinct({linear_.least, linear_.most + 1}));
  starts.front() = {0};
  std::size_t held = 0;
  for (std::size_t front = 0, back = reads_.size(); front + 1 < back;) {
    const bool is_forward = starts[front].size() < starts[back].size();
    const Starts& from = starts[is_forward ? front : back];
    std::vector<Number> shifts = reads_[is_forward ? front : back - 1].addends;
    const std::size_t moves = from.size() * shifts.size();
    allowed_moves -= static_cast<double>(moves);
    if (allowed_moves < 0) return {};
    const std::size_t at_once = boxed_bytes == 0 && (highest_.back() - lowest_.back()).is_small()
                                    ? std::min<std::size_t>(moves, (highest_.back() - lowest_.back()).word() + 1)
                                    : moves;
    memory.resize(held + kCopiesWhileMerging * at_once * (sizeof(Number) + boxed_bytes));
    ticks.spend(moves * (kTicksForAMove / 2 + 4 * boxed_bytes));
    for (Number& shift : shifts) shift = is_forward ? shift : -shift;
    Starts sums = all_sums(from, distinct(std::move(shifts)));
    const std::size_t layer = is_forward ? ++front : --back;
    starts[layer] = is_forward ? std::move(sums) : within_reach(layer, sums);
    held += starts[layer].capacity() * (sizeof(Number) + boxed_bytes) + 2 * moves * sizeof(State);
  }
  memory.resize(held);
  return starts;
}

// After the condition has been read, each interval has two states: one for each of its values.
std::vector<State> RunningSum::moves_of(std::size_t layer, const Starts& from, const Starts& to) const {
  const std::vector<Number>& addends = reads_[layer].addends;
  const std::size_t copies = layer > condition_ ? 2 : 1;
  std::vector<State> moves(copies * from.size() * addends.size());
  for (State value = 0; value < addends.size(); ++value) {
    State interval = 0;
    for (std::size_t start = 0; start < from.size(); ++start) {
      const Number sum = from[start] + addends[value];
      while (interval + 1 < to.size() && !(sum < to[interval + 1])) ++interval;
      for (State copy = 0; copy < copies; ++copy) {
        moves[(copies * start + copy) * addends.size() + value] =
            layer < condition_ ? interval : 2 * interval + (layer == condition_ ? value : copy);
      }
    }
  }
  return moves;
}

std::optional<Automaton> RunningSum::automaton(double allowed_moves, Ticks& ticks) const {
  Reservation memory(ticks.budget());
  std::vector<Starts> starts = intervals(allowed_moves, memory, ticks);
  if (starts.empty()) return std::nullopt;
  Automaton result;
  for (std::size_t layer = 0; layer < reads_.size(); ++layer) {
    ticks.budget().check();
    result.layers.push_back({reads_[layer].var, static_cast<std::uint32_t>(reads_[layer].addends.size()),
                             moves_of(layer, starts[layer], starts[layer + 1])});
    starts[layer] = {};
  }
  std::vector<State> ends;
  for (const Number& sum : starts.back()) {
    const auto add_end = [&](bool wants_inside) {
      ends.push_back(linear_.has_inside(sum) == wants_inside ? 0 : kNone);
    };
    if (linear_.is_reified()) add_end(!linear_.condition().positive());
    add_end(linear_.is_reified() ? linear_.condition().positive() : linear_.sense == Linear::Sense::inside);
  }
  minimise(result, std::move(ends), ticks);
  return result;
}

}  // namespace sumout
