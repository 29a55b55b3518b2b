#include "method/conditioning/word_tables.hpp"

#include <algorithm>
#include <bit>

#include "base/bits.hpp"

namespace sumout::conditioning {
namespace {

constexpr int kPartBits = 6;
constexpr unsigned kPartRows = 1 << kPartBits;
// A row's index has two parts and the step's own variable.
constexpr int kWidestStep = 2 * kPartBits + 1;

// By mask and index: the index's bits under the mask, moved together.
constexpr auto kPacked = [] {
  std::array<std::array<std::uint8_t, kPartRows>, kPartRows> table{};
  for (unsigned mask = 1; mask < kPartRows; ++mask) {
    for (unsigned index = 0; index < kPartRows; ++index) {
      const unsigned above = table[mask / 2][index / 2];
      table[mask][index] = static_cast<std::uint8_t>(mask % 2 == 0 ? above : 2 * above + index % 2);
    }
  }
  return table;
}();

constexpr std::uint64_t bit(int index) { return std::uint64_t{1} << index; }
int highest(std::uint64_t set) { return 63 - std::countl_zero(set); }

// The bits that a subset of a table's scope has in the index of a row.
unsigned index_bits(std::uint64_t subset, std::uint64_t scope) {
  unsigned bits = 0;
  for (; subset != 0; subset &= subset - 1) bits |= 1U << std::popcount(scope & ((subset & -subset) - 1));
  return bits;
}

// Calls visit(index, index in the first operand, index in the second) for all rows. The masks say which bits they have.
template <class Visit>
void for_each_row(unsigned rows, unsigned first, unsigned second, Visit visit) {
  const unsigned inner = std::min(rows, kPartRows);
  const std::uint8_t* const first_low = kPacked[first % kPartRows].data();
  const std::uint8_t* const second_low = kPacked[second % kPartRows].data();
  for (unsigned high = 0; high * kPartRows < rows; ++high) {
    const auto start = [&](unsigned mask) {
      return std::size_t{kPacked[mask / kPartRows][high]} << std::popcount(mask % kPartRows);
    };
    const std::size_t first_start = start(first);
    const std::size_t second_start = start(second);
    for (std::size_t low = 0; low < inner; ++low)
      visit(high * kPartRows + low, first_start + first_low[low], second_start + second_low[low]);
  }
}

}  // namespace

bool WordTables::suit(const Formula& formula, Arithmetic arithmetic) {
  if (arithmetic.maximum || arithmetic.modulus != 0 || has_maximised(formula)) return false;
  if (arithmetic.is_exact()) return std::ranges::all_of(formula.weights, [](const Number& each) { return each == 1; });
  return arithmetic.bits <= Arithmetic::kDouble && std::ranges::all_of(formula.weights, &Number::is_nonnegative);
}

WordTables::WordTables(const Formula& formula, const Weights& weights, Budget& budget)
    : is_exact_(weights.arithmetic().is_exact()), variables_(formula.variables()), graph_(formula), memory_(budget) {
  assert(suit(formula, weights.arithmetic()));
  for (Var var = 0; var < formula.variables(); ++var) {
    Variable& variable = variables_[var];
    variable.is_hidden = formula.is_hidden(var);
    if (variable.is_hidden) continue;
    variable.range = 1;
    if (is_exact_) continue;
    const Number& heavier = std::max(weights.of(var, 0), weights.of(var, 1));
    variable.exponent = heavier.is_zero() ? 0 : heavier.magnitude();
    for (const State value : {0, 1}) {
      const Number& weight = weights.of(var, value);
      if (!weight.is_zero()) variable.range = std::max(variable.range, 1 + variable.exponent - weight.magnitude());
      variable.weights[value] = weight.to_double(variable.exponent);
    }
  }
}

std::optional<double> WordTables::plan(std::span<const Var> variables, const Residual& clauses, double most_rows,
                                       Ticks& ticks) {
  constexpr std::int64_t kRangeOfDoubles = 1000;
  if (variables.size() > kMostVariables) return std::nullopt;
  std::int64_t range = 0;
  for (const Var var : variables) range += variables_[var].range;
  if (range > kRangeOfDoubles) return std::nullopt;
  graph_.reset(variables);
  clauses.for_each([&](const auto& clause) { graph_.join(clause); });
  ticks.spend(clauses.pass_ticks() + 40 * variables.size());
  const std::optional<double> rows = order(variables, most_rows);
  if (!rows || !make_room(static_cast<std::size_t>(*rows))) return std::nullopt;
  return 0.5 * *rows + static_cast<double>(120 * variables.size() + 8 * clauses.pass_ticks());
}

// Gives the variables their ranks. Returns the rows of all steps, or nothing if they are too many.
std::optional<double> WordTables::order(std::span<const Var> variables, double most_rows) {
  ranks_ = static_cast<int>(variables.size());
  int rank = ranks_;
  Loads loads{};
  double rows = 0;
  const bool fits = graph_.eliminate([&](std::uint32_t vertex) {
    const std::uint32_t width = graph_.bag(vertex).size();
    if (width > kWidestStep) return false;
    by_rank_[--rank] = variables[vertex];
    graph_.bag(vertex).for_each([&](std::uint32_t member) { loads[member] += 1U << width; });
    rows += 1U << width;
    return rows <= most_rows;
  });
  if (!fits) return std::nullopt;
  choose_lanes(loads);
  return rows;
}

// The variables that the most rows have move to the lowest ranks. A hidden one must stay above all shown ones.
void WordTables::choose_lanes(const Loads& loads) {
  constexpr std::uint32_t kShown = 1 << 30;
  for (int lane = 0; lane < std::min(ranks_, Row::kVariables); ++lane) {
    const std::span<Var> rest = std::span(by_rank_).first(ranks_).subspan(lane);
    const auto best = std::ranges::max_element(
        rest, {}, [&](Var var) { return loads[graph_.vertex_of(var)] + (variables_[var].is_hidden ? 0 : kShown); });
    std::rotate(rest.begin(), best, best + 1);
  }
  for (int rank = 0; rank < ranks_; ++rank) variables_[by_rank_[rank]].rank = static_cast<std::uint8_t>(rank);
}

// A step has fewer rows than order() says, for each of the lanes' variables that it has.
bool WordTables::make_room(std::size_t rows) {
  if (rows <= rows_.size()) return true;
  if (!memory_.try_resize(2 * rows * sizeof(Row))) return false;
  rows_ = std::vector<Row>(2 * rows);
  return true;
}

// The clauses on the lanes alone go to step 0, and so do the results that have nothing else.
void WordTables::sort_into_steps(const Residual& clauses) {
  constexpr Word kLanes = bit(Row::kVariables) - 1;
  std::fill_n(steps_.begin(), std::max(ranks_, 1), Step{});
  clauses_.resize(clauses.size());
  std::uint32_t index = 0;
  clauses.for_each([&](const auto& literals) {
    Clause clause;
    for (const Lit lit : literals) {
      clause.members |= bit(variables_[lit.var()].rank);
      clause.negative |= Word{!lit.positive()} << variables_[lit.var()].rank;
    }
    Step& step = steps_[highest((clause.members & ~kLanes) | 1)];
    step.scope |= clause.members & ~kLanes;
    clause.next = std::exchange(step.first_clause, index);
    clauses_[index++] = clause;
  });
}

// Two at a time. A child that has the step's whole scope gives it its rows.
inline void WordTables::multiply_children(Step& step, Row*& free_rows) {
  static constexpr Row kOne = Row::all(1);
  const Word lower = step.scope ^ bit(highest(step.scope));
  const unsigned half = 1U << std::popcount(lower);
  Word children = step.children;
  for_each_bit(children, [&](int child) {
    if (step.rows != nullptr || steps_[child].scope != step.scope) return;
    step.rows = steps_[child].rows;
    children ^= bit(child);
  });
  struct Operand {
    const Row* if_false = &kOne;
    const Row* if_true = &kOne;
    unsigned mask = 0;
  };
  const auto next = [&]() -> Operand {
    if (children == 0) return {};
    const Step& child = steps_[std::countr_zero(children)];
    children &= children - 1;
    return {child.rows, child.rows + bit(std::popcount(child.scope) - 1), index_bits(child.scope & lower, lower)};
  };
  if (step.rows == nullptr) {
    Row* const rows = step.rows = std::exchange(free_rows, free_rows + 2 * std::size_t{half});
    const Operand a = next();
    const Operand b = next();
    for_each_row(half, a.mask, b.mask, [=](std::size_t row, std::size_t in_a, std::size_t in_b) {
      rows[row] = a.if_false[in_a] * b.if_false[in_b];
      rows[half + row] = a.if_true[in_a] * b.if_true[in_b];
    });
  }
  while (children != 0) {
    const Operand a = next();
    for_each_row(half, a.mask, 0, [=, rows = step.rows](std::size_t row, std::size_t in_a, std::size_t) {
      rows[row] *= a.if_false[in_a];
      rows[half + row] *= a.if_true[in_a];
    });
  }
}

inline void WordTables::apply_clauses(const Step& step, Row* rows) const {
  // By the lanes' variables that a clause has, and those of them that it negates: the lanes in which it holds anyway.
  static constexpr auto kHolds = [] {
    std::array<std::array<Row, Row::kLanes>, Row::kLanes> table{};
    for (std::size_t members = 0; members < Row::kLanes; ++members) {
      for (std::size_t negative = 0; negative < Row::kLanes; ++negative)
        table[members][negative] = Row::from([&](std::size_t lane) { return (lane & members) != negative ? 1 : 0; });
    }
    return table;
  }();
  const unsigned all = (1U << std::popcount(step.scope)) - 1;
  for (std::uint32_t index = step.first_clause; index != kNone; index = clauses_[index].next) {
    const Clause& clause = clauses_[index];
    const Row holds = kHolds[clause.members % Row::kLanes][clause.negative % Row::kLanes];
    unsigned others = all;
    Row* failing = rows;
    for (Word members = clause.members & step.scope; members != 0; members &= members - 1) {
      const Word member = members & -members;
      const int place = std::popcount(step.scope & (member - 1));
      others ^= 1U << place;
      failing += std::size_t{(clause.negative & member) != 0} << place;
    }
    unsigned row = 0;
    do {
      failing[row] *= holds;
      row = (row - others) & others;
    } while (row != 0);
  }
}

// Below a hidden variable all rows are 0 or 1.
inline void WordTables::remove(const Variable& variable, Step& step) {
  step.scope ^= bit(highest(step.scope));
  const std::size_t half = bit(std::popcount(step.scope));
  Row* const rows = step.rows;
  const Row if_false = Row::all(variable.weights[0]);
  const Row if_true = Row::all(variable.weights[1]);
  if (variable.is_hidden) {
    for (std::size_t row = 0; row < half; ++row) rows[row] = larger(rows[row], rows[half + row]);
  } else {
    for (std::size_t row = 0; row < half; ++row) rows[row] = if_false * rows[row] + if_true * rows[half + row];
  }
}

// A small formula leaves some lanes unused.
double WordTables::remove_lanes(Row row) const {
  for (int rank = std::min(ranks_, Row::kVariables); rank-- > 0;) {
    const Variable& variable = variables_[by_rank_[rank]];
    for (std::size_t lane = 0; lane < bit(rank); ++lane) {
      const double if_false = row.lanes[lane];
      const double if_true = row.lanes[bit(rank) + lane];
      row.lanes[lane] = variable.is_hidden ? std::max(if_false, if_true)
                                           : variable.weights[0] * if_false + variable.weights[1] * if_true;
    }
  }
  return row.lanes[0];
}

double WordTables::run_steps() {
  Row* free_rows = rows_.data();
  for (int rank = ranks_ - 1; rank >= Row::kVariables; --rank) {
    Step& step = steps_[rank];
    step.scope |= bit(rank);
    multiply_children(step, free_rows);
    assert(free_rows <= rows_.data() + rows_.size());
    apply_clauses(step, step.rows);
    remove(variables_[by_rank_[rank]], step);
    Step& parent = steps_[highest(step.scope | 1)];
    parent.scope |= step.scope;
    parent.children |= bit(rank);
  }
  Row root = Row::all(1);
  for_each_bit(steps_[0].children, [&](int child) { root *= *steps_[child].rows; });
  apply_clauses(steps_[0], &root);
  return remove_lanes(root);
}

std::optional<Number> WordTables::count(const Residual& clauses) {
  sort_into_steps(clauses);
  const double count = run_steps();
  // A row that was rounded is at least 2^53, and so is all that it goes into, unless 0 multiplies it.
  if (is_exact_) return count < 0x1p53 ? std::optional(Number(static_cast<std::int64_t>(count))) : std::nullopt;
  std::int64_t exponent = 0;
  for (const Var var : std::span(by_rank_).first(ranks_)) exponent += variables_[var].exponent;
  return Number::from_double(count, exponent);
}

}  // namespace sumout::conditioning
