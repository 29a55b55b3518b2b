#include "plan/many_values.hpp"

#include <map>

#include "control/tuning.hpp"
#include "formula/automaton.hpp"
#include "plan/one_hot.hpp"

namespace sumout {
namespace {

class Grouping {
 public:
  Grouping(const Formula& given, Ticks& ticks) : given_(given), ticks_(ticks), member_(given.variables()) {
    result_.weights = given.weights;
    result_.quantifiers = given.quantifiers;
    result_.scale = given.scale;
    result_.xors = given.xors;
  }

  // Its state i makes literal i true. A further state makes none true.
  void add_group(const OneHotGroup& group) {
    const std::vector<Lit>& literals = group.literals;
    const auto states = static_cast<std::uint32_t>(literals.size() + (group.is_exact ? 0 : 1));
    const Var var = result_.add_variable_with_states(states, given_.quantifiers[literals[0].var()]);
    for (State state = 0; state < literals.size(); ++state)
      member_[literals[state].var()] = {var, state, literals[state]};
    define(var, literals);
  }

  // False if the tables have become too large.
  bool add_clause(std::span<const Lit> clause) {
    constexpr double kMostRowsInATable = 1 << 20;
    constexpr double kRowsForAClause = 64;
    constexpr double kSpareRows = 1 << 22;
    if (std::ranges::none_of(clause, [&](Lit lit) { return member_[lit.var()].group != kNone; })) {
      result_.clauses.add(clause);
      return true;
    }
    std::map<Var, std::vector<State>> failing = failing_states(clause);
    if (std::ranges::any_of(failing, [](const auto& entry) { return entry.second.empty(); })) return true;
    std::vector<Var> scope;
    double rows = 1;
    for (const auto& entry : failing) rows *= result_.states(scope.emplace_back(entry.first));
    if (static_cast<double>(scope.size()) > ticks_.tuning().longest_unchained || rows > kMostRowsInATable) {
      add_as_linear(failing);
      return true;
    }
    const auto [table, is_new] = tables_.try_emplace(std::move(scope));
    if (is_new) {
      rows_ += rows;
      if (rows_ > kSpareRows + kRowsForAClause * given_.clauses.size() ||
          !memory_.try_resize(static_cast<std::uint64_t>(2 * sizeof(Number) * rows_)))
        return false;
      ticks_.spend(10 * static_cast<std::size_t>(rows));
      table->second.assign(static_cast<std::size_t>(rows), 0);
    }
    forbid(failing, table->second);
    return true;
  }

  void add_linear(const Linear& given) {
    Linear linear{.least = given.least, .most = given.most};
    std::map<Var, std::vector<Number>> addends;
    for (std::size_t term = 0; term < given.coefficients.size(); ++term) {
      const Lit lit = given.literals[term];
      const Number& coefficient = given.coefficients[term];
      const Member& member = member_[lit.var()];
      if (member.group == kNone) {
        linear.add_term(lit, coefficient);
        continue;
      }
      std::vector<Number>& own = addends[member.group];
      own.resize(result_.states(member.group));
      if (lit != member.hot) linear.shift(coefficient);
      own[member.state] += lit == member.hot ? coefficient : -coefficient;
    }
    for (const auto& [var, own] : addends) linear.add_term(var, own);
    given.is_reified() ? linear.reify(given.condition()) : static_cast<void>(linear.sense = given.sense);
    result_.linears.add(std::move(linear));
  }

  Formula finish() && {
    for (const auto& [scope, moves] : tables_) add_transition(result_, scope, kNone, moves);
    result_.links = given_.links + result_.variables() - given_.variables();
    return std::move(result_);
  }

 private:
  struct Member {
    Var group = kNone;
    State state = 0;
    Lit hot{};
  };

