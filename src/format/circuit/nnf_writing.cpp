#include "format/circuit/nnf_writing.hpp"

#include <algorithm>

#include "format/circuit/nnf_note.hpp"

namespace sumout {
namespace {

using Gate = Circuit::Gate;

// A circuit that needs no note is written as any compiler would write it.
void end_first_line(const NnfNote& note, NumberLines& out) {
  if (note.shown || !note.scale.empty()) write_note(note, out);
  out.end_line();
}

// d4 puts literals on arcs. So a product under a sum is an arc with its literals, which leads to the rest: to "true",
// to its one other input, or to an `a` node over several. A product within another product has an `o`
// node of its own, with just that arc. So has one that would put many literals on the arcs of many sums.
//
// As in d4's files, the root is node 1, and a node's arcs come before any arc to it. The root has just one arc, on the
// last line, so a file that is cut short cannot pass for a whole one. ddnnife fails on a root that is a constant, and
// on an `o` node over "true" alone.
class D4Writer {
 public:
  D4Writer(const Circuit& circuit, NumberLines& out)
      : circuit_(circuit), out_(out), uses_(circuit.uses()), own_(circuit.gates(), 0), rest_(circuit.gates(), 0) {}

  void write(const NnfNote& note) {
    const Gate root = circuit_.root();
    const bool is_true = root != kNone && circuit_.is_product(root) && circuit_.inputs(root).empty();
    const std::uint32_t top = ++nodes_;
    end_first_line(note, out_.word(is_true ? "a" : "o").number(top).word("0"));
    if (root == kNone) return write_false(top);
    declare_nodes();
    for (Gate gate = 0; gate < circuit_.gates(); ++gate) {
      if (uses_[gate] != 0) write_arcs(gate);
    }
    write_arc(top, root);
  }

 private:
  [[nodiscard]] bool is_literal(Gate gate) const { return gate < circuit_.literals(); }

  [[nodiscard]] bool is_too_long_to_repeat(Gate gate) const {
    constexpr std::size_t kMostRepeatedInputs = 8;
    return circuit_.is_product(gate) && uses_[gate] > 1 && circuit_.inputs(gate).size() > kMostRepeatedInputs;
  }

  std::uint32_t declare(std::string_view kind) {
    out_.word(kind).number(++nodes_).word("0").end_line();
    return nodes_;
  }

  // The last variable is on the arc, since only that tells how many there are.
  void write_false(std::uint32_t top) {
    const std::uint32_t falsity = declare("f");
    out_.number(top).number(falsity);
    if (circuit_.variables() != 0) out_.number(circuit_.variables());
    out_.word("0").end_line();
  }

  void declare_nodes() {
    std::vector<bool> needs_node(circuit_.gates());
    for (Gate gate = circuit_.gates(); gate-- > 0;) {
      if (uses_[gate] == 0) continue;
      if (needs_node[gate] || circuit_.is_sum(gate) || is_too_long_to_repeat(gate)) own_[gate] = declare("o");
      if (!circuit_.is_product(gate)) continue;
      std::size_t others = 0;
      for (const Gate input : circuit_.inputs(gate)) {
        if (is_literal(input)) continue;
        needs_node[input] = true;
        ++others;
      }
      if (others > 1) rest_[gate] = declare("a");
    }
    truth_ = declare("t");
  }

  void write_arcs(Gate gate) {
    if (circuit_.is_sum(gate)) {
      for (const Gate input : circuit_.inputs(gate)) write_arc(own_[gate], input);
      return;
    }
    if (rest_[gate] != 0) {
      for (const Gate input : circuit_.inputs(gate)) {
        if (!is_literal(input)) out_.number(rest_[gate]).number(own_[input]).word("0").end_line();
      }
    }
    if (own_[gate] != 0) write_arc(own_[gate], gate);
  }

  void write_arc(std::uint32_t from, Gate to) {
    assert(from != 0 && uses_[to] != 0);
    if (from != own_[to] && is_too_long_to_repeat(to)) return out_.number(from).number(own_[to]).word("0").end_line();
    const std::span<const Gate> factors = circuit_.is_product(to) ? circuit_.inputs(to) : std::span(&to, 1);
    const auto other = std::ranges::find_if_not(factors, [&](Gate factor) { return is_literal(factor); });
    out_.number(from).number(rest_[to] != 0 ? rest_[to] : other == factors.end() ? truth_ : own_[*other]);
    for (const Gate factor : factors) {
      if (is_literal(factor)) out_.number(Lit{factor}.dimacs());
    }
    out_.word("0").end_line();
  }

  const Circuit& circuit_;
  NumberLines& out_;
  std::vector<std::uint32_t> uses_;
  std::vector<std::uint32_t> own_;   // By gate: its `o` node, or 0.
  std::vector<std::uint32_t> rest_;  // By gate: its `a` node, or 0.
  std::uint32_t nodes_ = 0;
  std::uint32_t truth_ = 0;
};

void write_c2d(const Circuit& circuit, const NnfNote& note, NumberLines& out) {
  const std::vector<std::uint32_t> uses = circuit.uses();
  std::vector<std::uint32_t> number(circuit.gates());
  std::uint32_t nodes = 0;
  std::int64_t edges = 0;
  for (Gate gate = 0; gate < circuit.gates(); ++gate) {
    if (uses[gate] == 0) continue;
    number[gate] = nodes++;
    if (gate >= circuit.literals()) edges += std::ssize(circuit.inputs(gate));
  }
  end_first_line(note, out.word("nnf").number(std::max(nodes, 1U)).number(edges).number(circuit.variables()));
  if (nodes == 0) out.word("O 0 0").end_line();
  for (Gate gate = 0; gate < circuit.gates(); ++gate) {
    if (uses[gate] == 0) continue;
    if (gate < circuit.literals()) {
      out.word("L").number(Lit{gate}.dimacs());
    } else {
      out.word(circuit.is_sum(gate) ? "O" : "A");
      if (circuit.is_sum(gate)) out.number(circuit.decided(gate) + 1);
      out.number(std::ssize(circuit.inputs(gate)));
      for (const Gate input : circuit.inputs(gate)) out.number(number[input]);
    }
    out.end_line();
  }
}

}  // namespace

void write_nnf(const Circuit& circuit, NnfDialect dialect, const TextSink& sink, Budget& budget,
               const std::vector<Number>& scale) {
  Reservation memory(budget);
  memory.resize(circuit.bytes());
  NumberLines out(sink, budget);
  const NnfNote note{circuit.variables(), circuit.projection, scale};
  if (dialect == NnfDialect::d4) {
    D4Writer(circuit, out).write(note);
  } else {
    write_c2d(circuit, note, out);
  }
  out.flush();
}

}  // namespace sumout
