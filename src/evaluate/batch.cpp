#include "evaluate/batch.hpp"

#include <atomic>
#include <numbers>

#include "control/tuning.hpp"

namespace sumout {

using table::kBatchLanes;

// A product that only one sum uses gets no step for its last multiplication.
BatchCircuit::BatchCircuit(const Circuit& circuit) : literals_(circuit.literals()) {
  const std::uint32_t zero = literals_;
  const std::uint32_t one = literals_ + 1;
  const std::vector<std::uint32_t> uses = circuit.uses();
  using Factors = std::array<std::uint32_t, 2>;
  std::vector<Factors> factors(circuit.gates());
  const auto add_step = [&](Factors first, Factors second) {
    steps_.push_back({first[0], first[1], second[0], second[1]});
    return one + static_cast<std::uint32_t>(steps_.size());
  };
  const auto as_value = [&](Factors both) { return both[1] == one ? both[0] : add_step(both, {zero, one}); };
  for (Circuit::Gate gate = 0; gate < circuit.gates(); ++gate) {
    if (uses[gate] == 0) continue;
    Factors& own = factors[gate] = {gate, one};
    if (circuit.is_sum(gate)) own[0] = add_step(factors[circuit.inputs(gate)[0]], factors[circuit.inputs(gate)[1]]);
    if (!circuit.is_product(gate)) continue;
    own[0] = one;
    for (const Circuit::Gate input : circuit.inputs(gate)) own = {as_value(factors[input]), as_value(own)};
    if (uses[gate] > 1) own = {as_value(own), one};
  }
  add_step(circuit.root() == kNone ? Factors{zero, one} : factors[circuit.root()], {zero, one});
  for (Var var = 0; var < circuit.variables(); ++var) {
    if (uses[Lit::of(var).code] + uses[(~Lit::of(var)).code] != 0) variables_.push_back(var);
  }
}

// Takes groups of members through the circuit, on one thread. A group that is short of members repeats its last.
template <bool kIsSplit>
class BatchCircuit::Worker {
 public:
  Worker(const BatchCircuit& circuit, const Members& members, Budget& budget)
      : circuit_(circuit),
        members_(members),
        first_step_(circuit.literals_ + 2),
        root_(first_step_ + circuit.steps_.size() - 1),
        memory_(budget),
        loop_(table::lanes_for(budget).batch[kIsSplit ? 1 : 0]) {
    memory_.resize(2 * sizeof(table::BatchRow) * (kRows * (root_ + 1) + first_step_));
    values_.resize(kRows * (root_ + 1));
    derivatives_.resize(values_.size());
    for (std::size_t lane = 0; lane < kBatchLanes; ++lane) {
      set(first_step_ - 2, lane, 0);
      set(first_step_ - 1, lane, 1);
    }
    clear_derivatives(root_ + 1);
    weights_.resize(kBatchLanes * circuit.literals_);
    divisors_.resize(kBatchLanes * circuit.variables_.size());
  }

  // Returns false, and writes nothing, if plain doubles do not suffice.
  bool run(std::size_t first_member) {
    const std::size_t size = std::min(kBatchLanes, members_.logs.size() - first_member);
    for (std::size_t lane = 0; lane < kBatchLanes; ++lane) load(lane, first_member + std::min(lane, size - 1));
    clear_derivatives(first_step_);
    loop_(circuit_.steps_, first_step_, values_.data(), derivatives_.data());
    for (std::size_t lane = 0; lane < size && !kIsSplit; ++lane) {
      if (values_[root_].lanes[lane] < kLeastPlainCount) return false;
    }
    for (std::size_t lane = 0; lane < size; ++lane) {
      const std::size_t member = first_member + lane;
      const std::span<double> gradient = members_.gradients.subspan(member * circuit_.literals_, circuit_.literals_);
      std::ranges::fill(gradient, 0);
      members_.logs[member] = read_off(lane, gradient);
      for (const Lit lit : excluded(member)) gradient[lit.code] = 0;
    }
    return true;
  }

 private:
  static constexpr std::size_t kRows = kIsSplit ? 2 : 1;  // Of one value.
  // No plain value and no derivative is above 1. So beside such a count, whatever has underflowed is negligible.
  static constexpr double kLeastPlainCount = 0x1p-700;
  static constexpr double kLeastDivisor = 0x1p-200;

  void set(std::size_t value, std::size_t lane, double number) {
    assert(number >= 0 && number < HUGE_VAL);
    int power = 0;
    values_[kRows * value].lanes[lane] = kIsSplit ? 2 * std::frexp(number, &power) : number;
    if (kIsSplit) values_[kRows * value + 1].lanes[lane] = number == 0 ? table::kExponentOfZero : power - 1;
  }

