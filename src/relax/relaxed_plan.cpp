#include "relax/relaxed_plan.hpp"

#include <numbers>

#include "control/tuning.hpp"

namespace sumout {
namespace {

constexpr std::size_t kBytesForAResultRow = 16;
constexpr std::size_t kBytesForAPart = 160;

}  // namespace

RelaxedPlan::RelaxedPlan(const LogModel& model, MiniBuckets given_shape, Kind kind, Ticks& ticks,
                         std::span<const std::uint8_t> towards)
    : model_(model),
      shape_(std::move(given_shape)),
      kind_(kind),
      memory_(ticks.budget()),
      leanings_(model.variables()) {
  constexpr double kStrongOdds = 7;  // About 1000 to 1.
  const bool matches = kind == Kind::matching;
  assert((towards.empty() || kind == Kind::believing) && (matches || model.formula.is_boolean()));
  for (Var var = 0; var < towards.size(); ++var) {
    const double against = towards[var] != 0 ? -model.odds[var] : model.odds[var];
    if (against > kStrongOdds && !shape_.is_exact[shape_.first[var]]) leanings_[var] = -2 * model.odds[var];
  }
  std::size_t widest = 0;
  for (std::uint32_t part = 0; part < shape_.size(); ++part) {
    const Var var = shape_.variable_of(part);
    odds_.push_back(model.odds[var] / (kind == Kind::believing ? 1 : shape_.copies(var)) + leanings_[var]);
    const std::size_t start = shape_.offsets[matches ? shape_.first[var] : part];
    widest = std::max(widest, (shape_.offsets[part + 1] - start) * model.states(var));
  }
  // In the place of the rows for tuning, matching needs up to twice the room of its products for their marginals.
  const std::size_t rows = shape_.offsets.back();
  memory_.resize(kBytesForAPart * shape_.size() + (matches ? sizeof(double) * (rows + 3 * widest)
                                                           : kBytesForAResultRow * rows + sizeof(double) * widest));
  results_.resize(rows);
  products_.resize(widest);
  chances_.resize(matches ? 0 : rows);
  shares_.resize(chances_.size());
  believed_.resize(shape_.size());
  last_result_ = pass_up({}, ticks).upper;
  if (kind != Kind::believing) upper_bound_ = last_result_;
}

RelaxedPlan RelaxedPlan::matching(const LogModel& model, const Ordering& order, double rows, Ticks& ticks) {
  const double widest = std::log2(ticks.tuning().most_bucket_rows);
  return {model, MiniBuckets::within(model, order, rows, widest, ticks), Kind::matching, ticks};
}

RelaxedPlan RelaxedPlan::within(const LogModel& model, Kind kind, Ticks ticks, double bytes,
                                std::span<const std::uint8_t> towards) {
  constexpr double kTicksForAResultRow = 30;  // In one round.
  constexpr int kRounds = 8;
  const double result_rows = std::min(ticks.left() / (kRounds + 1) / kTicksForAResultRow, bytes / kBytesForAResultRow);
  RelaxedPlan plan(model,
                   MiniBuckets::within(model, numbers_below(model.variables()), 2 * result_rows,
                                       ticks.tuning().widest_relaxation, ticks),
                   kind, ticks, towards);
  for (int round = 0; round < 4 * kRounds && !ticks.exhausted(); ++round) plan.tune(1, ticks);
  return plan;
}

std::span<double> RelaxedPlan::product_of(std::uint32_t part) {
  const Var var = shape_.variable_of(part);
  const std::size_t before = kind_ == Kind::matching ? shape_.offsets[part] - shape_.offsets[shape_.first[var]] : 0;
  return std::span(products_).subspan(before * model_.states(var), shape_.result_rows(part) * model_.states(var));
}

// `weights` are those of the copy's two values. A network's variables have any number of states, and logarithms of 0.
void RelaxedPlan::multiply(std::uint32_t part, std::array<double, 2> weights, Ticks& ticks) {
  const std::span<const Var> scope = shape_.scopes[part];
  const std::span<double> product = product_of(part);
  for (std::size_t row = 0; row < product.size(); ++row) product[row] = weights[row % 2];
  const auto add = [&](auto table_scope, const double* rows) {
    ticks.spend(product.size());
    walk_.run(scope, table_scope, [&](std::size_t row, std::size_t at) { product[row] += rows[at]; });
  };
  for (const std::uint32_t child : shape_.children[part])
    add(shape_.result_scope(child), &results_[shape_.offsets[child]]);
  for (const std::uint32_t factor : shape_.factors[part]) {
    ticks.spend(40 + product.size() / 4);
    if (model_.formula.kind_of(factor) == FactorKind::table) {
      add(model_.formula.factor(factor), model_.rows[factor].data());
      continue;
    }
    std::size_t others = product.size() - 1;
    std::size_t falsifying = 0;
    for (const Lit lit : model_.formula.clauses[factor]) {
      const std::size_t bit = std::size_t{1} << (std::ranges::find(scope, lit.var()) - scope.begin());
      assert((others & bit) != 0);
      others ^= bit;
      falsifying |= lit.positive() ? 0 : bit;
    }
    for (std::size_t rest = others; rest != 0; rest = (rest - 1) & others) product[falsifying | rest] = kImpossible;
    product[falsifying] = kImpossible;
  }
}

// Each part's marginal on the shared variables becomes the mean of all. The shifts add up to 0, so no model changes its
// weight. A row that one part rules out is ruled out in all.
void RelaxedPlan::match(Var var, double power, Ticks& ticks) {
  const std::uint32_t first = shape_.first[var];
  const std::uint32_t copies = shape_.copies(var);
  std::vector<Var> shared(shape_.scopes[first].begin(), shape_.scopes[first].end());
  for (std::uint32_t part = first + 1; part < shape_.end[var]; ++part)
    std::erase_if(shared, [&](Var other) { return std::ranges::count(shape_.scopes[part], other) == 0; });
  std::size_t rows = 1;
  for (const Var other : shared) rows *= model_.states(other);
  const auto for_each_row = [&](std::uint32_t copy, auto visit) {
    const std::span<double> product = product_of(first + copy);
    ticks.spend(100 + product.size() * (power != 0 ? 6 : 2));
    walk_.run(shape_.scopes[first + copy], std::span<const Var>(shared),
              [&](std::size_t row, std::size_t at) { visit(product[row], at); });
  };
  std::vector<double> mean(rows, 0);
  std::vector<double> marginals(copies * rows, kImpossible);
  for (std::uint32_t copy = 0; copy < copies; ++copy) {
    double* const marginal = &marginals[copy * rows];
    for_each_row(copy, [&](double row, std::size_t at) { marginal[at] = std::max(marginal[at], row); });
    if (power != 0) {
      std::vector<double> sums(rows, 0);
      for_each_row(copy, [&](double row, std::size_t at) {
        if (row != kImpossible) sums[at] += std::exp(power * (row - marginal[at]));
      });
      for (std::size_t at = 0; at < rows; ++at) marginal[at] += std::log(sums[at]) / power;
    }
    for (std::size_t at = 0; at < rows; ++at) mean[at] += marginal[at] / copies;
  }
  for (std::uint32_t copy = 0; copy < copies; ++copy) {
    for_each_row(copy, [&](double& row, std::size_t at) {
      row += mean[at] == kImpossible ? kImpossible : mean[at] - marginals[copy * rows + at];
    });
  }
}

// Each row of the result is the power-th root of a sum of powers. With the power 0, it is the maximum.
void RelaxedPlan::remove(std::uint32_t part, double power, Ticks& ticks) {
  const std::uint32_t states = model_.states(shape_.variable_of(part));
  const double root = power == 0 ? 0 : 1 / power;
  const double* terms = product_of(part).data();
  ticks.spend(100 + shape_.result_rows(part) * states * (power == 0 ? 2 : 5));
  for (std::size_t row = shape_.offsets[part]; row < shape_.offsets[part + 1]; ++row, terms += states) {
    double largest = terms[0];
    double rest = 0;  // The sum of the powers of the other terms, as a multiple of the largest term's.
    for (std::uint32_t state = 1; state < states; ++state) {
      const double smaller = std::min(largest, terms[state]);
      largest = std::max(largest, terms[state]);
      if (power == 0 || smaller == kImpossible) continue;
      const double ratio = smaller == largest ? 1 : std::exp(power * (smaller - largest));
      rest = ratio + rest * (terms[state] == largest ? ratio : 1);
    }
    results_[row] = rest == 0 ? largest : largest + root * (rest == 1 ? std::numbers::ln2 : std::log(1 + rest));
    assert(!std::isnan(results_[row]));
    if (!chances_.empty()) chances_[row] = static_cast<float>((terms[0] < terms[1] ? -rest : rest) / (1 + rest));
  }
}

// If `fixed` is not empty, each split variable has its value there. The bounds allow for all roundings, since no value
// is larger in size than `size`, and no operation makes an earlier error larger.
LogBounds RelaxedPlan::pass_up(std::span<const std::uint8_t> fixed, Ticks& ticks) {
  constexpr double kOperationsForEach = 32;  // For each part and each table, with room for the errors of exp and log.
  double total = model_.constant;
  double size = model_.size_of_logs;
  for (const Var var : shape_.order) {
    const bool is_summed = model_.formula.quantifiers[var] == Quantifier::summed;
    const double power = !is_summed ? 0 : kind_ == Kind::believing ? 1 : shape_.copies(var);
    const bool matches = kind_ == Kind::matching && shape_.copies(var) > 1;
    for (std::uint32_t part = shape_.first[var]; part < shape_.end[var]; ++part) {
      std::array weights{0.0, odds_[part]};
      if (!fixed.empty() && shape_.is_split[var]) weights[fixed[var] != 0 ? 0 : 1] = kImpossible;
      multiply(part, weights, ticks);
      if (!matches) remove(part, power, ticks);
    }
    if (matches) match(var, power, ticks);
    for (std::uint32_t part = shape_.first[var]; part < shape_.end[var]; ++part) {
      if (matches) remove(part, power, ticks);
      if (shape_.is_root(part)) total += results_[shape_.offsets[part]];
      size += model_.states(var) - 1 + std::abs(odds_[part]);
    }
  }
  return LogBounds::around(total, kOperationsForEach * (shape_.size() + model_.rows.size()) * size * 0x1p-53);
}

// Finds the probability of each row in the relaxed formula's models, and from these the odds of each copy.
void RelaxedPlan::pass_down(Ticks& ticks) {
  constexpr double kLeastMass = 1e-30;
  for (std::uint32_t part = shape_.size(); part-- > 0 && !model_.formula.is_hidden(shape_.variable_of(part));) {
    if (shape_.is_exact[part]) continue;
    if (shape_.is_root(part)) shares_[shape_.offsets[part]] = 1;
    std::array mass{kLeastMass, kLeastMass};
    double* product = products_.data();
    for (std::size_t row = shape_.offsets[part]; row < shape_.offsets[part + 1]; ++row, product += 2) {
      const double lesser = double{shares_[row]} * std::abs(chances_[row]);
      const double greater = shares_[row] - lesser;
      product[0] = std::signbit(chances_[row]) ? lesser : greater;
      product[1] = std::signbit(chances_[row]) ? greater : lesser;
      mass[0] += product[0];
      mass[1] += product[1];
    }
    believed_[part] = std::log(mass[1] / mass[0]);
    for (const std::uint32_t child : shape_.children[part]) {
      if (shape_.is_exact[child]) continue;
      float* const shares = &shares_[shape_.offsets[child]];
      std::fill_n(shares, shape_.result_rows(child), 0);
      walk_.run(shape_.scopes[part], shape_.result_scope(child),
                [&](std::size_t row, std::size_t at) { shares[at] += static_cast<float>(products_[row]); });
    }
    ticks.spend(100 + shape_.result_rows(part) * (3 + 4 * shape_.children[part].size()));
  }
}

// Moves the odds of a variable's copies one step towards agreement. Those of a bounding plan keep their sum.
void RelaxedPlan::shift(Var var) {
  constexpr double kLongestMove = 4;
  constexpr double kMostCertain = 12;  // Beliefs that go round in cycles would otherwise end in certainty.
  const std::uint32_t copies = shape_.copies(var);
  const std::span<double> odds = std::span(odds_).subspan(shape_.first[var], copies);
  const std::span<double> believed = std::span(believed_).subspan(shape_.first[var], copies);
  if (kind_ == Kind::believing) {
    for (std::uint32_t i = 0; i < copies; ++i)
      believed[i] = std::clamp(believed[i] - odds[i], -kMostCertain, kMostCertain);
    const double all = std::accumulate(believed.begin(), believed.end(), 0.0);
    for (std::uint32_t i = 0; i < copies; ++i)
      odds[i] = std::lerp(
          odds[i], model_.odds[var] + leanings_[var] + std::clamp(all - believed[i], -kMostCertain, kMostCertain),
          step_);
    return;
  }
  const double mean = std::accumulate(believed.begin(), believed.end(), 0.0) / copies;
  for (std::uint32_t i = 0; i < copies; ++i)
    odds[i] += step_ * std::clamp(mean - believed[i], -kLongestMove, kLongestMove) / copies;
  const double excess = std::accumulate(odds.begin(), odds.end(), -model_.odds[var]);
  for (double& each : odds) each -= excess / copies;
}

void RelaxedPlan::tune(int rounds, Ticks& ticks) {
  assert(kind_ != Kind::matching);
  for (int round = 0; round < rounds && shape_.has_copies() && last_result_ != kImpossible; ++round) {
    pass_down(ticks);
    for (Var var = 0; var < model_.formula.variables(); ++var) {
      if (shape_.copies(var) > 1 && !model_.formula.is_hidden(var)) shift(var);
    }
    const double before = std::exchange(last_result_, pass_up({}, ticks).upper);
    if (kind_ != Kind::bounding) continue;
    upper_bound_ = std::min(upper_bound_, last_result_);
    step_ = last_result_ < before ? std::min(1.3 * step_, 1.0) : step_ / 2;
  }
}

// Fixing a hidden variable can only lose assignments to the shown ones. The second run restores the results.
double RelaxedPlan::lower_bound(std::span<const std::uint8_t> values, Ticks& ticks) {
  assert(kind_ == Kind::bounding && values.size() == model_.variables());
  const double bound = pass_up(values, ticks).lower;
  pass_up({}, ticks);
  assert(bound <= upper_bound_);
  return bound;
}

double RelaxedPlan::own_weight(Var var, std::span<const State> states) const {
  double sum = states[var] != 0 ? model_.odds[var] : 0;
  for (std::uint32_t part = shape_.first[var]; part < shape_.end[var]; ++part) {
    for (const std::uint32_t factor : shape_.factors[part]) sum += model_.value_of(factor, states);
  }
  return sum;
}

void RelaxedPlan::choose(Var var, std::span<State> states) const {
  std::pair<double, State> best{kImpossible, 0};
  for (std::uint32_t state = 0; state < model_.states(var); ++state) {
    states[var] = static_cast<State>(state);
    double weight = own_weight(var, states);
    for (std::uint32_t part = shape_.first[var]; part < shape_.end[var]; ++part) {
      for (const std::uint32_t child : shape_.children[part]) weight += result(child, states.data());
    }
    if (weight > best.first) best = {weight, states[var]};
  }
  states[var] = best.second;
}

std::vector<State> RelaxedPlan::favoured_states() const {
  std::vector<State> states(model_.variables(), 0);
  for (std::size_t place = states.size(); place-- > 0;) choose(shape_.order[place], states);
  return states;
}

}  // namespace sumout
