#include "check/weighing.hpp"

#include "base/span_set.hpp"
#include "control/ticks.hpp"
#include "number/big.hpp"
#include "sumout/error.hpp"

namespace sumout::checking {
namespace {

struct ComplexInteger {
  mpz_class real;
  mpz_class imaginary;

  void operator+=(const ComplexInteger& other) {
    real += other.real;
    if (other.imaginary != 0) imaginary += other.imaginary;
  }
  void operator*=(const ComplexInteger& other) {
    if (imaginary == 0 && other.imaginary == 0) {
      real *= other.real;
      return;
    }
    const mpz_class cross = real * other.imaginary + imaginary * other.real;
    real = real * other.real - imaginary * other.imaginary;
    imaginary = cross;
  }
};

bool is_unit(const ComplexInteger& value) { return value.real == 1 && value.imaginary == 0; }
bool is_unit(const mpf_class& value) { return value == 1; }
std::size_t limbs_of(const ComplexInteger& value) {
  return mpz_size(value.real.get_mpz_t()) + mpz_size(value.imaginary.get_mpz_t());
}
std::size_t limbs_of(const mpf_class& value) { return value.get_prec() / GMP_NUMB_BITS + 2; }

// A node's value is its count over its own variables. Where a sum's input lacks some of them, they are free.
template <class Value>
class Weighing {
 public:
  // The weights are by literal code.
  Weighing(const Formula& formula, const ProofGraph& graph, std::vector<Value> weights, Value one, Budget& budget)
      : formula_(formula),
        graph_(graph),
        weights_(std::move(weights)),
        one_(std::move(one)),
        ticks_(budget),
        ranks_(formula.variables(), kNone) {
    for (const Value& weight : weights_) is_unit_.push_back(is_unit(weight));
  }

  Value count(const std::string& name) {
    std::uint64_t bytes = (sizeof(parts_[0]) + sizeof(std::uint32_t)) * graph_.nodes.size();
    Reservation memory(ticks_.budget());
    memory.resize(bytes);
    parts_.resize(graph_.nodes.size());
    std::vector<std::uint32_t> waiting(graph_.nodes.size(), 0);
    for (const int input : graph_.inputs.items()) {
      if (graph_.is_node(input)) ++waiting[graph_.node_of(input)];
    }
    for (std::uint32_t node = 0; node < graph_.nodes.size(); ++node) {
      parts_[node] =
          std::make_unique<Part>(graph_.nodes[node].kind == ProofGraph::Kind::sum ? sum(node) : product(node, name));
      if (bytes += parts_[node]->bytes(); bytes > memory.bytes()) memory.resize(bytes + bytes / 8);
      ticks_.spend((graph_.inputs[node].size() + 1) * parts_[node]->bytes());
      for (const int input : graph_.inputs[node]) {
        if (graph_.is_node(input) && --waiting[graph_.node_of(input)] == 0)
          bytes -= std::exchange(parts_[graph_.node_of(input)], nullptr)->bytes();
      }
    }
    SpanSet all;
    for (Var var = 0; var < formula_.variables(); ++var) all.insert(rank_of(var));
    return widened(*parts_.back(), all);
  }

 private:
  struct Part {
    Value value;
    SpanSet variables;  // By rank: numbered as they are met, so that those of one node lie close together.

    [[nodiscard]] std::size_t bytes() const {
      return sizeof(Part) + 32 + sizeof(mp_limb_t) * limbs_of(value) + variables.bytes();
    }
  };

  std::uint32_t rank_of(Var var) {
    if (ranks_[var] != kNone) return ranks_[var];
    Value total = weights_[Lit::of(var).code];
    if (!formula_.is_hidden(var)) total += weights_[(~Lit::of(var)).code];
    totals_.push_back(std::move(total));
    by_rank_.push_back(var);
    return ranks_[var] = static_cast<std::uint32_t>(by_rank_.size() - 1);
  }

  // Returns the rank of a variable that the part had already.
  std::optional<std::uint32_t> multiply(Part& part, int input) {
    if (graph_.is_node(input)) {
      assert(parts_[graph_.node_of(input)] != nullptr);
      const Part& other = *parts_[graph_.node_of(input)];
      part.value *= other.value;
      return part.variables.unite(other.variables);
    }
    const Lit lit = Lit::from_dimacs(input);
    if (!is_unit_[lit.code]) part.value *= weights_[lit.code];
    return part.variables.insert(rank_of(lit.var()));
  }

