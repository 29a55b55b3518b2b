#include "method/branching/relaxation.hpp"

#include <cmath>

#include "control/tuning.hpp"

namespace sumout::maximising {
namespace {

// The power-th root of the sum of the powers. With the power 0, the maximum.
double power_sum(std::span<const double> logs, double power) {
  const double largest = std::ranges::max(logs);
  if (power == 0 || largest == kImpossible) return largest;
  double sum = 0;
  for (const double log : logs) sum += log == largest ? 1 : std::exp(power * (log - largest));
  return largest + std::log(sum) / power;
}

}  // namespace

Relaxation::Relaxation(const LogModel& model, const Ordering& order, double rows, Ticks& ticks)
    : model_(model),
      memory_(ticks.budget()),
      place_(places(order)),
      is_exact_(order.size(), true),
      own_(order.size()),
      leaving_(order.size()) {
  constexpr std::size_t kBytesForAVariable = 400;
  reserve(kBytesForAVariable * order.size() + 4 * sizeof(Table) * model.rows.size());
  for (std::uint32_t table = 0; table < model.rows.size(); ++table) {
    Table& own = tables_.emplace_back(Table{{}, model.rows[table].data()});
    for (const Lit lit : model.shape.table_scopes[table]) own.scope.push_back(lit.var());
    own_[std::ranges::min(own.scope, {}, [&](Var var) { return place_[var]; })].push_back(table);
  }
  build_tree(order, ticks);

  Buckets buckets;
  double most_rows = std::clamp(rows / 4, 2.0, ticks.tuning().most_bucket_rows);
  for (double total = 0; (total = split(order, most_rows, buckets, ticks)) > rows && most_rows > 2;)
    most_rows /= std::clamp(total / rows, 2.0, 16.0);
  for (const Var var : order) {
    remove(var, buckets[var], ticks);
    if (buckets[var].size() > 1) is_exact_[var] = false;
    if (!is_exact_[var] && parent_[var] != kNone) is_exact_[parent_[var]] = false;
  }
}

void Relaxation::build_tree(const Ordering& order, Ticks& ticks) {
  contexts_.resize(order.size());
  parent_.assign(order.size(), kNone);
  for (const Var var : order) {
    std::vector<Var>& context = contexts_[var];
    for (const std::uint32_t table : own_[var])
      context.insert(context.end(), tables_[table].scope.begin(), tables_[table].scope.end());
    ticks.spend(100 + 30 * context.size());
    std::ranges::sort(context, {}, [&](Var other) { return place_[other]; });
    context.erase(std::unique(context.begin(), context.end()), context.end());
    std::erase(context, var);
    if (context.empty()) continue;
    reserve(3 * sizeof(Var) * context.size());
    std::vector<Var>& above = contexts_[parent_[var] = context[0]];
    above.insert(above.end(), context.begin() + 1, context.end());
  }
  children_ = Lists<Var>::grouped(order.size() + 1, [&](auto put) {
    for (const Var var : order) put(std::min<std::size_t>(parent_[var], order.size()), var);
  });
}

double Relaxation::rows_of(std::span<const Var> scope) const {
  double rows = 1;
  for (const Var var : scope) rows *= model_.states(var);
  return rows;
}

// The largest members go first, each to the part that it makes grow least. Returns the rows of all parts.
double Relaxation::split(const Ordering& order, double most_rows, Buckets& buckets, Ticks& ticks) const {
  constexpr std::size_t kMostPartsTried = 24;
  const auto by_place = [&](Var var) { return place_[var]; };
  std::vector<std::vector<Part>> waiting(order.size());
  for (const Var var : order) {
    for (const std::uint32_t table : own_[var])
      std::ranges::sort(waiting[var].emplace_back(Part{tables_[table].scope, {table}}).scope, {}, by_place);
  }
  buckets.assign(order.size(), {});
  auto next_message = static_cast<std::uint32_t>(tables_.size());
  double total = 0;
  std::vector<Var> joined;
  for (const Var var : order) {
    std::vector<Part>& parts = buckets[var];
    std::ranges::stable_sort(waiting[var], std::greater{}, [](const Part& member) { return member.scope.size(); });
    for (Part& member : std::exchange(waiting[var], {})) {
      Part* best = nullptr;
      std::vector<Var> best_scope;
      for (Part& part : std::span(parts).last(std::min(parts.size(), kMostPartsTried))) {
        joined.clear();
        std::ranges::set_union(part.scope, member.scope, std::back_inserter(joined), {}, by_place, by_place);
        ticks.spend(20 + 8 * joined.size());
        const std::size_t growth = joined.size() - part.scope.size();
        if ((growth != 0 && rows_of(joined) > most_rows) ||
            (best != nullptr && growth >= best_scope.size() - best->scope.size()))
          continue;
        best = &part;
        best_scope = joined;
      }
      ticks.spend(200);
      if (best == nullptr) {
        parts.push_back(std::move(member));
      } else {
        best->scope = std::move(best_scope);
        best->members.push_back(member.members[0]);
      }
    }
    if (parts.empty()) parts.push_back({{var}, {}});
    for (const Part& part : parts) {
      total += rows_of(part.scope);
      if (part.scope.size() > 1)
        waiting[part.scope[1]].push_back({{part.scope.begin() + 1, part.scope.end()}, {next_message}});
      ++next_message;
    }
  }
  return total;
}

// Calls visit(row over the scope, row over the inner scope).
template <class Visit>
void Relaxation::walk(std::span<const Var> scope, std::span<const Var> inner, Visit visit) const {
  std::vector<std::uint32_t> sizes;
  std::vector<std::size_t> strides(scope.size(), 0);
  sizes.reserve(scope.size());
  for (const Var var : scope) sizes.push_back(model_.states(var));
  for (std::size_t stride = 1; const Var var : inner)
    strides[std::ranges::find(scope, var) - scope.begin()] = std::exchange(stride, stride * model_.states(var));
  RowWalk(sizes, strides).run(visit);
}

// Each part's marginal on the shared variables becomes the mean of all. The shifts add up to 0, so no model changes its
// weight; a row that one part rules out is ruled out in all.
void Relaxation::match(std::span<const Part> parts, std::span<std::vector<double>> products, double power) const {
  std::vector<Var> shared = parts[0].scope;
  for (const Part& part : parts)
    std::erase_if(shared, [&](Var var) { return std::ranges::count(part.scope, var) == 0; });
  std::vector<double> mean(static_cast<std::size_t>(rows_of(shared)), 0);
  std::vector<std::vector<double>> marginals(parts.size(), std::vector(mean.size(), kImpossible));
  for (std::size_t i = 0; i < parts.size(); ++i) {
    std::vector<double>& marginal = marginals[i];
    const std::vector<double>& product = products[i];
    walk(parts[i].scope, shared,
         [&](std::size_t row, std::size_t at) { marginal[at] = std::max(marginal[at], product[row]); });
    if (power != 0) {
      std::vector<double> sums(mean.size(), 0);
      walk(parts[i].scope, shared, [&](std::size_t row, std::size_t at) {
        if (product[row] != kImpossible) sums[at] += std::exp(power * (product[row] - marginal[at]));
      });
      for (std::size_t at = 0; at < mean.size(); ++at) marginal[at] += std::log(sums[at]) / power;
    }
    for (std::size_t at = 0; at < mean.size(); ++at) mean[at] += marginal[at] / static_cast<double>(parts.size());
  }
  for (std::size_t i = 0; i < parts.size(); ++i) {
    walk(parts[i].scope, shared, [&](std::size_t row, std::size_t at) {
      products[i][row] += mean[at] == kImpossible ? kImpossible : mean[at] - marginals[i][at];
    });
  }
}

void Relaxation::remove(Var var, std::span<const Part> parts, Ticks& ticks) {
  const bool is_summed = model_.shape.quantifiers[var] == Quantifier::summed;
  const double power = is_summed ? static_cast<double>(parts.size()) : 0;
  Reservation working_memory(ticks.budget());
  std::vector<std::vector<double>> products;
  for (const Part& part : parts) {
    const auto rows = static_cast<std::size_t>(rows_of(part.scope));
    working_memory.resize(working_memory.bytes() + 2 * sizeof(double) * rows);
    ticks.spend(300 + rows * (3 * part.members.size() + (is_summed ? 12 : 4) * std::min<std::size_t>(parts.size(), 3)));
    std::vector<double>& product = products.emplace_back(rows, 0.0);
    for (const std::uint32_t member : part.members) {
      const double* const own = tables_[member].rows;
      walk(part.scope, tables_[member].scope, [&](std::size_t row, std::size_t at) { product[row] += own[at]; });
    }
  }
  if (parts.size() > 1) match(parts, products, power);
  const std::size_t states = model_.states(var);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    reserve(sizeof(double) * products[i].size() / states + 4 * sizeof(Table));
    std::vector<double>& message = messages_.emplace_back(products[i].size() / states);
    for (std::size_t row = 0; row < message.size(); ++row)
      message[row] = power_sum(std::span(products[i]).subspan(row * states, states), power);
    send(var, {{parts[i].scope.begin() + 1, parts[i].scope.end()}, message.data()}, ticks);
  }
}

