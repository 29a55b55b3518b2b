// Answers each question by a search of its own. Under the first search's weights, it starts from what that has kept.
#include "method/domain/component_search.hpp"

namespace sumout::domain {

template <int kWords>
class ComponentEvaluator final : public Evaluator {
  using Search = ComponentSearch<kWords>;
  using Set = typename Search::Set;
  using Solution = std::vector<int>;  // The values that are drawn so far.

 public:
  explicit ComponentEvaluator(Search& first)
      : csp_(first.csp_),
        variables_(first.formula_.variables()),
        value_weights_(first.value_weights_),
        arithmetic_(first.arithmetic_),
        has_derivatives_(first.derives_),
        kept_(std::move(first.kept_)) {}

  [[nodiscard]] Counted count(std::span<const Number> weights, const Context& context) const override {
    const Formula formula = with_weights(variables_, weights);
    return {searched(formula, Purpose::count, context)->finished_part()};
  }

  [[nodiscard]] Derivatives differentiate(std::span<const Number> weights, const Context& context) const override {
    const Formula formula = with_weights(variables_, weights);
    const std::unique_ptr<Search> search = searched(formula, Purpose::marginals, context);
    Derivatives result{{search->finished_part()}, for_each_state(formula, RoundedCount{0, search->roundings()})};
    std::vector<Number> factors;
    std::vector<Number> terms;
    search->store_derivatives(search->domains_.all(), 0);
    for (const auto& [value, size] : search->derivatives_in(0)) {
      const std::span<const Lit> literals = csp_->literals[value];
      factors.clear();
      for (const Lit lit : literals) factors.push_back(search->weights_[lit]);
      products_of_others(factors, size, terms);
      for (std::size_t i = 0; i < literals.size(); ++i)
        result.by_state[literals[i].var()][literals[i].positive() ? 1 : 0].value += terms[i];
    }
    for (Var var = 0; var < formula.variables(); ++var) {
      for (RoundedCount& each : result.by_state[var]) each = search->weights_.unscaled_derivative(each, var);
    }
    return result;
  }

  [[nodiscard]] std::optional<Draws> draw(std::span<const Number> weights, std::size_t count, Chooser& chooser,
                                          const Context& context) const override {
    const Formula formula = with_weights(variables_, weights);
    const std::unique_ptr<Search> search = searched(formula, Purpose::samples, context);
    if (search->part_.value.is_zero()) return std::nullopt;
    search->reads_kept_ = true;
    Draws draws(count, formula.variables(), context.budget);
    Ticks ticks(context.budget);
    constexpr std::size_t kMostAtOnce = 1 << 14;
    for (std::size_t done = 0; done < count;) {
      std::vector<Solution> solutions(std::min(count - done, kMostAtOnce));
      Reservation memory(context.budget);
      memory.resize(solutions.size() * csp_->literals.size() * sizeof(int));
      std::vector<Solution*> all(solutions.size());
      std::iota(all.begin(), all.end(), solutions.data());
      Descent{*search, chooser, ticks}.draw_branch(search->domains_.all(), all);
      for (const Solution& solution : solutions) {
        for (const int value : solution) {
          for (const Lit lit : csp_->literals[value]) draws[done][lit.var()] = lit.positive() ? 1 : 0;
        }
        ++done;
      }
    }
    return draws;
  }

 private:
  // Solutions go down the search's tree together, so that a branch is counted again only once for all of them.
  struct Descent {
    Search& search;
    Chooser& chooser;
    Ticks& ticks;

    void draw_branch(const Set& left, std::span<Solution* const> solutions) {
      search.frames_.assign(1, {});
      const Set settled = search.expand(left);
      assert(search.frames_[0].is_open);
      search.domains_.for_each_field(settled, [&](Field field) {
        for (Solution* solution : solutions) solution->push_back(draw_value(field));
      });
      ticks.spend(200 * solutions.size());
      for (const auto& component : std::exchange(search.waiting_, {})) draw_component(component, solutions);
    }

    // A twin's branch was never searched. So its solutions are drawn in the branch that stands for it, and swapped.
    void draw_component(const typename Search::Component& component, std::span<Solution* const> solutions) {
      std::vector<std::pair<Set, Field>> branches;
      std::vector<Number> counts;
      for (typename Search::Frame frame{Decision(component.best), component}; frame.untried.values != 0;) {
        const Set left = search.next_branch(frame);
        branches.emplace_back(left, Field{frame.untried.word, frame.taken});
        search.frames_.assign(1, {});
        search.frames_[0].taken = frame.taken;
        search.expand(left);
        counts.push_back(search.search(ticks).value());
      }
      std::vector<std::vector<Solution*>> takers(branches.size());
      for (Solution* solution : solutions) takers[chooser.pick(counts)].push_back(solution);
      for (std::size_t branch = 0; branch < branches.size(); ++branch) {
        if (takers[branch].empty()) continue;
        const auto& [left, twins] = branches[branch];
        const std::size_t earlier = takers[branch][0]->size();  // They have all drawn the same variables so far.
        draw_branch(left, takers[branch]);
        for (std::size_t i = 0; i < takers[branch].size() && twins.size() > 1; ++i) {
          const int twin = draw_value(twins);
          for (int& value : std::span(*takers[branch][i]).subspan(earlier))
            value = search.symmetry_.image(value, twins.first(), twin);
        }
      }
    }

    int draw_value(Field field) {
      if (field.size() == 1) return field.first();
      std::vector<Number> weights;
      for_each_value(field, [&](int value) { weights.push_back(search.value_weights_[value]); });
      for (std::size_t skipped = chooser.pick(weights); skipped > 0; --skipped) field.values &= field.values - 1;
      return field.first();
    }
  };

  [[nodiscard]] std::unique_ptr<Search> searched(const Formula& formula, Purpose purpose, Context context) const {
    context.purpose = purpose;
    auto search = std::make_unique<Search>(csp_, formula, context);
    search->reads_kept_ = search->value_weights_ == value_weights_ && context.arithmetic.bits == arithmetic_.bits &&
                          context.arithmetic.maximum == arithmetic_.maximum && context.arithmetic.modulus == 0 &&
                          (has_derivatives_ || !search->derives_);
    if (search->reads_kept_) search->kept_ = kept_;
    Ticks ticks(context.budget);
    search->resume(ticks);
    return search;
  }

  std::shared_ptr<const Csp> csp_;
  Formula variables_;  // With no factor: it only carries weights.
  // What the first search was asked, and what it has kept.
  std::vector<Number> value_weights_;
  Arithmetic arithmetic_;
  bool has_derivatives_;
  typename Search::Kept kept_;
};

template <int kWords>
std::shared_ptr<const Evaluator> ComponentSearch<kWords>::evaluator(std::span<DomainSearch* const> workers) {
  assert(purpose_ != Purpose::count && arithmetic_.modulus == 0);
  for (DomainSearch* other : workers.subspan(1)) kept_.merge(static_cast<ComponentSearch*>(other)->kept_);
  return std::make_shared<ComponentEvaluator<kWords>>(*this);
}

std::unique_ptr<DomainSearch> component_search(std::shared_ptr<const Csp> csp, const Formula& formula,
                                               const Context& context) {
  return of_fitting_size<ComponentSearch>(std::move(csp), formula, context);
}

}  // namespace sumout::domain
