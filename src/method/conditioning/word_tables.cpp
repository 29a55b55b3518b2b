#include "method/conditioning/word_tables.hpp"

#include <algorithm>
#include <bit>
#include <cfloat>
#include <cmath>
#include <numeric>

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

// By the lanes' variables that a clause has, and those of them that it negates: 1 in the lanes where it holds anyway.
constexpr auto kHolds = [] {
  std::array<std::array<Row, Row::kLanes>, Row::kLanes> table{};
  for (std::size_t members = 0; members < Row::kLanes; ++members) {
    for (std::size_t negative = 0; negative < Row::kLanes; ++negative)
      table[members][negative] = Row::from([&](std::size_t lane) { return (lane & members) != negative ? 1 : 0; });
  }
  return table;
}();

constexpr std::uint64_t bit(int index) { return std::uint64_t{1} << index; }
int highest(std::uint64_t set) { return 63 - std::countl_zero(set); }

// 1 in the lanes where the variable of this rank has the value, and 0 in the others.
const Row& lanes_with(int rank, std::size_t value) { return kHolds[bit(rank)][value != 0 ? 0 : bit(rank)]; }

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
  if (arithmetic.modulus != 0 || has_maximised(formula)) return false;
  if (arithmetic.is_exact()) return std::ranges::all_of(formula.weights, [](const Number& each) { return each == 1; });
  return arithmetic.bits <= Arithmetic::kDouble && std::ranges::all_of(formula.weights, &Number::is_nonnegative);
}