  Part product(std::uint32_t node, const std::string& name) {
    Part result{one_, {}};
    const std::span<const int> inputs = graph_.inputs[node];
    for (auto input = inputs.rbegin(); input != inputs.rend(); ++input) {  // Nodes mostly come last, and are widest.
      if (const std::optional<std::uint32_t> shared = multiply(result, *input)) {
        throw Rejected(fmt::format("{}:{}: two inputs of this node have variable {}", name, graph_.nodes[node].line,
                                   by_rank_[*shared] + 1));
      }
    }
    return result;
  }

  Part sum(std::uint32_t node) {
    assert(graph_.inputs[node].size() == 2);
    std::array<std::optional<Part>, 2> literals;
    std::array<const Part*, 2> inputs{};
    SpanSet variables;
    for (std::size_t i = 0; i < 2; ++i) {
      const int input = graph_.inputs[node][i];
      if (graph_.is_node(input)) {
        inputs[i] = parts_[graph_.node_of(input)].get();
      } else {
        Part& literal = literals[i].emplace(Part{one_, {}});
        multiply(literal, input);
        inputs[i] = &literal;
      }
      variables.unite(inputs[i]->variables);
    }
    Value value = widened(*inputs[0], variables);
    value += widened(*inputs[1], variables);
    return {std::move(value), std::move(variables)};
  }

  Value widened(const Part& part, const SpanSet& variables) {
    Value value = part.value;
    variables.for_each_beyond(part.variables, [&](std::uint32_t rank) {
      value *= totals_[rank];
      ticks_.spend(20 + limbs_of(value));
    });
    return value;
  }

  const Formula& formula_;
  const ProofGraph& graph_;
  std::vector<Value> weights_;
  std::vector<bool> is_unit_;
  Value one_;
  Ticks ticks_;
  std::vector<std::uint32_t> ranks_;
  std::vector<Var> by_rank_;
  std::vector<Value> totals_;                 // By rank: what a free variable weighs.
  std::vector<std::unique_ptr<Part>> parts_;  // By node, while another still needs it.
};

// Over a common denominator, which it multiplies into `divisor`.
void add_as_integers(std::span<const Number> numbers, std::vector<ComplexInteger>& integers, mpz_class& divisor) {
  mpz_class common = 1;
  for (const Number& number : numbers) common = mpz_class(lcm(common, denominator(number)));
  for (const Number& number : numbers)
    integers.push_back(
        {mpz_class(to_rational(number.real()) * common), mpz_class(to_rational(number.imaginary()) * common)});
  divisor *= common;
}

}  // namespace

Number exact_count(const Formula& formula, const ProofGraph& graph, const std::string& name, Budget& budget) {
  mpz_class divisor = 1;
  std::vector<ComplexInteger> weights;
  std::vector<ComplexInteger> scale;
  for (std::size_t code = 0; code < formula.weights.size(); code += 2) {
    budget.check();
    add_as_integers(std::span(formula.weights).subspan(code, 2), weights, divisor);
  }
  for (const Number& factor : formula.scale) add_as_integers({&factor, 1}, scale, divisor);
  ComplexInteger count = Weighing<ComplexInteger>(formula, graph, std::move(weights), {1, 0}, budget).count(name);
  for (const ComplexInteger& factor : scale) count *= factor;
  const auto part = [&](const mpz_class& numerator) { return from_rational(mpq_class(numerator) / divisor); };
  return Number::complex(part(count.real), part(count.imaginary));
}

Number rounded_count(const Formula& formula, const ProofGraph& graph, int bits, const std::string& name,
                     Budget& budget) {
  assert(std::ranges::all_of(formula.weights, &Number::is_nonnegative));
  // Nothing cancels, so the errors of one model's roundings add up, and there are far fewer than 2^64 of those.
  const mp_bitcnt_t precision = bits + 64;
  std::vector<mpf_class> weights;
  weights.reserve(formula.weights.size());
  for (const Number& weight : formula.weights) weights.emplace_back(to_rational(weight), precision);
  mpf_class count =
      Weighing<mpf_class>(formula, graph, std::move(weights), mpf_class(1, precision), budget).count(name);
  for (const Number& factor : formula.scale) count *= mpf_class(to_rational(factor), precision);
  return from_rational(mpq_class(count));
}

}  // namespace sumout::checking
