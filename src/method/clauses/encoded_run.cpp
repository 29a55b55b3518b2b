#include "method/clauses/encoded_run.hpp"

#include "method/method.hpp"
#include "network/encoding.hpp"
#include "plan/sums.hpp"

namespace sumout {
namespace {

// The encoding's weights are quotients, which may have no residue. So it is counted exactly, and reduced at the end.
Context without_modulus(Context context) {
  context.arithmetic.modulus = 0;
  return context;
}

constexpr std::string_view kName = "clauses";

Counted named(Counted counted) {
  counted.methods.add(kName);
  return counted;
}

// Tables go first, since search and the tables take linear constraints as they are. Those go in a further round.
Encoding one_kind_less(const Formula& given, const Context& context) {
  Encoding encoding = encode(given, context.arithmetic.maximum);
  if (given.is_boolean()) encoding.formula = without_linears(std::move(encoding.formula), context.budget);
  return encoding;
}

class EncodedEvaluator final : public Evaluator {
 public:
  EncodedEvaluator(Encoding encoding, std::shared_ptr<const Evaluator> clauses)
      : encoding_(std::move(encoding)), clauses_(std::move(clauses)) {}

  [[nodiscard]] Counted count(std::span<const Number> weights, const Context& context) const override {
    Counted counted = clauses_->count(encoding_.weights_under(weights), without_modulus(context));
    counted.count *= RoundedCount::of_product(encoding_.formula.scale, without_modulus(context).arithmetic);
    return named(counted);
  }

  [[nodiscard]] Derivatives differentiate(std::span<const Number> weights, const Context& context) const override {
    const Formula& formula = encoding_.formula;
    const Derivatives inner = clauses_->differentiate(encoding_.weights_under(weights), context);
    const RoundedCount scale = RoundedCount::of_product(formula.scale, context.arithmetic);
    Derivatives result{named(inner.total), {}};
    result.total.count *= scale;
    for (const std::span<const Lit> literals : encoding_.indicators) {
      for (const Lit lit : literals) {
        const RoundedCount& derivative = inner.by_state[lit.var()][lit.state()];
        result.by_state.push(derivative * RoundedCount::of_weight(encoding_.shares[lit.code], context.arithmetic) *
                             scale);
      }
      result.by_state.close();
    }
    return result;
  }

  [[nodiscard]] std::optional<Draws> draw(std::span<const Number> weights, std::size_t count, Chooser& chooser,
                                          const Context& context) const override {
    std::optional<Draws> inner = clauses_->draw(encoding_.weights_under(weights), count, chooser, context);
    if (!inner) return std::nullopt;
    Draws draws(count, encoding_.indicators.size(), context.budget);
    for (std::size_t i = 0; i < count; ++i) {
      for (Var var = 0; var < encoding_.indicators.size(); ++var) {
        const std::span<const Lit> literals = encoding_.indicators[var];
        const auto holds = [&](Lit lit) { return ((*inner)[i][lit.var()] != 0) == lit.positive(); };
        draws[i][var] = static_cast<State>(std::ranges::find_if(literals, holds) - literals.begin());
        // A decision leaves the summed variables open, but a model gives each variable a state.
        assert(draws[i][var] < literals.size() || encoding_.formula.is_hidden(literals[0].var()) ||
               context.purpose == Purpose::decision);
      }
    }
    return draws;
  }

 private:
  Encoding encoding_;
  std::shared_ptr<const Evaluator> clauses_;
};

class EncodedRun final : public Run {
 public:
  EncodedRun(const Formula& given, const Context& context)
      : encoding_(one_kind_less(given, context)), solving_(solve(encoding_.formula, {}, without_modulus(context))) {
    assert(encoding_.indicators.size() == given.variables());
  }

  Counted count() override { return named(solving_->count()); }
  std::shared_ptr<const Evaluator> evaluator() override {
    return std::make_unique<EncodedEvaluator>(std::move(encoding_), solving_->evaluator());
  }

 private:
  bool resume(Ticks& turn) override { return solving_->take_turn(turn); }

  Encoding encoding_;
  std::unique_ptr<Run> solving_;
};

double encoding_share(const Features& features) {
  constexpr double kSoonerForLinears = 10;
  const Tuning& tuning = features.tuning();
  const Formula& formula = *features.formula;
  if (features.context.engines.has_only_tables() || (formula.is_boolean() && formula.linears.empty())) return 0;
  if (!formula.is_boolean()) return features.spent >= tuning.ticks_before_encoding ? tuning.search_share : 0;
  if (!features.context.options.plan.empty()) return 0;
  return features.spent >= tuning.ticks_before_encoding / kSoonerForLinears ? tuning.lowering_share : 0;
}

}  // namespace

std::unique_ptr<Run> encoded_run(const Formula& formula, const Context& context) {
  return std::make_unique<EncodedRun>(formula, context);
}

extern const Method kClauses{
    .name = kName,
    .can = {.purposes = Abilities::kOfAnEvaluator | any_of({Purpose::decision}),
            .tables = true,
            .linears = true,
            .loops = true},
    .restart = Method::Restart::for_support,
    .suits = encoding_share,
    .start = [](const Features& features, Ticks&) { return encoded_run(*features.formula, features.context); }};

}  // namespace sumout