  // The variable's state i makes literal i true. Each literal costs a row for each state, so many are divided among
  // further variables, whose last state says that none of theirs is true.
  void define(Var var, std::span<const Lit> literals) {
    constexpr std::size_t kMostParts = 32;
    const std::size_t length = (literals.size() + kMostParts - 1) / kMostParts;
    for (std::size_t first = 0; first < literals.size(); first += length) {
      const std::span<const Lit> part = literals.subspan(first, std::min(length, literals.size() - first));
      const auto size = static_cast<State>(part.size());
      std::vector<State> moves(result_.states(var), size == 1 ? (~part[0]).state() : size);
      for (State state = 0; state < size; ++state) moves[first + state] = size == 1 ? part[0].state() : state;
      ticks_.spend(200 + 20 * moves.size());
      const Var output =
          size == 1 ? part[0].var() : result_.add_variable_with_states(size + 1, result_.quantifiers[var]);
      add_transition(result_, std::array{var}, output, moves);
      if (size != 1) define(output, part);
    }
  }

  // For each variable of the clause, the states in which its literals are all false.
  std::map<Var, std::vector<State>> failing_states(std::span<const Lit> clause) {
    std::map<Var, std::vector<State>> failing;
    std::map<Var, std::vector<bool>> satisfying;
    for (const Lit lit : clause) {
      const Member& member = member_[lit.var()];
      if (member.group != kNone && lit == member.hot) {
        satisfying[member.group].resize(result_.states(member.group));
        satisfying[member.group][member.state] = true;
        continue;
      }
      const State state = member.group != kNone ? member.state : (~lit).state();
      std::vector<State>& states =
          failing.try_emplace(member.group != kNone ? member.group : lit.var(), 1, state).first->second;
      std::erase_if(states, [&](State other) { return other != state; });
    }
    for (const auto& entry : satisfying) {
      if (!failing.contains(entry.first)) failing[entry.first] = numbers_below(entry.second.size());
      ticks_.spend(3 * entry.second.size());
      std::erase_if(failing[entry.first], [&](State state) { return entry.second[state]; });
    }
    ticks_.spend(150 * clause.size());
    return failing;
  }

  void forbid(const std::map<Var, std::vector<State>>& failing, std::vector<State>& moves) {
    std::vector<std::size_t> rows{0};
    for (std::size_t stride = 1; const auto& [var, states] : failing) {
      for (const std::size_t row : std::exchange(rows, {})) {
        for (const State state : states) rows.push_back(row + stride * state);
      }
      stride *= result_.states(var);
    }
    ticks_.spend(5 * rows.size());
    for (const std::size_t row : rows) moves[row] = kNone;
  }

  void add_as_linear(const std::map<Var, std::vector<State>>& failing) {
    Linear linear{.least = 1, .most = std::ssize(failing)};
    for (const auto& [var, states] : failing) {
      std::vector<Number> addends(result_.states(var), 1);
      for (const State state : states) addends[state] = 0;
      linear.add_term(var, addends);
    }
    result_.linears.add(std::move(linear));
  }

  const Formula& given_;
  Ticks& ticks_;
  Formula result_;
  std::vector<Member> member_;  // By variable.
  std::map<std::vector<Var>, std::vector<State>> tables_;
  double rows_ = 0;
  Reservation memory_{ticks_.budget()};
};

}  // namespace

std::optional<Formula> with_many_values(const Formula& formula, Ticks& ticks) {
  // A group's literals in a sum gain far more than those in clauses.
  const double least_part_in_groups = formula.linears.empty() ? 0.5 : 0.1;
  assert(formula.is_boolean());
  const std::vector<OneHotGroup> groups = one_hot_groups(formula, ticks);
  double members = 0;
  for (const OneHotGroup& group : groups) members += static_cast<double>(group.literals.size());
  if (members <= least_part_in_groups * formula.variables()) return std::nullopt;
  Grouping grouping(formula, ticks);
  for (const OneHotGroup& group : groups) grouping.add_group(group);
  for (const std::span<const Lit> clause : formula.clauses) {
    if (!grouping.add_clause(clause)) return std::nullopt;
  }
  for (const Linear& linear : formula.linears) grouping.add_linear(linear);
  return std::move(grouping).finish();
}

}  // namespace sumout
