#include "formula/automaton.hpp"

#include <bit>

namespace sumout {
namespace {

// `bits` spell the layer's state, and `next_bits` that of the next.
void add_layer_as_clauses(const Automaton::Layer& layer, std::span<const Var> bits, std::span<const Var> next_bits,
                          Lists<Lit>& clauses) {
  assert(layer.values == 2);
  const auto has_bit = [](State state, std::size_t bit) { return (state >> bit & 1) != 0; };
  for (State state = 0; state < layer.states(); ++state) {
    const bool reads = layer.move(state, 0) != layer.move(state, 1);
    for (State value = 0; value < (reads ? 2 : 1); ++value) {
      const State next = layer.move(state, value);
      for (std::size_t bit = 0; bit < (next == kNone ? 1 : next_bits.size()); ++bit) {
        for (std::size_t own = 0; own < bits.size(); ++own) clauses.push(Lit::of(bits[own], !has_bit(state, own)));
        if (reads) clauses.push(Lit::of(layer.var, value == 0));
        if (next != kNone) clauses.push(Lit::of(next_bits[bit], has_bit(next, bit)));
        clauses.close();
      }
    }
  }
}

}  // namespace

std::uint32_t Automaton::width() const {
  std::uint32_t most = 1;
  for (const Layer& layer : layers) most = std::max(most, layer.states());
  return most;
}

void Automaton::add_as_clauses(Formula& formula) const {
  assert(layers.empty() || (!is_false && layers[0].states() == 1));
  if (is_false) formula.clauses.close();
  std::vector<Var> bits;
  for (std::size_t index = 0; index < layers.size(); ++index) {
    std::vector<Var> next_bits(index + 1 < layers.size() ? std::bit_width(layers[index + 1].states() - 1) : 0);
    for (Var& bit : next_bits) bit = formula.add_variable(formula.quantifiers[layers[index].var]);
    add_layer_as_clauses(layers[index], bits, next_bits, formula.clauses);
    bits = std::move(next_bits);
  }
}

void Automaton::add_as_chain(Formula& formula) const {
  if (width() <= 2 && std::ranges::all_of(layers, [](const Layer& layer) { return layer.values == 2; }))
    return add_as_clauses(formula);
  Var link = kNone;
  for (std::size_t index = 0; index < layers.size(); ++index) {
    const Layer& layer = layers[index];
    const std::uint32_t states = index + 1 < layers.size() ? layers[index + 1].states() : 1;
    const Var next = states > 1 ? formula.add_variable_with_states(states, formula.quantifiers[layer.var]) : kNone;
    const std::array inputs{layer.var, std::exchange(link, next)};
    add_transition(formula, std::span(inputs).first(inputs[1] != kNone ? 2 : 1), next, layer.moves);
  }
}

// A table has a row for each state of the output too, but the vector loops take its rows about so many times as fast.
void add_transition(Formula& formula, std::span<const Var> inputs, Var output, std::span<const State> moves) {
  constexpr std::uint32_t kMostStatesInATable = 8;
  const std::uint32_t states = output != kNone ? formula.states(output) : 1;
  if (output == kNone && std::ranges::count(moves, kNone) == 0) return;
  Lists<Lit>& scopes = states > kMostStatesInATable ? formula.transition_scopes : formula.table_scopes;
  for (const Var var : inputs) scopes.push(Lit::of(var));
  if (output != kNone) scopes.push(Lit::of(output));
  scopes.close();
  if (states > kMostStatesInATable) return formula.transition_moves.add(moves);
  for (State state = 0; state < states; ++state) {
    for (const State move : moves) formula.table_rows.push(move == state ? 1 : 0);
  }
  formula.table_rows.close();
}

}  // namespace sumout
