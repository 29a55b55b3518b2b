#include "evaluate/reduced_evaluator.hpp"

#include "evaluate/sum_evaluator.hpp"

namespace sumout {
namespace {

// Literals that are equivalent form a class, which weighs the product of their weights. The count is the product of the
// class "true", a sum for each free class, and the parts' counts.
class ReducedEvaluator final : public Evaluator {
 public:
  ReducedEvaluator(std::span<const Quantifier> quantifiers, Undo undo, std::vector<EvaluatedComponent> parts)
      : variables_(static_cast<Var>(quantifiers.size())),
        undo_(std::move(undo)),
        parts_(std::move(parts)),
        members_(undo_.classes(quantifiers)) {
    for (const EvaluatedComponent& part : parts_) methods_.add(MethodNames(part.method));
  }

  [[nodiscard]] Counted count(std::span<const Number> given, const Context& context) const override {
    const Counts weights = converted(given, context.arithmetic);
    Counted total{.methods = methods_};
    Product<RoundedCount> product;
    for (RoundedCount& factor : own_factors(weights, context.arithmetic)) product.multiply(std::move(factor));
    for (const EvaluatedComponent& part : parts_) {
      const auto [own, carried] = part_weights(part, weights);
      product.multiply(total.credit(part.evaluator->count(own, context)) * RoundedCount{1, carried});
    }
    total.count = product.value();
    return total;
  }

  [[nodiscard]] Derivatives differentiate(std::span<const Number> given, const Context& context) const override {
    const Counts weights = converted(given, context.arithmetic);
    Derivatives result{{.methods = methods_}, for_each_state(Formula(variables_), RoundedCount())};
    // Free variables that weigh alike have the same derivative. There can be many, and it can be very long.
    const Counts of_classes = own_factors(weights, context.arithmetic);
    Counts factors{of_classes[0]};
    std::vector<std::pair<std::size_t, RoundedCount>> runs;  // How many alike, and the product of all but one.
    for (std::size_t first = 1, end = 1; first < of_classes.size(); first = end) {
      Product<RoundedCount> rest;
      for (++end; end < of_classes.size() && are_alike(of_classes[end], of_classes[first]); ++end)
        rest.multiply(of_classes[end]);
      factors.push_back(runs.emplace_back(end - first, rest.value()).second * of_classes[first]);
    }
    std::vector<Lists<RoundedCount>> of_parts;
    for (const EvaluatedComponent& part : parts_) {
      const auto [own, carried] = part_weights(part, weights);
      Derivatives derivatives = part.evaluator->differentiate(own, context);
      factors.push_back(result.total.credit(derivatives.total) * RoundedCount{1, carried});
      for (RoundedCount& derivative : derivatives.by_state.items()) derivative.roundings += carried;
      of_parts.push_back(std::move(derivatives.by_state));
    }
    Counts others;
    products_of_others(factors, {1}, others);
    result.total.count = others[0] * factors[0];

    Counts own;
    Counts shares;
    const auto share_out = [&](Lit leader, const RoundedCount& derivative) {
      const std::span<const Lit> members = members_[leader.code];
      own.clear();
      for (const Lit member : members) own.push_back(weights[member.code]);
      products_of_others(own, derivative, shares);
      for (std::size_t i = 0; i < members.size(); ++i)
        result.by_state[members[i].var()][members[i].positive() ? 1 : 0] = shares[i];
    };
    auto other = others.begin();
    share_out(Lit::of(variables_), *other++);
    for (std::span<const Var> free = undo_.free_variables(); const auto& [size, rest] : runs) {
      const RoundedCount derivative = *other++ * rest;
      for (const Var var : free.first(size)) {
        share_out(Lit::of(var), derivative);
        share_out(~Lit::of(var), derivative);
      }
      free = free.subspan(size);
    }
    for (std::size_t part = 0; part < parts_.size(); ++part, ++other) {
      for (Var var = 0; var < parts_[part].original.size(); ++var) {
        for (const int state : {0, 1})
          share_out(Lit::of(parts_[part].original[var], state != 0), *other * of_parts[part][var][state]);
      }
    }
    return result;
  }