WordTables::WordTables(const Formula& formula, const Weights& weights, Budget& budget)
    : is_exact_(weights.arithmetic().is_exact()), variables_(formula.variables()), graph_(formula), memory_(budget) {
  assert(suit(formula, weights.arithmetic()));
  for (Var var = 0; var < formula.variables(); ++var) {
    Variable& variable = variables_[var];
    variable.is_hidden = formula.is_hidden(var);
    variable.takes_maximum = variable.is_hidden || weights.arithmetic().maximum;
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
  assert(variables.size() >= Row::kVariables);
  if (variables.size() > kMostVariables) return std::nullopt;
  std::int64_t range = 0;
  for (const Var var : variables) range += variables_[var].range;
  if (range > kRangeOfDoubles) return std::nullopt;
  graph_.reset(variables);
  clauses.for_each([&](const auto& clause) { graph_.join(clause); });
  ticks.spend(clauses.pass_ticks() + 40 * variables.size());
  const std::optional<double> rows = order(variables, most_rows);
  // Results that are kept apart take half as many rows again, and so do the partial sums of the pass down.
  if (!rows || !make_room(static_cast<std::size_t>(*rows) * (keeps_steps_ ? 2 : 1))) return std::nullopt;
  return 0.5 * *rows + static_cast<double>(120 * variables.size() + 8 * clauses.pass_ticks());
}

// Gives the variables their ranks. Returns the rows of all steps, or nothing if they are too many.
std::optional<double> WordTables::order(std::span<const Var> variables, double most_rows) {
  ranks_ = static_cast<int>(variables.size());
  int rank = ranks_;
  Loads loads{};
  double rows = 0;
  const bool fits = graph_.eliminate([&](std::uint32_t vertex) {
    const std::uint32_t width = std::popcount(graph_.bag(vertex));
    if (width > kWidestStep) return false;
    by_rank_[--rank] = variables[vertex];
    for_each_bit(graph_.bag(vertex), [&](int member) { loads[member] += 1U << width; });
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
  for (int lane = 0; lane < Row::kVariables; ++lane) {
    const std::span<Var> rest = std::span(by_rank_).first(ranks_).subspan(lane);
    const auto best = std::ranges::max_element(
        rest, {}, [&](Var var) { return loads[graph_.vertex_of(var)] + (variables_[var].is_hidden ? 0 : kShown); });
    std::rotate(rest.begin(), best, best + 1);
  }
  for (int rank = 0; rank < ranks_; ++rank) variables_[by_rank_[rank]].rank = static_cast<std::uint8_t>(rank);
}

// The rows that order() has counted are enough, since each of the lanes' variables halves the steps that have it.
bool WordTables::make_room(std::size_t rows) {
  if (rows <= rows_.size()) return true;
  if (!memory_.try_resize(2 * rows * sizeof(Row))) return false;
  rows_ = std::vector<Row>(2 * rows);
  return true;
}

// The clauses on the lanes alone go to step 0, and so do the results that have nothing else.
void WordTables::sort_into_steps(const Residual& clauses) {
  constexpr Word kLanes = bit(Row::kVariables) - 1;
  std::fill_n(steps_.begin(), ranks_, Step{});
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

// A child that has the step's whole scope hands its rows over to it. Otherwise the first two children fill new rows.
inline void WordTables::multiply_children(Step& step) {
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
    Row* const rows = step.rows = std::exchange(free_rows_, free_rows_ + 2 * std::size_t{half});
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

// The rows of a hidden variable's step are all 0 or 1, so their maximum says whether it has a value that fits.
inline void WordTables::remove(const Variable& variable, Step& step) {
  step.scope ^= bit(highest(step.scope));
  const std::size_t half = bit(std::popcount(step.scope));
  const Row* const product = step.product = step.rows;
  if (keeps_steps_) step.rows = std::exchange(free_rows_, free_rows_ + half);
  assert(free_rows_ <= rows_.data() + rows_.size());
  Row* const result = step.rows;
  const Row if_false = Row::all(variable.weights[0]);
  const Row if_true = Row::all(variable.weights[1]);
  if (variable.takes_maximum) {
    for (std::size_t row = 0; row < half; ++row)
      result[row] = larger(if_false * product[row], if_true * product[half + row]);
  } else {
    for (std::size_t row = 0; row < half; ++row) result[row] = if_false * product[row] + if_true * product[half + row];
  }
}

double WordTables::remove_lanes(const Row& given) const {
  Row row = given;
  for (int rank = Row::kVariables; rank-- > 0;) {
    const Variable& variable = variables_[by_rank_[rank]];
    for (std::size_t lane = 0; lane < bit(rank); ++lane) {
      const double if_false = variable.weights[0] * row.lanes[lane];
      const double if_true = variable.weights[1] * row.lanes[bit(rank) + lane];
      row.lanes[lane] = variable.takes_maximum ? std::max(if_false, if_true) : if_false + if_true;
    }
  }
  return row.lanes[0];
}

void WordTables::run_steps() {
  free_rows_ = rows_.data();
  for (int rank = ranks_ - 1; rank >= Row::kVariables; --rank) {
    Step& step = steps_[rank];
    assert(step.scope >> rank <= 1);
    step.scope |= bit(rank);
    multiply_children(step);
    apply_clauses(step, step.rows);
    remove(variables_[by_rank_[rank]], step);
    Step& parent = steps_[highest(step.scope | 1)];
    parent.scope |= step.scope;
    parent.children |= bit(rank);
  }
  root_ = Row::all(1);
  for_each_bit(steps_[0].children, [&](int child) { root_ *= *steps_[child].rows; });
  apply_clauses(steps_[0], &root_);
}

Number WordTables::to_number(double value) const {
  assert(value >= 0 && (!is_exact_ || (value < 0x1p53 && value == std::floor(value))));
  return is_exact_ ? Number(static_cast<std::int64_t>(value)) : Number::from_double(value, exponent_);
}

std::optional<Number> WordTables::count(const Residual& clauses) {
  sort_into_steps(clauses);
  run_steps();
  const double count = remove_lanes(root_);
  // A row that was rounded is at least 2^53, and so is all that it goes into, unless 0 multiplies it.
  if (is_exact_ && count >= 0x1p53) return std::nullopt;
  exponent_ = 0;
  for (const Var var : std::span(by_rank_).first(ranks_)) exponent_ += variables_[var].exponent;
  return to_number(count);
}

// By the value of the lanes' variable that has this rank.
std::array<Number, 2> WordTables::masses_of_lane(const Row& row, int rank) const {
  return {to_number(remove_lanes(row * lanes_with(rank, 0))), to_number(remove_lanes(row * lanes_with(rank, 1)))};
}

// Sums a table over the variables that are not `kept`. It takes one at a time, so a term meets one addition for each.
// The result lasts until the next call.
const Row* WordTables::sum_onto(Word kept, const Row* rows, Word scope) {
  assert((kept & ~scope) == 0);
  Row* const sums = free_rows_;
  while (scope != kept) {
    const Word variable = bit(highest(scope ^ kept));
    scope ^= variable;
    const std::size_t stride = bit(std::popcount(scope & (variable - 1)));
    const std::size_t size = bit(std::popcount(scope));
    assert(sums + size <= rows_.data() + rows_.size());
    for (std::size_t row = 0; row < size; ++row) {
      const Row* const pair = rows + row + (row & -stride);
      sums[row] = pair[0] + pair[stride];
    }
    rows = sums;
  }
  return rows;
}

// Each step finds its result replaced by the masses of those rows. It shares each mass between the two rows of its
// product that went into it, and sums these onto the scope of each child.
void WordTables::add_masses(const Number& factor, std::span<Number> masses) {
  assert(keeps_steps_);
  const auto add = [&](int rank, std::size_t value, const Number& mass) {
    masses[Lit::of(by_rank_[rank], value != 0).code] += factor * mass;
  };
  // The shown variables have the lowest ranks.
  const auto is_shown = [&](int rank) { return rank < ranks_ && !variables_[by_rank_[rank]].is_hidden; };
  Row of_root = root_;
  for (int rank = 0; rank < Row::kVariables && is_shown(rank); ++rank) {
    for (std::size_t value = 0; const Number& mass : masses_of_lane(root_, rank)) add(rank, value++, mass);
    of_root *= Row::from([&](std::size_t lane) { return variables_[by_rank_[rank]].weights[lane >> rank & 1]; });
  }
  for_each_bit(steps_[0].children, [&](int child) { *steps_[child].rows = of_root; });
  for (int rank = Row::kVariables; is_shown(rank); ++rank) {
    const Step& step = steps_[rank];
    const std::size_t half = bit(std::popcount(step.scope));
    const Row if_false = Row::all(variables_[by_rank_[rank]].weights[0]);
    const Row if_true = Row::all(variables_[by_rank_[rank]].weights[1]);
    Row* const product = step.product;
    const Row* const of_result = step.rows;
    for (std::size_t row = 0; row < half; ++row) {
      const Row a = if_false * product[row];
      const Row b = if_true * product[half + row];
      // The divisor is the very result that is a factor of the mass. So an exact quotient is an integer, and the mass
      // is 0 if the result is.
      const Row outside = of_result[row] / larger(a + b, Row::all(DBL_MIN));
      product[row] = a * outside;
      product[half + row] = b * outside;
    }
    // Every child has the step's variable, so the smallest one is the shortest way to its masses.
    const Row* smallest = product;
    Word smallest_scope = step.scope | bit(rank);
    for_each_bit(step.children, [&](int index) {
      const Step& child = steps_[index];
      if (child.rows == product) return;
      const Row* const sums = sum_onto(child.scope, product, step.scope | bit(rank));
      std::copy_n(sums, bit(std::popcount(child.scope)), child.rows);
      if (std::popcount(child.scope) >= std::popcount(smallest_scope)) return;
      smallest = child.rows;
      smallest_scope = child.scope;
    });
    const Row* const by_value = sum_onto(bit(rank), smallest, smallest_scope);
    for (const std::size_t value : {0, 1})
      add(rank, value, to_number(std::reduce(by_value[value].lanes.begin(), by_value[value].lanes.end())));
  }
}

// The variables get their values from the lowest rank up, so each step knows those of the rest of its scope.
void WordTables::draw(Chooser& chooser, std::span<State> states) const {
  assert(keeps_steps_);
  Word values = 0;  // By rank.
  Row root = root_;
  for (int rank = 0; rank < ranks_; ++rank) {
    std::size_t value = 0;
    if (rank < Row::kVariables) {
      value = chooser.pick(masses_of_lane(root, rank));
      root *= lanes_with(rank, value);
    } else {
      const Step& step = steps_[rank];
      const Row* const rows = step.product + index_bits(values & step.scope, step.scope);
      const auto option = [&](std::size_t state) {
        const double below = rows[state << std::popcount(step.scope)].lanes[values % Row::kLanes];
        return to_number(variables_[by_rank_[rank]].weights[state] * below);
      };
      value = chooser.pick(std::array{option(0), option(1)});
    }
    values |= Word{value} << rank;
    states[by_rank_[rank]] = static_cast<State>(value);
  }
}

}  // namespace sumout::conditioning
