#include "formula/adders.hpp"

#include "number/big.hpp"

namespace sumout {
namespace {

class Gates {
 public:
  explicit Gates(Formula& formula) : formula_(formula) {}

  Lit constant(bool value) {
    if (truth_.code == kNone) formula_.clauses.add({truth_ = Lit::of(formula_.add_variable(Quantifier::summed))});
    return truth_ ^ !value;
  }
  Lit both(Lit a, Lit b) {
    const Lit out = output({a, b});
    formula_.clauses.add({~out, a});
    formula_.clauses.add({~out, b});
    formula_.clauses.add({out, ~a, ~b});
    return out;
  }
  Lit majority(Lit a, Lit b, Lit c) {
    const Lit out = output({a, b, c});
    for (const bool flip : {false, true}) {
      for (const auto& [x, y] : {std::pair(a, b), std::pair(a, c), std::pair(b, c)})
        formula_.clauses.add({out ^ !flip, x ^ flip, y ^ flip});
    }
    return out;
  }
  Lit parity(std::initializer_list<Lit> inputs) {
    const Lit out = output(inputs);
    formula_.xors.push(~out);
    formula_.xors.add(inputs);
    return out;
  }
  // Whether the number with these bits, the lowest first, is at least the bound, which has no more bits.
  Lit at_least(std::span<const Lit> bits, const mpz_class& bound) {
    Lit so_far = constant(true);
    for (std::size_t bit = 0; bit < bits.size(); ++bit)
      so_far = mpz_tstbit(bound.get_mpz_t(), bit) != 0 ? both(bits[bit], so_far) : ~both(~bits[bit], ~so_far);
    return so_far;
  }

 private:
  // It has the lowest rank among the inputs that are not constant.
  Lit output(std::initializer_list<Lit> inputs) {
    const auto rank = [&](Lit lit) {
      return lit.var() == truth_.var() ? INT32_MAX : rank_of(formula_.quantifiers[lit.var()]);
    };
    return Lit::of(formula_.add_variable(formula_.quantifiers[std::ranges::min_element(inputs, {}, rank)->var()]));
  }

  Formula& formula_;
  Lit truth_{kNone};
};

}  // namespace

// Each column of bits is added up along the order, with its carries in their places. So a plan can follow that order.
void add_as_adders(const Linear& normal, std::span<const std::uint32_t> place, Formula& formula, Budget& budget) {
  constexpr std::size_t kBytesForABit = 600;
  assert(!normal.terms().empty());
  const mpz_class total = to_integer(normal.total());
  using Bit = std::pair<std::uint32_t, Lit>;  // With its place.
  std::vector<std::vector<Bit>> columns(mpz_sizeinbase(total.get_mpz_t(), 2));
  Reservation memory(budget);
  for (std::size_t term = 0; term < normal.terms().size(); ++term) {
    const mpz_class coefficient = to_integer(normal.coefficients[term]);
    memory.resize(memory.bytes() + kBytesForABit * mpz_popcount(coefficient.get_mpz_t()));
    for (mp_bitcnt_t bit = 0; (bit = mpz_scan1(coefficient.get_mpz_t(), bit)) < columns.size(); ++bit)
      columns[bit].emplace_back(place[normal.literals[term].var()], normal.literals[term]);
  }
  Gates gates(formula);
  std::vector<Lit> sum;
  for (std::size_t index = 0; index < columns.size(); ++index) {
    budget.check();
    std::vector<Bit>& column = columns[index];
    std::ranges::stable_sort(column, {}, &Bit::first);
    Lit so_far = column.empty() ? gates.constant(false) : column[0].second;
    for (std::size_t next = 1; next < column.size(); next += 2) {
      const Lit a = column[next].second;
      const bool is_full = next + 1 < column.size();
      const Bit& last = column[is_full ? next + 1 : next];
      // The total has no further bit, so no carry leaves the last column.
      if (index + 1 < columns.size())
        columns[index + 1].emplace_back(last.first,
                                        is_full ? gates.majority(so_far, a, last.second) : gates.both(so_far, a));
      so_far = is_full ? gates.parity({so_far, a, last.second}) : gates.parity({so_far, a});
    }
    sum.push_back(so_far);
  }
  Lit is_inside = gates.at_least(sum, to_integer(normal.least));
  if (const mpz_class most = to_integer(normal.most); most < total)
    is_inside = gates.both(is_inside, ~gates.at_least(sum, most + 1));
  if (normal.is_reified()) return formula.xors.add({~is_inside, normal.condition()});
  formula.clauses.add({is_inside ^ (normal.sense == Linear::Sense::outside)});
}

}  // namespace sumout