  void clear_derivatives(std::size_t count) {
    for (std::size_t row = 0; row < kRows * count; ++row)
      derivatives_[row] = values_[kRows * (first_step_ - 2) + row % kRows];
  }

  [[nodiscard]] std::span<const Lit> excluded(std::size_t member) const {
    return members_.excluded[members_.excluded.size() == 1 ? 0 : member];
  }

  void load(std::size_t lane, std::size_t member) {
    double* const weights = weights_.data() + lane * circuit_.literals_;
    std::ranges::copy(members_.weights.subspan(member * circuit_.literals_, circuit_.literals_), weights);
    for (const Lit lit : excluded(member)) weights[lit.code] = 0;
    double* divisor = divisors_.data() + lane * circuit_.variables_.size();
    for (const Var var : circuit_.variables_) {
      const std::size_t code = Lit::of(var).code;
      const double sum = kIsSplit ? 1 : weights[code] + weights[code + 1];
      *divisor = std::clamp(sum, kLeastDivisor, 1 / kLeastDivisor);
      const double factor = 1 / *divisor++;
      const bool is_usable = sum <= 1 / kLeastDivisor;  // Otherwise the count is taken as 0, which is out of range.
      set(code, lane, is_usable ? factor * weights[code] : 0);
      set(code + 1, lane, is_usable ? factor * weights[code + 1] : 0);
    }
  }

  // The logarithm of the count. It also writes the gradient.
  double read_off(std::size_t lane, std::span<double> gradient) const {
    const double root = values_[kRows * root_].lanes[lane];
    if constexpr (kIsSplit) {
      constexpr double kBeyondDoubles = 2200;
      if (root == 0) return -HUGE_VAL;
      const double exponent = values_.back().lanes[lane];
      for (const Var var : circuit_.variables_) {
        for (const Lit lit : {Lit::of(var), ~Lit::of(var)}) {
          const table::BatchRow* const own = &derivatives_[kRows * lit.code];
          const double power = std::clamp(own[1].lanes[lane] - exponent, -kBeyondDoubles, kBeyondDoubles);
          gradient[lit.code] = std::ldexp(own[0].lanes[lane] / root, static_cast<int>(power));
        }
      }
      return std::log(root) + std::numbers::ln2 * exponent;
    } else {
      const double* divisor = divisors_.data() + lane * circuit_.variables_.size();
      double log = std::log(root);
      double product = 1;
      for (const Var var : circuit_.variables_) {
        const double factor = 1 / (root * *divisor);
        for (const Lit lit : {Lit::of(var), ~Lit::of(var)})
          gradient[lit.code] = derivatives_[lit.code].lanes[lane] * factor;
        product *= *divisor++;
        if (product < kLeastDivisor || product > 1 / kLeastDivisor) log += std::log(std::exchange(product, 1));
      }
      return log + std::log(product);
    }
  }

  const BatchCircuit& circuit_;
  const Members& members_;
  std::size_t first_step_;
  std::size_t root_;
  Reservation memory_;
  table::BatchLoop loop_;
  std::vector<table::BatchRow> values_;
  std::vector<table::BatchRow> derivatives_;
  std::vector<double> weights_;   // By lane and literal.
  std::vector<double> divisors_;  // By lane and variable.
};

// Which kind of value a group gets depends on its members alone, and so the result does not depend on the threads.
void BatchCircuit::run(const Members& members, Budget& budget) const {
  constexpr double kTicksForAStep = 10;
  assert(members.weights.size() == members.logs.size() * literals_ &&
         members.gradients.size() == members.weights.size());
  assert(members.excluded.size() == 1 || members.excluded.size() == members.logs.size());
  const std::size_t groups = (members.logs.size() + kBatchLanes - 1) / kBatchLanes;
  std::atomic<std::size_t> next_group = 0;
  const auto work = [&](std::size_t /*thread*/) {
    Worker<false> plain(*this, members, budget);
    std::optional<Worker<true>> split;
    for (std::size_t group = 0; (group = next_group++) < groups;) {
      budget.progress("batch: {} of {} members", group * kBatchLanes, members.logs.size());
      if (plain.run(group * kBatchLanes)) continue;
      if (!split) split.emplace(*this, members, budget);
      split->run(group * kBatchLanes);
    }
  };
  const double ticks = kTicksForAStep * static_cast<double>(groups * (steps_.size() + 4 * std::size_t{literals_}));
  const bool is_short = groups == 1 || ticks < budget.tuning().ticks_worth_table_threads;
  budget.arena().for_each(is_short ? 1 : std::min<std::size_t>(groups, budget.arena().threads()), work);
}

}  // namespace sumout
