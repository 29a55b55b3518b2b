#include "evaluate/batch.hpp"

#include <atomic>
#include <numbers>

#include "control/parallel.hpp"
#include "control/tuning.hpp"
#include "evaluate/batch_lanes.hpp"

namespace sumout {
namespace {

using batch::kLanes;
using batch::Plain;
using batch::Ranged;

// All derivatives are 0 at the start, and those of the steps are 0 again at the end.
template <class Value>
[[gnu::always_inline]] inline void both_passes(std::span<const BatchCircuit::Step> steps, std::size_t first,
                                               Value* values, Value* derivatives) {
  for (std::size_t index = 0; index < steps.size(); ++index) {
    const auto [a, b, c, d] = steps[index].in;
    values[first + index].set_to(values[a], values[b], values[c], values[d]);
  }
  const std::size_t zero = first - 2;
  const std::size_t one = first - 1;
  derivatives[first + steps.size() - 1] = values[one];
  for (std::size_t index = steps.size(); index-- > 0;) {
    const auto [a, b, c, d] = steps[index].in;
    Value own{};
    own.set_to(derivatives[first + index]);
    derivatives[first + index].set_to(values[zero]);
    derivatives[a].add_product(own, values[b]);
    if (b != one) derivatives[b].add_product(own, values[a]);
    if (c == zero) continue;
    derivatives[c].add_product(own, values[d]);
    if (d != one) derivatives[d].add_product(own, values[c]);
  }
}

#ifdef __x86_64__
template <class Value>
[[gnu::target("avx2")]] void both_passes_by_avx2(std::span<const BatchCircuit::Step> steps, std::size_t first,
                                                 Value* values, Value* derivatives) {
  both_passes(steps, first, values, derivatives);
}
#endif

}  // namespace

// A product that only one sum uses gets no step for its last multiplication.
BatchCircuit::BatchCircuit(const Circuit& circuit) : literals_(circuit.literals()) {
  const std::uint32_t zero = literals_;
  const std::uint32_t one = literals_ + 1;
  const std::vector<std::uint32_t> uses = circuit.uses();
  using Factors = std::array<std::uint32_t, 2>;
  std::vector<Factors> factors(circuit.gates());
  const auto add_step = [&](Factors first, Factors second) {
    steps_.push_back({{first[0], first[1], second[0], second[1]}});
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

// For one thread. A group that is short of members repeats its last.
template <class Value>
class BatchCircuit::Worker {
 public:
  Worker(const BatchCircuit& circuit, const Members& members, Budget& budget)
      : circuit_(circuit),
        members_(members),
        first_step_(circuit.literals_ + 2),
        memory_(budget),
        may_use_avx2_(budget.tuning().instruction_set >= 2) {
    const std::size_t size = first_step_ + circuit.steps_.size();
    memory_.resize(2 * sizeof(Value) * size + 2 * sizeof(Plain) * first_step_);
    values_.resize(size);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      values_[first_step_ - 2].set(lane, 0);
      values_[first_step_ - 1].set(lane, 1);
    }
    derivatives_.assign(size, values_[first_step_ - 2]);
    weights_.resize(kLanes * circuit.literals_);
    divisors_.resize(kLanes * circuit.variables_.size());
  }

  // Returns false, and writes nothing, if plain doubles do not suffice.
  bool run(std::size_t first_member) {
    const std::size_t size = std::min(kLanes, members_.logs.size() - first_member);
    for (std::size_t lane = 0; lane < kLanes; ++lane) load(lane, first_member + std::min(lane, size - 1));
    std::fill_n(derivatives_.begin(), first_step_, values_[first_step_ - 2]);
    run_passes();
    for (std::size_t lane = 0; lane < size; ++lane) {
      if (!is_in_range(lane)) return false;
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
  static constexpr bool kIsPlain = std::is_same_v<Value, Plain>;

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
      const double sum = kIsPlain ? weights[code] + weights[code + 1] : 1;
      const double factor = 1 / (*divisor++ = std::clamp(sum, kLeastDivisor, 1 / kLeastDivisor));
      const bool is_usable = sum <= 1 / kLeastDivisor;  // Otherwise the count is taken as 0, which is out of range.
      values_[code].set(lane, is_usable ? factor * weights[code] : 0);
      values_[code + 1].set(lane, is_usable ? factor * weights[code + 1] : 0);
    }
  }

  void run_passes() {
#ifdef __x86_64__
    if (may_use_avx2_ && __builtin_cpu_supports("avx2"))
      return both_passes_by_avx2(std::span(circuit_.steps_), first_step_, values_.data(), derivatives_.data());
#endif
    both_passes(std::span(circuit_.steps_), first_step_, values_.data(), derivatives_.data());
  }

  // No value and no derivative is above 1. So beside such a count, whatever has underflowed is negligible.
  [[nodiscard]] bool is_in_range(std::size_t lane) const {
    constexpr double kLeastPlainCount = 0x1p-700;
    if constexpr (kIsPlain) return values_.back().get(lane) >= kLeastPlainCount;
    return true;
  }

  double read_off(std::size_t lane, std::span<double> gradient) const {
    const Value& root = values_.back();
    if constexpr (kIsPlain) {
      const double* divisor = divisors_.data() + lane * circuit_.variables_.size();
      double log = std::log(root.get(lane));
      double product = 1;
      for (const Var var : circuit_.variables_) {
        const double factor = 1 / (root.get(lane) * *divisor);
        for (const Lit lit : {Lit::of(var), ~Lit::of(var)})
          gradient[lit.code] = derivatives_[lit.code].get(lane) * factor;
        product *= *divisor++;
        if (product < kLeastDivisor || product > 1 / kLeastDivisor) log += std::log(std::exchange(product, 1));
      }
      return log + std::log(product);
    } else {
      constexpr double kBeyondDoubles = 2200;
      if (root.is_zero(lane)) return -HUGE_VAL;
      for (const Var var : circuit_.variables_) {
        for (const Lit lit : {Lit::of(var), ~Lit::of(var)}) {
          const Value& own = derivatives_[lit.code];
          const double power =
              std::clamp(own.exponent_of(lane) - root.exponent_of(lane), -kBeyondDoubles, kBeyondDoubles);
          gradient[lit.code] = std::ldexp(own.mantissa_of(lane) / root.mantissa_of(lane), static_cast<int>(power));
        }
      }
      return std::log(root.mantissa_of(lane)) + std::numbers::ln2 * root.exponent_of(lane);
    }
  }

  static constexpr double kLeastDivisor = 0x1p-200;

  const BatchCircuit& circuit_;
  const Members& members_;
  std::size_t first_step_;
  Reservation memory_;
  [[maybe_unused]] bool may_use_avx2_;
  std::vector<Value> values_;
  std::vector<Value> derivatives_;
  std::vector<double> weights_;   // By lane and literal.
  std::vector<double> divisors_;  // By lane and variable.
};

// Which kind of value a group gets depends on its members alone, and so the result does not depend on the threads.
void BatchCircuit::run(const Members& members, int threads, Budget& budget) const {
  constexpr double kTicksForAStep = 10;
  const std::size_t groups = (members.logs.size() + kLanes - 1) / kLanes;
  std::atomic<std::size_t> next_group = 0;
  const auto work = [&](std::size_t /*thread*/) {
    Worker<Plain> plain(*this, members, budget);
    std::optional<Worker<Ranged>> ranged;
    for (std::size_t group = 0; (group = next_group++) < groups;) {
      budget.progress("batch: {} of {} members", group * kLanes, members.logs.size());
      if (plain.run(group * kLanes)) continue;
      if (!ranged) ranged.emplace(*this, members, budget);
      ranged->run(group * kLanes);
    }
  };
  const double ticks = kTicksForAStep * static_cast<double>(groups * (steps_.size() + 4 * std::size_t{literals_}));
  if (threads == 1 || groups == 1 || ticks < budget.tuning().ticks_worth_table_threads) return work(0);
  with_threads(threads, [&](int granted) { parallel_for(granted, work); });
}

}  // namespace sumout
