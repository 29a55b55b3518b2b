#include "format/circuit/nnf_meaning.hpp"

#include "base/bits.hpp"
#include "base/span_set.hpp"
#include "formula/circuit_builder.hpp"
#include "formula/size_limits.hpp"
#include "number/big.hpp"

namespace sumout {
namespace {

// The nodes that the root depends on, each after its children.
std::vector<std::uint32_t> children_first(const NnfFile& file, Diagnostics& diagnostics) {
  assert(file.root < file.nodes.size() && file.children.size() == file.nodes.size());
  enum class Seen : std::uint8_t { never, on_path, done };
  diagnostics.intake().keep_growing(3 * sizeof(std::uint32_t) * file.nodes.size());
  std::vector<Seen> seen(file.nodes.size(), Seen::never);
  std::vector<std::pair<std::uint32_t, std::uint32_t>> path{{file.root, 0}};
  std::vector<std::uint32_t> order;
  while (!path.empty()) {
    auto& [node, next] = path.back();
    seen[node] = Seen::on_path;
    if (next == file.children[node].size()) {
      seen[node] = Seen::done;
      order.push_back(node);
      path.pop_back();
      continue;
    }
    const std::uint32_t child = file.children[node][next++];
    if (seen[child] == Seen::on_path) diagnostics.fail(file.nodes[child].line, "this node lies on a cycle");
    if (seen[child] == Seen::never) path.emplace_back(child, 0);
  }
  return order;
}

// Sets are of *ranks*, which number the variables as they are met. Those under one node then lie close together.
class Smoother {
 public:
  Smoother(const NnfFile& file, Diagnostics& diagnostics)
      : file_(file), diagnostics_(diagnostics), builder_(file.variables, budget_), ranks_(file.variables, kNone) {}

  Circuit run() && {
    const std::vector<std::uint32_t> order = children_first(file_, diagnostics_);
    diagnostics_.intake().keep((sizeof(Part) + sizeof(std::uint32_t)) * file_.nodes.size());
    parts_.resize(file_.nodes.size());
    std::vector<std::uint32_t> waiting(file_.nodes.size(), 0);
    for (const std::uint32_t node : order) {
      for (const std::uint32_t child : file_.children[node]) ++waiting[child];
    }
    Reservation memory(budget_);
    std::uint64_t bytes = 0;
    for (const std::uint32_t node : order) {
      parts_[node] = file_.nodes[node].is_or ? disjunction(node) : conjunction(node);
      if (bytes += parts_[node].bytes(); bytes > memory.bytes()) memory.resize(bytes + bytes / 8);
      for (const std::uint32_t child : file_.children[node]) {
        ticks_.spend(20 + parts_[child].bytes());
        if (--waiting[child] == 0) bytes -= std::exchange(parts_[child], {}).bytes();
      }
    }
    return std::move(builder_).finish(parts_[file_.root].gate);
  }

 private:
  using Gate = Circuit::Gate;

  struct Part {
    Gate gate = kNone;
    SpanSet variables;
    SpanSet implied;  // The literals that hold in all its models.

    [[nodiscard]] std::size_t bytes() const { return variables.bytes() + implied.bytes(); }
  };

  Lit ranked(Lit lit) {
    if (ranks_[lit.var()] == kNone) {
      ranks_[lit.var()] = static_cast<Var>(by_rank_.size());
      by_rank_.push_back(lit.var());
    }
    return Lit::of(ranks_[lit.var()], lit.positive());
  }

  Part conjunction(std::uint32_t node) {
    Part result;
    const auto refuse_if = [&](std::optional<std::uint32_t> shared) {
      if (!shared) return;
      diagnostics_.fail(file_.nodes[node].line,
                        "the circuit is not decomposable: two parts of this conjunction have variable {}",
                        by_rank_[*shared] + 1);
    };
    factors_.clear();
    for (const std::uint32_t child : file_.children[node]) {
      refuse_if(result.variables.unite(parts_[child].variables));
      result.implied.unite(parts_[child].implied);
      factors_.push_back(parts_[child].gate);
    }
    for (const Lit lit : file_.literals[node]) {
      refuse_if(result.variables.insert(ranked(lit).var()));
      result.implied.insert(ranked(lit).code);
      factors_.push_back(Circuit::literal(lit));
    }
    result.gate = builder_.product(factors_);
    return result.gate == kNone ? Part() : result;
  }

