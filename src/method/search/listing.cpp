#include "method/search/listing.hpp"

#include <algorithm>

#include "base/truth_table.hpp"
#include "control/tuning.hpp"

namespace sumout::search {
namespace {

constexpr Var kInWord = 6;  // The lowest variables, whose assignments are the bits of a word.
constexpr Var kMostListed = 26;

class Lister {
 public:
  Lister(const Formula& formula, const Weights& weights, Ticks& ticks)
      : weights_(weights), ticks_(ticks), variables_(formula.variables()) {
    std::vector<std::pair<std::uint32_t, Test>> tests;
    for (const std::span<const Lit> clause : formula.clauses) {
      std::uint64_t rows = 0;
      std::array<std::uint32_t, 2>
          sides{};  // The variables of the negative literals above the word, and of the positive.
      for (const Lit lit : clause) {
        if (lit.var() < kInWord) {
          rows |= rows_where(static_cast<int>(lit.var()), lit.positive());
        } else {
          sides[lit.positive() ? 1 : 0] |= 1U << lit.var();
        }
      }
      const std::uint32_t above = sides[0] | sides[1];
      if (above == 0) {
        first_rows_ &= rows;
      } else if ((sides[0] & sides[1]) == 0) {
        const auto last = static_cast<Var>(std::countr_zero(above));
        tests.push_back({Lit::of(last, (sides[0] >> last & 1) != 0).code, {above, sides[0], rows}});
      }
    }
    tests_ = Lists<Test>::grouped(formula.weights.size(), [&](auto put) {
      for (const auto& [code, test] : tests) put(code, test);
    });
  }

  Number count() { return count_above(variables_, 0, first_rows_); }

 private:
  // Where the variables `above` have the values `fails_at`, only these rows satisfy a clause.
  struct Test {
    std::uint32_t above;
    std::uint32_t fails_at;
    std::uint64_t rows;
  };

  // The variables from `open` on have their values.
  Number count_above(Var open, std::uint32_t values, std::uint64_t rows) {
    if (open == kInWord) return count_within(kInWord, rows);
    Number sum;
    for (const bool value : {false, true}) {
      const Lit lit = Lit::of(open - 1, value);
      const std::uint32_t more = values | (value ? 1U : 0U) << lit.var();
      std::uint64_t left = rows;
      for (const Test& test : tests_[lit.code])
        left &= (more & test.above) == test.fails_at ? test.rows : ~std::uint64_t{0};
      ticks_.spend(15 + tests_[lit.code].size());
      if (left != 0 && !ticks_.exhausted()) sum += weights_[lit] * count_above(open - 1, more, left);
    }
    return sum;
  }

  Number count_within(Var open, std::uint64_t rows) {
    if (rows == 0 || open == 0) return rows == 0 ? 0 : weights_.arithmetic().convert(1);
    if (is_unweighted_) return std::popcount(rows);
    ticks_.spend(15);
    const std::uint32_t half = 1U << (open - 1);
    return weights_.of(open - 1, 0) * count_within(open - 1, rows & ((std::uint64_t{1} << half) - 1)) +
           weights_.of(open - 1, 1) * count_within(open - 1, rows >> half);
  }

  [[nodiscard]] bool word_is_unweighted() const {
    for (std::uint32_t code = 0; code < 2 * kInWord; ++code) {
      if (weights_[Lit{code}] != 1) return false;
    }
    return true;
  }

  const Weights& weights_;
  Ticks& ticks_;
  Var variables_;
  bool is_unweighted_ = word_is_unweighted();
  std::uint64_t first_rows_ = ~std::uint64_t{0};
  Lists<Test> tests_;  // By the literal that settles them.
};

bool is_worth_listing(const Formula& formula) {
  constexpr double kMostModels = 3000;
  const Var variables = formula.variables();
  if (variables < 2 * kInWord || variables > kMostListed || !formula.xors.empty() || formula.is_tabular() ||
      has_hidden(formula))
    return false;
  double models = 1U << variables;  // If the clauses were independent.
  for (const std::span<const Lit> clause : formula.clauses)
    models -= clause.size() < kMostListed ? models / (1U << clause.size()) : 0;
  return models < kMostModels;
}

}  // namespace

std::optional<RoundedCount> list_models(const Formula& formula, Arithmetic arithmetic, Budget& budget) {
  constexpr double kMostTicks = 2e5;
  if (!budget.tuning().listing || !is_worth_listing(formula)) return std::nullopt;
  const Weights weights(formula, arithmetic);
  Ticks ticks(budget, kMostTicks);
  const RoundedCount count{Lister(formula, weights, ticks).count(), Roundings::of_search(formula.variables())};
  if (ticks.exhausted()) return std::nullopt;
  return weights.unscaled(count) * RoundedCount::of_product(formula.scale, arithmetic);
}

}  // namespace sumout::search
