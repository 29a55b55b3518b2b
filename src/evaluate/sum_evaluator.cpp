#include "evaluate/sum_evaluator.hpp"

namespace sumout {
namespace {

struct SumEvaluator final : Evaluator {
  Var variables = 0;
  std::array<std::shared_ptr<const Evaluator>, 2> branches;
  std::optional<std::array<Number, 2>> known_counts;

  [[nodiscard]] Counted count(std::span<const Number> weights, const Context& context) const override {
    Counted total = branches[0]->count(weights, context);
    const RoundedCount second = total.credit(branches[1]->count(weights, context));
    total.count = sum_or_maximum(total.count, second, context.arithmetic);
    return total;
  }

  [[nodiscard]] Derivatives differentiate(std::span<const Number> weights, const Context& context) const override {
    Derivatives sum = branches[0]->differentiate(weights, context);
    sum += branches[1]->differentiate(weights, context);
    return sum;
  }

  [[nodiscard]] std::optional<Draws> draw(std::span<const Number> weights, std::size_t count, Chooser& chooser,
                                          const Context& context) const override {
    const auto count_of = [&](int branch) { return branches[branch]->count(weights, context).count.value; };
    const std::array counts = known_counts ? *known_counts : std::array{count_of(0), count_of(1)};
    if (counts[0].is_zero() && counts[1].is_zero()) return std::nullopt;
    std::array<std::vector<std::size_t>, 2> chosen;
    for (std::size_t i = 0; i < count; ++i) chosen[chooser.pick(counts)].push_back(i);
    Draws draws(count, variables, context.budget);
    for (const int branch : {0, 1}) {
      if (chosen[branch].empty()) continue;
      Draws own = branches[branch]->draw(weights, chosen[branch].size(), chooser, context).value();
      for (std::size_t i = 0; i < own.size(); ++i)
        std::copy_n(own[i].begin(), variables, draws[chosen[branch][i]].begin());
    }
    return draws;
  }
};

}  // namespace

std::shared_ptr<const Evaluator> sum_evaluator(Var variables, std::array<std::shared_ptr<const Evaluator>, 2> branches,
                                               std::optional<std::array<Number, 2>> counts) {
  assert(branches[0] && branches[1]);
  auto sum = std::make_shared<SumEvaluator>();
  sum->variables = variables;
  sum->branches = std::move(branches);
  sum->known_counts = std::move(counts);
  return sum;
}

}  // namespace sumout