  Part disjunction(std::uint32_t node) {
    std::vector<const Part*> options;
    for (const std::uint32_t child : file_.children[node]) {
      if (parts_[child].gate != kNone) options.push_back(&parts_[child]);
    }
    return options.empty() ? Part() : decision(options, node, 0);
  }

  // More than two options are split by a variable that all of them fix, and so on.
  Part decision(std::span<const Part*> options, std::uint32_t node, int depth) {
    if (options.size() == 1) return *options[0];
    if (depth == kMaxDecisionDepth)
      diagnostics_.fail(file_.nodes[node].line, "one disjunction may decide at most {} variables in a row", depth);
    const Lit split = splitting_literal(options, node);
    const std::size_t size = std::partition(options.begin(), options.end(),
                                            [&](const Part* each) { return each->implied.has(split.code); }) -
                             options.begin();
    assert(size > 0 && size < options.size());
    Part result = decision(options.first(size), node, depth + 1);
    const Part other = decision(options.subspan(size), node, depth + 1);
    const Gate first = padded(result, other.variables);
    result.gate = builder_.sum(by_rank_[split.var()], first, padded(other, result.variables));
    result.variables.unite(other.variables);
    result.implied.intersect(other.implied);
    return result;
  }

  Lit splitting_literal(std::span<const Part*> options, std::uint32_t node) {
    constexpr std::uint64_t kPositive = 0x5555555555555555;
    const SpanSet& first = options[0]->implied;
    for (std::uint32_t index = first.first(); index < first.end(); ++index) {
      std::uint64_t fixed_in_all = kPositive;
      std::uint64_t in_any = 0;
      for (const Part* option : options) {
        const std::uint64_t bits = option->implied.word(index);
        fixed_in_all &= bits | bits >> 1;
        in_any |= bits;
      }
      ticks_.spend(options.size());
      if (const std::uint64_t found = fixed_in_all & in_any & in_any >> 1)
        return {64 * index + std::countr_zero(found)};
    }
    diagnostics_.fail(file_.nodes[node].line,
                      "no variable decides between the parts of this disjunction, so they may share models");
  }

  // The part, with both values of the variables that it lacks. They come in groups, which other parts can share.
  Gate padded(const Part& part, const SpanSet& wanted) {
    assert(part.gate != kNone);
    factors_.assign(1, part.gate);
    std::vector<Gate> group;
    for (std::uint32_t index = wanted.first(); index < wanted.end(); ++index) {
      group.clear();
      for_each_bit(wanted.word(index) & ~part.variables.word(index),
                   [&](int bit) { group.push_back(builder_.either(by_rank_[64 * index + bit])); });
      if (!group.empty()) factors_.push_back(builder_.product(group));
    }
    return builder_.product(factors_);
  }

  const NnfFile& file_;
  Diagnostics& diagnostics_;
  Budget& budget_ = diagnostics_.intake().budget();
  Ticks ticks_{budget_};
  CircuitBuilder builder_;
  std::vector<Var> ranks_;
  std::vector<Var> by_rank_;
  std::vector<Part> parts_;  // By node, while a parent still needs it.
  std::vector<Gate> factors_;
};

void adopt(const NnfNote& note, ProblemAccess::Data& data) {
  data.formula.scale = note.scale;
  data.task = {.weighted = !std::ranges::all_of(note.scale, is_natural),
               .projected = note.shown.has_value(),
               .complex = std::ranges::any_of(note.scale, &Number::is_complex)};
  if (!note.shown) return;
  std::ranges::fill(data.formula.quantifiers, Quantifier::existential);
  for (const Var var : *note.shown) data.formula.quantifiers[var] = Quantifier::summed;
}

}  // namespace

ProblemAccess::Data interpret_nnf(const NnfFile& file, Diagnostics& diagnostics) {
  diagnostics.intake().keep(file.variables * (2 * sizeof(Number) + sizeof(Quantifier) + 2 * sizeof(Var)));
  ProblemAccess::Data data{Formula(file.variables), {}, Format::nnf};
  Circuit circuit = Smoother(file, diagnostics).run();
  if (file.note) {
    circuit.projection = file.note->shown;
    adopt(*file.note, data);
  }
  data.circuit = std::make_shared<const Circuit>(std::move(circuit));
  return data;
}

}  // namespace sumout
