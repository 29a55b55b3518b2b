#include "method/enumeration/cube_sum.hpp"

namespace sumout::enumeration {

CubeSum::CubeSum(const Formula& formula, const Context& context) {
  const Arithmetic arithmetic = context.arithmetic;
  if (context.purpose != Purpose::count) circuit_.emplace(formula.variables());
  for (Var var = 0; var < formula.variables(); ++var) {
    if (formula.is_hidden(var)) continue;
    const RoundedCount if_true = RoundedCount::of_weight(formula.weight(Lit::of(var)), arithmetic);
    const RoundedCount if_false = RoundedCount::of_weight(formula.weight(~Lit::of(var)), arithmetic);
    shown_.push_back({var, if_true, if_false, if_true + if_false});
  }
}

void CubeSum::add(const Witness& witness, Ticks& ticks) {
  assert(witness.is_model());
  if (circuit_) {
    add_gate(witness, ticks);
  } else {
    add_weight(witness, ticks);
  }
  ++cubes_;
}

void CubeSum::add_weight(const Witness& witness, Ticks& ticks) {
  RoundedCount sum{1};
  std::size_t work = 50 + 3 * shown_.size();
  for (const auto& [var, if_true, if_false, if_free] : shown_) {
    const RoundedCount& weight = witness.is_free(var)                   ? if_free
                                 : witness.true_literal(var).positive() ? if_true
                                                                        : if_false;
    if (weight.is_one()) continue;
    sum *= weight;
    work += sum.value.is_boxed() ? 300 + sum.value.boxed_bytes() : 10;
  }
  const auto carries = static_cast<std::size_t>(std::countr_one(cubes_));
  for (std::size_t i = 0; i < carries; ++i) sum += std::exchange(sums_[i], {});
  if (carries == sums_.size()) sums_.emplace_back();
  sums_[carries] = std::move(sum);
  ticks.spend(work);
}

// A cube is a product of blocks of variables. It differs little from the cube before it, so they share most blocks.
void CubeSum::add_gate(const Witness& witness, Ticks& ticks) {
  constexpr std::size_t kBlockSize = 16;
  if (circuit_->is_full()) ticks.budget().out_of_memory();
  blocks_.resize((shown_.size() + kBlockSize - 1) / kBlockSize);
  std::array<Circuit::Gate, kBlockSize> leaves;
  for (std::size_t block = 0; block < blocks_.size(); ++block) {
    const std::span inputs = std::span(leaves).first(std::min(kBlockSize, shown_.size() - block * kBlockSize));
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      const Var var = shown_[block * kBlockSize + i].var;
      inputs[i] = witness.is_free(var) ? circuit_->either(var) : Circuit::literal(witness.true_literal(var));
    }
    if (cubes_ == 0 || !std::ranges::equal(inputs, circuit_->inputs(blocks_[block])))
      blocks_[block] = circuit_->add_product(inputs);
  }
  cube_gates_.push_back(circuit_->add_product(blocks_));
  ticks.spend(100 + 5 * shown_.size());
}

// The cubes are added in a balanced tree. Its sums decide no one variable, but an evaluator only needs them disjoint.
std::shared_ptr<const Evaluator> CubeSum::take_evaluator() {
  assert(circuit_ && cube_gates_.size() == cubes_);
  if (cubes_ == 0) return nullptr;
  for (std::size_t i = 0; i + 1 < cube_gates_.size(); i += 2)
    cube_gates_.push_back(circuit_->add_sum(0, cube_gates_[i], cube_gates_[i + 1]));
  circuit_->set_root(cube_gates_.back());
  return circuit_evaluator(std::move(*circuit_), 0, {0, static_cast<std::uint64_t>(std::bit_width(cubes_))});
}

RoundedCount CubeSum::total() const {
  RoundedCount total{0};
  for (const RoundedCount& sum : sums_) total += sum;
  return total;
}

}  // namespace sumout::enumeration
