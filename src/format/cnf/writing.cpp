#include "format/cnf/writing.hpp"

#include <fmt/format.h>

#include "number/big.hpp"
#include "number/text.hpp"

namespace sumout {
namespace {

// New variables that spell a binary number of at most count - 1. Factors of two are free variables.
void add_models(Formula& formula, mpz_class count) {
  assert(count >= 0);
  if (count == 0) return formula.clauses.close();
  const mp_bitcnt_t twos = mpz_scan1(count.get_mpz_t(), 0);
  for (mp_bitcnt_t i = 0; i < twos; ++i) formula.add_variable(Quantifier::summed);
  count = (count >> twos) - 1;
  std::vector<Lit> clause;  // Some higher bit is below the bound's.
  for (std::size_t bit = count == 0 ? 0 : mpz_sizeinbase(count.get_mpz_t(), 2); bit-- > 0;) {
    clause.push_back(~Lit::of(formula.add_variable(Quantifier::summed)));
    if (mpz_tstbit(count.get_mpz_t(), bit) != 0) continue;
    formula.clauses.add(clause);
    clause.pop_back();
  }
}

// Each new variable is a unit with part of the scale as its weight. The parts stay within a double's range.
void add_weighted_units(Formula& formula) {
  constexpr std::size_t kMostBytes = 200;
  Number part = 1;
  const auto flush = [&] {
    if (!part.is_one())
      formula.clauses.add({Lit::of(formula.add_variable(Quantifier::summed, std::exchange(part, 1), 1))});
  };
  for (const Number& factor : formula.scale) {
    part *= factor;
    if (part.boxed_bytes() > kMostBytes) flush();
  }
  flush();
}

}  // namespace

std::string cnf_text(Formula formula, Task task) {
  assert(formula.factors() == formula.clauses_and_xors());
  if (task.weighted) {
    add_weighted_units(formula);
  } else {
    Product<Number> scale;
    for (const Number& factor : formula.scale) scale.multiply(factor);
    add_models(formula, to_integer(scale.value()));
  }
  std::string text;
  const auto out = std::back_inserter(text);
  // No task's name says both complex and projected, but the lines themselves can.
  if (!task.complex || !task.projected) fmt::format_to(out, "c t {}\n", task.name());
  fmt::format_to(out, "p cnf {} {}\n", formula.variables(), formula.factors());
  if (task.projected) {
    text += "c p show";
    for (Var var = 0; var < formula.variables(); ++var) {
      if (!formula.is_hidden(var)) fmt::format_to(out, " {}", var + 1);
    }
    text += " 0\n";
  }
  for (std::uint32_t code = 0; task.weighted && code < formula.weights.size(); ++code) {
    if (formula.is_hidden(Lit{code}.var())) continue;
    fmt::format_to(out, "c p weight {} {} 0\n", Lit{code}.dimacs(), weight_text(formula.weights[code]));
  }
  for (std::uint32_t factor = 0; factor < formula.factors(); ++factor) {
    if (formula.is_xor(factor)) text += "x ";
    for (const Lit lit : formula.factor(factor)) fmt::format_to(out, "{} ", lit.dimacs());
    text += "0\n";
  }
  return text;
}

}  // namespace sumout
