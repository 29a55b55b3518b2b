#include "sat/linear_propagator.hpp"

#include <algorithm>

namespace sumout {

LinearPropagator::LinearPropagator(Linears linears, Var variables)
    : linears_(std::move(linears)),
      occurs_in_(Lists<std::uint32_t>::grouped(variables,
                                               [&](auto put) {
                                                 for (std::uint32_t index = 0; index < linears_.size(); ++index) {
                                                   for (const Lit lit : linears_[index].literals) put(lit.var(), index);
                                                 }
                                               })),
      is_waiting_(linears_.size()),
      place_(variables, kNone),
      causes_(variables + 1) {
  for (const Linear& linear : linears_) totals_.push_back(linear.total());
  undo(0);
}

void LinearPropagator::wait(std::uint32_t index) {
  if (!is_waiting_[index]) waiting_.push_back(index);
  is_waiting_[index] = true;
}

void LinearPropagator::undo(std::size_t trail_size) {
  for (; seen_.size() > trail_size; seen_.pop_back()) place_[seen_.back()] = kNone;
  if (trail_size != 0 && trail_size >= first_complete_) return;
  first_complete_ = SIZE_MAX;
  for (std::uint32_t index = 0; index < linears_.size(); ++index) wait(index);
}

std::optional<std::span<const Lit>> LinearPropagator::propagate(std::span<const Lit> trail, Values values) {
  for (const Lit lit : trail.subspan(seen_.size())) {
    place_[lit.var()] = static_cast<std::uint32_t>(seen_.size());
    for (const std::uint32_t index : occurs_in_[seen_.emplace_back(lit.var())]) wait(index);
  }
  for (forced_.clear(); forced_.empty() && !waiting_.empty();) {
    const std::uint32_t index = waiting_.back();
    waiting_.pop_back();
    is_waiting_[index] = false;
    if (!examine(index, values)) return std::nullopt;
  }
  if (forced_.empty()) first_complete_ = std::min(first_complete_, seen_.size());
  return forced_;
}

LinearPropagator::Sums LinearPropagator::sums_of(std::uint32_t index, Values values) {
  const Linear& linear = linears_[index];
  ticks_ += 30 + (totals_[index].is_small() ? 3 : 60) * linear.literals.size();
  Sums sums{0, 0, linear.sense};
  for (std::size_t i = 0; i < linear.coefficients.size(); ++i) {
    if (values[linear.literals[i].code] > 0) {
      sums.low += linear.coefficients[i];
    } else if (values[(~linear.literals[i]).code] <= 0) {
      sums.high += linear.coefficients[sums.last_open = i];
      ++sums.open_terms;
    }
  }
  sums.high += sums.low;
  if (linear.is_reified() && values[linear.condition().code] > 0) sums.sense = Linear::Sense::inside;
  if (linear.is_reified() && values[(~linear.condition()).code] > 0) sums.sense = Linear::Sense::outside;
  return sums;
}

// If a term has the only open variable: whether the constraint holds if that term is false, and if it is true.
std::optional<std::array<bool, 2>> LinearPropagator::holds_by_last(const Linear& linear, const Sums& sums) const {
  const bool is_open = sums.sense == Linear::Sense::reified;
  if (sums.open_terms != 1 || (is_open && linear.condition().var() != linear.literals[sums.last_open].var()))
    return std::nullopt;
  const auto wants_inside = [&](bool value) {
    return is_open ? (linear.condition() == linear.literals[sums.last_open]) == value
                   : sums.sense == Linear::Sense::inside;
  };
  return std::array{linear.has_inside(sums.low) == wants_inside(false),
                    linear.has_inside(sums.high) == wants_inside(true)};
}

void LinearPropagator::force_terms(const Number& slack, bool value, Cause cause, Values values) {
  const Linear& linear = linears_[cause.index];
  for (std::size_t i = 0; i < linear.coefficients.size() && slack < linear.coefficients[i]; ++i) {
    const Lit lit = linear.literals[i];
    if (values[lit.code] <= 0 && values[(~lit).code] <= 0) force(lit ^ !value, cause);
  }
}

// False on a conflict. The true terms show that the sum is high enough or too high, and the false ones the opposite.
bool LinearPropagator::examine(std::uint32_t index, Values values) {
  using enum Linear::Sense;
  const Linear& linear = linears_[index];
  const Sums sums = sums_of(index, values);
  const auto by = [&](bool true_terms, bool false_terms) {
    return Cause{index, static_cast<std::uint32_t>(seen_.size()), true_terms, false_terms};
  };
  const bool has_top = linear.most < totals_[index];
  const bool is_below = sums.high < linear.least;
  const bool is_above = linear.most < sums.low;
  const bool is_high_enough = !(sums.low < linear.least);
  const bool is_low_enough = !(linear.most < sums.high);
  if (is_below || is_above || (is_high_enough && is_low_enough)) {
    const bool is_inside = !is_below && !is_above;
    causes_.back() = is_inside ? by(true, has_top) : by(!is_below, is_below);
    if (sums.sense == reified) force(linear.condition() ^ !is_inside, causes_.back());
    return sums.sense != (is_inside ? outside : inside);
  }
  if (sums.sense == inside) {
    force_terms(sums.high - linear.least, true, by(false, true), values);
    if (forced_.empty() && has_top) force_terms(linear.most - sums.low, false, by(true, false), values);
  } else if (sums.sense == outside && is_high_enough) {
    force_terms(sums.high - linear.most - 1, true, by(true, true), values);
  } else if (sums.sense == outside && is_low_enough) {
    force_terms(linear.least - 1 - sums.low, false, by(true, has_top), values);
  }
  const std::optional<std::array<bool, 2>> holds = holds_by_last(linear, sums);
  if (!forced_.empty() || !holds) return true;
  causes_.back() = by(true, true);
  if ((*holds)[0] != (*holds)[1]) force(linear.literals[sums.last_open] ^ (*holds)[0], causes_.back());
  return (*holds)[0] || (*holds)[1];
}

// The range that is left for the open terms, cut to what they can add up to, and the sense.
std::optional<Number> LinearPropagator::residual(std::uint32_t index, Values values) {
  const Linear& linear = linears_[index];
  const Sums sums = sums_of(index, values);
  const Number least = std::max(linear.least, sums.low) - sums.low;
  const Number most = std::min(linear.most, sums.high) - sums.low;
  const bool is_decided = most < least || (least.is_zero() && most + sums.low == sums.high);
  assert(!is_decided || sums.sense != Linear::Sense::reified);
  if (is_decided || holds_by_last(linear, sums)) return std::nullopt;
  return (least * (totals_[index] + 1) + most) * 3 + static_cast<int>(sums.sense);
}

}  // namespace sumout