void Relaxation::send(Var from, Table message, Ticks& ticks) {
  const Var to = message.scope.empty() ? kNone : message.scope[0];
  std::size_t steps = 0;
  for (Var var = from; var != to; var = parent_[var], ++steps)
    leaving_[var].push_back(static_cast<std::uint32_t>(tables_.size()));
  reserve(2 * sizeof(std::uint32_t) * steps);
  ticks.spend(10 * steps);
  tables_.push_back(std::move(message));
}

double Relaxation::sum_of(std::span<const std::uint32_t> tables, std::span<const State> states, Ticks& ticks) const {
  double sum = 0;
  std::size_t work = 10;
  for (const std::uint32_t table : tables) {
    const auto& [scope, rows] = tables_[table];
    std::size_t row = 0;
    for (std::size_t i = scope.size(); i-- > 0;) row = row * model_.states(scope[i]) + states[scope[i]];
    sum += rows[row];
    work += 8 + 2 * scope.size();
  }
  ticks.spend(work);
  return sum;
}

double Relaxation::upper_bound() const {
  double sum = model_.constant;
  for (const Var root : roots()) {
    for (const std::uint32_t message : leaving_[root]) sum += tables_[message].rows[0];
  }
  return sum;
}

void Relaxation::decode(Var top, std::span<State> states, Ticks& ticks) const {
  for (std::vector<Var> open{top}; !open.empty();) {
    const Var var = open.back();
    open.pop_back();
    std::pair<double, State> best{kImpossible, 0};
    for (std::uint32_t state = 0; state < model_.states(var); ++state) {
      states[var] = static_cast<State>(state);
      double promise = own_weight(var, states, ticks);
      for (const Var child : children(var)) promise += bound(child, states, ticks);
      if (promise > best.first) best = {promise, states[var]};
    }
    states[var] = best.second;
    open.insert(open.end(), children(var).begin(), children(var).end());
  }
}

}  // namespace sumout::maximising