  [[nodiscard]] std::optional<Draws> draw(std::span<const Number> given, std::size_t count, Chooser& chooser,
                                          const Context& context) const override {
    const Counts weights = converted(given, context.arithmetic);
    if (std::ranges::any_of(own_factors(weights, context.arithmetic), &Number::is_zero, &RoundedCount::value))
      return std::nullopt;
    Draws draws(count, variables_, context.budget);
    for (const EvaluatedComponent& part : parts_) {
      std::optional<Draws> of_part = part.evaluator->draw(part_weights(part, weights).first, count, chooser, context);
      if (!of_part) return std::nullopt;
      for (std::size_t i = 0; i < count; ++i) {
        for (Var var = 0; var < part.original.size(); ++var) draws[i][part.original[var]] = (*of_part)[i][var];
      }
    }
    for (const Var var : undo_.free_variables()) {
      context.budget.check();
      const std::array options{class_weight(~Lit::of(var), weights).value, class_weight(Lit::of(var), weights).value};
      for (std::size_t i = 0; i < count; ++i) draws[i][var] = static_cast<State>(chooser.pick(options));
    }
    for (std::size_t i = 0; i < count; ++i) {
      context.budget.check();
      undo_.repair(draws[i]);
    }
    return draws;
  }

 private:
  using Counts = std::vector<RoundedCount>;

  static bool are_alike(const RoundedCount& a, const RoundedCount& b) {
    return a.value == b.value && a.roundings.doubles == b.roundings.doubles && a.roundings.others == b.roundings.others;
  }

  [[nodiscard]] Counts converted(std::span<const Number> weights, Arithmetic arithmetic) const {
    Counts result;
    result.reserve(weights.size());
    for (const Number& weight : weights) result.push_back(RoundedCount::of_weight(weight, arithmetic));
    result.resize(2 * std::size_t{variables_}, RoundedCount::of_weight(1, arithmetic));
    return result;
  }

  [[nodiscard]] RoundedCount class_weight(Lit leader, const Counts& weights) const {
    const std::span<const Lit> members = members_[leader.code];
    if (members.size() < 2) return members.empty() ? RoundedCount{1} : weights[members[0].code];
    Product<RoundedCount> product;
    for (const Lit member : members) product.multiply(weights[member.code]);
    return product.value();
  }

  [[nodiscard]] Counts own_factors(const Counts& weights, Arithmetic arithmetic) const {
    Counts factors{class_weight(Lit::of(variables_), weights)};
    for (const Var var : undo_.free_variables())
      factors.push_back(
          sum_or_maximum(class_weight(Lit::of(var), weights), class_weight(~Lit::of(var), weights), arithmetic));
    return factors;
  }

  // The weights of a part's literals, and the most roundings that they carry into one model.
  [[nodiscard]] std::pair<std::vector<Number>, Roundings> part_weights(const EvaluatedComponent& part,
                                                                       const Counts& weights) const {
    std::pair<std::vector<Number>, Roundings> result;
    result.first.reserve(2 * part.original.size());
    for (const Var var : part.original) {
      const std::array both{class_weight(Lit::of(var), weights), class_weight(~Lit::of(var), weights)};
      for (const RoundedCount& weight : both) result.first.push_back(weight.value);
      result.second += both[0].roundings.worst(both[1].roundings);
    }
    return result;
  }

  Var variables_;
  Undo undo_;
  std::vector<EvaluatedComponent> parts_;
  MethodNames methods_;
  Lists<Lit> members_;  // The shown ones, by the code of the class's leader.
};

class RefutedEvaluator final : public Evaluator {
 public:
  explicit RefutedEvaluator(Var variables) : variables_(variables) {}

  [[nodiscard]] Counted count(std::span<const Number>, const Context&) const override { return {{0}}; }
  [[nodiscard]] Derivatives differentiate(std::span<const Number>, const Context&) const override {
    return {{{0}}, for_each_state(Formula(variables_), RoundedCount())};
  }
  [[nodiscard]] std::optional<Draws> draw(std::span<const Number>, std::size_t, Chooser&,
                                          const Context&) const override {
    return std::nullopt;
  }

 private:
  Var variables_;
};

}  // namespace

std::shared_ptr<const Evaluator> reduced_evaluator(std::span<const Quantifier> quantifiers, Undo undo,
                                                   std::vector<EvaluatedComponent> parts) {
  return std::make_unique<ReducedEvaluator>(quantifiers, std::move(undo), std::move(parts));
}

std::shared_ptr<const Evaluator> refuted_evaluator(Var variables) {
  return std::make_unique<RefutedEvaluator>(variables);
}

}  // namespace sumout
