#include "table/tables.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "control/tuning.hpp"

namespace sumout::table {
namespace {

constexpr std::uint8_t kNoAxis = 255;
constexpr double kLeastToPremultiply = 4096;  // Rows.
constexpr std::size_t kMostOperands = 16;

}  // namespace

Tables::Tables(std::span<const std::uint32_t> ranks, std::span<const std::uint32_t> sizes, Settings settings,
               RowPool& pool)
    : ranks_(ranks), sizes_(sizes), settings_(std::move(settings)), pool_(pool), axis_(ranks.size(), kNoAxis) {}

double Tables::rows_over(std::span<const Var> vars) const {
  double rows = 1;
  for (const Var var : vars) rows *= size_of(var);
  return rows;
}

std::vector<Var> Tables::scope(const Step& step) {
  std::vector<Var> vars;
  vars.reserve(16);
  const auto add = [&](Var var) {
    if (std::exchange(axis_[var], 0) == kNoAxis) vars.push_back(var);
  };
  std::ranges::for_each(step.removed, add);
  for (const Table* operand : step.operands) std::ranges::for_each(operand->vars, add);
  for (const Constraint& constraint : step.constraints) {
    for (const Lit lit : constraint.literals) add(lit.var());
  }
  for (const Transition& transition : step.transitions) std::ranges::for_each(transition.vars, add);
  for (const Var var : vars) axis_[var] = kNoAxis;
  std::ranges::sort(vars, {}, [&](Var var) { return ranks_[var]; });
  return vars;
}

// Each operand costs a pass over the whole step, so small ones are first multiplied with each other. Long lists are
// always shortened, in a balanced tree, which keeps the products of exact numbers cheap. Returns the new tables.
std::vector<Table> Tables::premultiply(std::vector<Table*>& operands, double step_rows) {
  std::vector<Table> products(operands.size());  // By the place of the operand that each replaces.
  const auto merge = [&](std::size_t into, std::size_t from) {
    std::array pair{operands[into], std::exchange(operands[from], nullptr)};
    const Step product{.constraints = {}, .operands = pair, .removed = {}};
    products[into] = run(product, scope(product));
    products[from] = Table();
    operands[into] = &products[into];
  };
  std::ranges::stable_sort(operands, {}, [](const Table* table) { return table->size(); });
  const std::size_t many = operands.size() > kMostOperands ? operands.size() - kMostOperands + 1 : 0;
  for (std::size_t gap = 1; gap < many; gap *= 2) {
    for (std::size_t i = 0; i + gap < many; i += 2 * gap) merge(i, i + gap);
  }
  for (std::size_t small = 0; small < operands.size(); ++small) {
    if (operands[small] == nullptr) continue;
    std::size_t partner = small;
    double fewest_rows = step_rows / 4;
    for (std::size_t other = std::max(small + 1, many); other < operands.size(); ++other) {
      std::array pair{operands[small], operands[other]};
      const double rows = rows_over(scope({.constraints = {}, .operands = pair, .removed = {}}));
      if (rows < fewest_rows) std::tie(partner, fewest_rows) = std::pair(other, rows);
    }
    if (partner != small) merge(partner, small);
  }
  std::erase(operands, nullptr);
  return products;
}

// It is 1 where the constraint holds.
Table Tables::table_of(const Constraint& constraint) {
  return run({{&constraint, 1}, {}, {}}, scope({{&constraint, 1}, {}, {}}));
}

Table Tables::join(const Step& given) {
  std::vector<Var> vars = scope(given);
  double rows = rows_over(vars);
  for (const Transition& transition : given.transitions) rows /= size_of(transition.vars.back());
  if (vars.size() > kMostAxes || rows > 0x1p48) pool_.budget().out_of_memory();
  const bool has_filters = sizes_.empty() || std::ranges::all_of(vars, [&](Var var) { return size_of(var) == 2; });
  const bool are_few = given.operands.size() <= (rows < kLeastToPremultiply ? kMostOperands : 2);
  if (has_filters && are_few && given.transitions.empty()) return run(given, std::move(vars));
  Step step = given;
  std::vector<Table*> operands(given.operands.begin(), given.operands.end());
  std::list<Table> own;
  if (!has_filters || !step.transitions.empty()) {
    for (const Constraint& constraint : std::exchange(step.constraints, {}))
      operands.push_back(&own.emplace_back(table_of(constraint)));
    if (operands.empty()) operands.push_back(&own.emplace_back(run({}, {})));
  }
  const std::vector<Table> products = are_few && own.empty() ? std::vector<Table>() : premultiply(operands, rows);
  step.operands = operands;
  return run(step, std::move(vars));
}

void Tables::lay_out(const Step& step, std::span<const Var> vars) {
  space_.sizes.clear();
  for (const Var var : vars) {
    axis_[var] = static_cast<std::uint8_t>(space_.sizes.size());
    assert(axis_[var] < kMostAxes);
    space_.sizes.push_back(size_of(var));
  }
  space_.summed = 0;
  for (const Var var : step.removed) space_.summed |= std::uint64_t{1} << axis_[var];

  space_.strides.resize(step.operands.size());
  for (std::size_t i = 0; i < step.operands.size(); ++i) {
    std::fill_n(space_.strides[i].begin(), vars.size(), 0);
    for (std::size_t stride = 1; const Var var : step.operands[i]->vars) {
      space_.strides[i][axis_[var]] = stride;
      stride *= size_of(var);
    }
  }

  space_.links.clear();
  for (const auto& [linked, moves] : step.transitions) {
    Link& link = space_.links.emplace_back(Link{{}, axis_[linked.back()], moves});
    for (const Var var : std::span(linked).first(linked.size() - 1)) link.inputs.push_back(axis_[var]);
  }

  space_.filters.clear();
  for (const Constraint& constraint : step.constraints) {
    std::array<std::uint64_t, 2> axes{};  // Of the negative literals, and of the positive ones.
    std::uint64_t negations = 0;
    for (const Lit lit : constraint.literals) {
      std::uint64_t& side = axes[lit.positive() ? 1 : 0];
      const std::uint64_t bit = std::uint64_t{1} << axis_[lit.var()];
      side = constraint.is_xor ? side ^ bit : side | bit;
      negations += lit.positive() ? 0 : 1;
    }
    if (constraint.is_xor) {
      space_.filters.push_back({axes[0] ^ axes[1], negations & 1, true});
    } else if ((axes[0] & axes[1]) == 0) {
      space_.filters.push_back({axes[0] | axes[1], axes[0], false});
    }
  }
  for (const Var var : vars) axis_[var] = kNoAxis;
}

Table Tables::run(const Step& step, std::vector<Var> vars) {
  lay_out(step, vars);
  double rows = rows_over(vars);
  double terms = rows_over(step.removed);
  if (!step.transitions.empty()) {
    for (const Transition& transition : step.transitions) rows /= size_of(transition.vars.back());
    linked_depth_ =
        step.maximum || settings_.rows == Settings::Rows::residues ? 0 : depth_of_linked_sum(space_, pool_.budget());
    terms = static_cast<double>(linked_depth_ + 1);
  }
  Table result;
  std::size_t axis = 0;
  std::erase_if(vars, [&](Var) { return space_.is_summed(axis++); });
  result.vars = std::move(vars);
  if (choose_doubles(step, rows, terms)) {
    run_on_doubles(step, terms, result);
  } else if (choose_split_rows(step, rows)) {
    run_on_split_rows(step, result);
  } else {
    run_on_numbers(step, result);
  }
  for (const Table* operand : step.operands) result.roundings += operand->roundings;
  copies_.clear();
  return result;
}

std::uint64_t Tables::depth_of_sum(const Step& step, bool in_vectors) const {
  return step.maximum ? 0 : step.transitions.empty() ? space_.depth_of_sum(in_vectors) : linked_depth_;
}

// Brings the operands to doubles if the step is certain to stay within their range, or for integers, their precision.
bool Tables::choose_doubles(const Step& step, double rows, double terms) {
  // A chain has many steps, and in doubles their long sums would cost digits.
  constexpr std::uint64_t kMostLinkedDepth = 16;
  if (settings_.rows == Settings::Rows::residues) return true;
  if (settings_.rows == Settings::Rows::floats && !step.transitions.empty() && linked_depth_ > kMostLinkedDepth)
    return false;
  if (settings_.rows == Settings::Rows::numbers || rows < static_cast<double>(settings_.least_rows_for_doubles))
    return false;
  if (std::ranges::any_of(step.operands, &Table::is_split)) return false;
  for (Table*& operand : step.operands) {
    if (operand->has_doubles()) continue;
    Table& table = changeable(operand);
    if (!narrow(table, table.numbers)) return false;
  }
  const auto fits = [&] {
    double least = 1;
    double most = terms;
    for (const Table* operand : step.operands) {
      least *= std::min(operand->least, 1.0);
      most *= std::max(operand->most, 1.0);
    }
    return settings_.rows == Settings::Rows::integers ? most < 0x1p53 : least > 0x1p-900 && most < 0x1p900;
  };
  if (fits()) return true;
  for (Table*& operand : step.operands) tighten(changeable(operand));
  return fits();
}

// Brings the operands to split rows, if the step is large enough and a double holds each sum of exponents exactly.
bool Tables::choose_split_rows(const Step& step, double rows) {
  constexpr double kMostExponent = 0x1p50;
  constexpr std::size_t kMostSplitOperands = 64;  // Each can double a product of mantissas.
  if (settings_.rows != Settings::Rows::floats || step.operands.size() > kMostSplitOperands ||
      !step.transitions.empty() ||
      rows < std::max(pool_.budget().tuning().rows_for_split_floats,
                      static_cast<double>(settings_.least_rows_for_doubles)))
    return false;
  double most_exponent = 0;
  for (Table*& operand : step.operands) {
    if (!operand->is_split() && !split(changeable(operand))) return false;
    most_exponent += operand->most_exponent;
  }
  return most_exponent < kMostExponent;
}

void Tables::run_on_split_rows(const Step& step, Table& result) {
  operand_rows_.clear();
  for (const Table* operand : step.operands) operand_rows_.push_back(operand->doubles.data());
  result.most_exponent = kMostExponentOfADouble;
  for (const Table* operand : step.operands) {
    operand_rows_.push_back(operand->exponents.data());
    assert(operand->exponents.size() == operand->doubles.size());
    result.exponent += operand->exponent;
    result.most_exponent += operand->most_exponent;
  }
  result.roundings = Roundings::of_table_step(step.operands.size(), depth_of_sum(step, true), true);
  result.doubles = Rows(pool_, static_cast<std::size_t>(rows_over(result.vars)));
  result.exponents = Rows(pool_, result.size());
  run_kernel(space_, operand_rows_, {step.maximum ? Operation::Kind::maximum : Operation::Kind::sum},
             result.split_rows(), pool_.budget());
  try_to_unsplit(result);
}

void Tables::run_on_doubles(const Step& step, double terms, Table& result) {
  operand_rows_.clear();
  result.most = step.maximum ? 1 : terms;
  std::uint64_t rounded_factors = 0;
  for (const Table* operand : step.operands) {
    assert(operand->has_doubles() && operand->least <= operand->most);
    operand_rows_.push_back(operand->doubles.data());
    result.exponent += operand->exponent;
    result.least *= operand->least;
    result.most *= operand->most;
    // Multiplying by a table of zeros and one power of two is exact.
    if (operand->least != operand->most || (std::bit_cast<std::uint64_t>(operand->most) << 12) != 0) ++rounded_factors;
  }
  if (settings_.may_cancel && settings_.rows == Settings::Rows::floats) result.least *= 0x1p-106;
  if (settings_.rows == Settings::Rows::floats)
    result.roundings = Roundings::of_table_step(rounded_factors, depth_of_sum(step, true), true);

  Operation operation{step.maximum ? Operation::Kind::maximum : Operation::Kind::sum, settings_.modulus};
  if (settings_.rows == Settings::Rows::residues && !step.maximum) operation.kind = Operation::Kind::modular;
  result.doubles = Rows(pool_, static_cast<std::size_t>(rows_over(result.vars)));
  if (!step.transitions.empty())
    return run_linked_kernel(space_, operand_rows_, operation, result.doubles.data(), pool_.budget());
  run_kernel(space_, operand_rows_, operation, {result.doubles.data(), nullptr}, pool_.budget());
}

void Tables::run_on_numbers(const Step& step, Table& result) {
  std::vector<const Number*> operands;
  operands.reserve(step.operands.size());
  for (Table*& operand : step.operands) {
    if (operand->has_doubles()) widen(changeable(operand));
    operands.push_back(operand->numbers.data());
  }
  result.roundings = Roundings::of_table_step(operands.size(), depth_of_sum(step, false), false);
  if (operands.empty()) {
    operands.push_back(&settings_.one);
    space_.strides.emplace_back();
  }
  const auto rows = static_cast<std::size_t>(rows_over(result.vars));
  Reservation& memory = result.numbers_memory.emplace(pool_.budget());
  pool_.reserve(memory, rows * sizeof(Number));
  result.numbers.resize(rows);
  if (!step.transitions.empty())
    return run_linked_kernel(space_, operands, step.maximum, result.numbers.data(), memory, pool_.budget());
  run_scalar_kernel(space_, operands, step.maximum, result.numbers.data(), memory, pool_.budget());
}

}  // namespace sumout::table
