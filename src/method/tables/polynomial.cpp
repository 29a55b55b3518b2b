// Counts a formula that is one linear constraint. The weights of its sums are the coefficients of a polynomial, which
// is a product with one factor for each term. That is the pass on long integers, with the terms paired up in a tree.
#include <deque>

#include "method/method.hpp"
#include "number/big.hpp"

namespace sumout {
namespace {

constexpr double kTicksForALimb = 150;  // Of a product.

// Only the sums up to this one need their own coefficients. The others are what is left of all.
Number highest_needed(const Linear& normal) { return normal.most < normal.total() ? normal.most : normal.least - 1; }

// It is infinite unless the formula is one constraint, its weights are whole, and its sums are few enough.
double polynomial_ticks(const Formula& formula) {
  constexpr double kMostLimbs = 1 << 25;
  const bool is_one_sum = formula.factors() == 1 && formula.linears.size() == 1 && !formula.linears[0].is_reified();
  const auto is_whole = [](const Number& weight) {
    return weight.is_exact() && !weight.is_zero() && is_natural(weight);
  };
  if (!is_one_sum || !formula.is_boolean() || has_hidden(formula) || !std::ranges::all_of(formula.weights, is_whole))
    return HUGE_VAL;
  const Linear normal = normal_form(formula.linears[0]);
  if (normal.literals.size() != formula.variables() || normal.literals.empty() || normal.most < normal.least ||
      !highest_needed(normal).is_small())
    return HUGE_VAL;
  double bits = GMP_NUMB_BITS;
  for (Var var = 0; var < formula.variables(); ++var)
    bits += static_cast<double>((formula.free_weight(var) - 1).magnitude());
  const double length = highest_needed(normal).to_double() + 2;
  double limbs = length * bits / GMP_NUMB_BITS;
  for (const Number& power : normal.coefficients) limbs += power.is_small() ? std::min(power.to_double(), length) : 0;
  return limbs <= kMostLimbs ? kTicksForALimb * limbs : HUGE_VAL;
}

// The coefficients lie side by side in one long integer, so that one multiplication of integers multiplies two
// polynomials (Kronecker's substitution).
struct Polynomial {
  // The same coefficients in wider slots, and no more than so many.
  [[nodiscard]] Number spread(std::size_t wider, std::size_t most) const {
    const mpz_class given = to_integer(packed);
    const std::span<const mp_limb_t> limbs(mpz_limbs_read(given.get_mpz_t()), mpz_size(given.get_mpz_t()));
    const std::size_t size = wider * std::min(most, limbs.size() / slot + 1);
    mpz_class result;
    mp_limb_t* const target = mpz_limbs_write(result.get_mpz_t(), static_cast<mp_size_t>(size));
    std::fill_n(target, size, 0);
    for (std::size_t from = 0, to = 0; from < limbs.size() && to < size; from += slot, to += wider)
      std::copy_n(&limbs[from], std::min(slot, limbs.size() - from), target + to);
    mpz_limbs_finish(result.get_mpz_t(), static_cast<mp_size_t>(size));
    return from_integer(std::move(result));
  }

  // Of the first so many coefficients. It fits a slot, so it is the remainder by one less than a slot's range.
  [[nodiscard]] Number sum_of_first(std::size_t count) const {
    mpz_class low;
    mpz_fdiv_r_2exp(low.get_mpz_t(), to_integer(packed).get_mpz_t(), count * slot * GMP_NUMB_BITS);
    return from_integer(low % ((mpz_class(1) << slot * GMP_NUMB_BITS) - 1));
  }

  static std::size_t slot_for(const Number& total) {
    return static_cast<std::size_t>(total.magnitude()) / GMP_NUMB_BITS + 1;
  }

  Number packed;
  std::size_t slot;  // In limbs.
  Number total;      // Of all the coefficients, with those that have been dropped.
};

class PolynomialRun final : public Run {
 public:
  PolynomialRun(const Formula& formula, Budget& budget)
      : linear_(normal_form(formula.linears[0])),
        length_(std::max<std::int64_t>(highest_needed(linear_).word(), 0) + 1),
        memory_(budget) {
    constexpr double kCopiesInAProduct = 12;
    predicted_ = polynomial_ticks(formula);
    memory_.resize(static_cast<std::uint64_t>(kCopiesInAProduct * sizeof(mp_limb_t) * predicted_ / kTicksForALimb));
    for (std::size_t term = 0; term < linear_.literals.size(); ++term) {
      const Lit lit = linear_.literals[term];
      const Number total = formula.free_weight(lit.var());
      const std::size_t slot = Polynomial::slot_for(total + 1);
      const Number& power = linear_.coefficients[term];
      const Number high = power < Number(static_cast<std::int64_t>(length_))
                              ? from_integer(to_integer(formula.weight(lit)) << power.word() * slot * GMP_NUMB_BITS)
                              : 0;
      factors_.push_back({high + formula.weight(~lit), slot, total});
    }
  }

  [[nodiscard]] double progress() const override { return std::min(done_ / predicted_, 0.9); }

  Counted count() override {
    const Polynomial& all = factors_.front();
    const Number up_to_most = linear_.most < linear_.total() ? all.sum_of_first(linear_.most.word() + 1) : all.total;
    const Number inside = up_to_most - all.sum_of_first(linear_.least.word());
    return {{linear_.sense == Linear::Sense::inside ? inside : all.total - inside}};
  }

 private:
  // Products go to the back, so that factors of like size meet.
  bool resume(Ticks& ticks) override {
    for (; factors_.size() > 1; factors_.erase(factors_.begin(), factors_.begin() + 2)) {
      if (ticks.exhausted()) return false;
      const Number total = factors_[0].total * factors_[1].total;
      const std::size_t slot = Polynomial::slot_for(total + 1);
      Number product = factors_[0].spread(slot, length_) * factors_[1].spread(slot, length_);
      const double work = 500 + kTicksForALimb * static_cast<double>(product.boxed_bytes()) / (4 * sizeof(mp_limb_t));
      done_ += work;
      ticks.spend(static_cast<std::size_t>(work));
      factors_.push_back({std::move(product), slot, total});
    }
    return true;
  }

  Linear linear_;
  std::size_t length_;
  Reservation memory_;
  std::deque<Polynomial> factors_;
  double predicted_;
  double done_ = 0;
};

double polynomial_share(const Features& features) {
  const Arithmetic arithmetic = features.context.arithmetic;
  const bool suits = arithmetic.is_exact() && arithmetic.modulus == 0 && features.may_rewrite();
  return suits && polynomial_ticks(*features.formula) != HUGE_VAL ? features.tuning().most_lasting_share : 0;
}

}  // namespace

// It lasts, so that its turn comes before the planner works out the running sum.
extern const Method kPolynomial{.name = "integers",
                                .can = {.purposes = any_of({Purpose::count}), .linears = true},
                                .needs = {EngineSet::tables},
                                .is_on = &Tuning::integer_tables,
                                .restart = Method::Restart::never,
                                .suits = polynomial_share,
                                .start = [](const Features& features, Ticks&) -> std::unique_ptr<Run> {
                                  return std::make_unique<PolynomialRun>(*features.formula, features.context.budget);
                                }};

}  // namespace sumout
