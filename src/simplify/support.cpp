#include "simplify/support.hpp"

#include <algorithm>

#include "control/tuning.hpp"
#include "sat/gates.hpp"
#include "simplify/gate_closure.hpp"
#include "simplify/models.hpp"

namespace sumout {
// The formula twice. Some variables define another if two models that agree on them cannot differ in it. Each variable
// has a selector, which makes its two copies equal. The selectors have the highest numbers, so the oracle first tries
// to mend a difference between two copies by turning their selector off.
class SupportFinder::Twins {
 public:
  Twins(const Formula& formula, const Notes& notes, Ticks& ticks) : variables_(formula.variables()) {
    const auto twice = [&](const Lists<Lit>& once) {
      Lists<Lit> lists = once;
      for (const std::span<const Lit> list : once) {
        for (const Lit lit : list) lists.push(twin(lit));
        lists.close();
      }
      return lists;
    };
    Lists<Lit> clauses = twice(formula.clauses);
    std::vector<State> model(3 * std::size_t{variables_}, 1);
    for (Var var = 0; var < variables_; ++var) {
      const Lit lit = Lit::of(var);
      clauses.add({lit, ~twin(lit), ~selector(var)});
      clauses.add({~lit, twin(lit), ~selector(var)});
      model[var] = model[twin(lit).var()] = notes.variables[var].value ? 1 : 0;
    }
    oracle = Oracle::make(clauses, twice(formula.xors), std::move(model), ticks);
  }

  // The kept model has equal copies throughout, so it allows this.
  void make_equal(Var var) const { oracle->add_fact(std::array{selector(var)}); }

  Sat::Answer can_differ(Var var, Cursor& cursor, Ticks& ticks) const {
    const Lit lit = oracle->kept(var);
    const Sat::Answer answer = oracle->solve(std::array{~twin(lit), lit}, cursor.conflicts(ticks), ticks);
    if (answer == Sat::Answer::unknown) cursor.put_off();
    return answer;
  }

  // After a yes, visits the variables whose copies differ.
  template <class Visit>
  void for_each_difference(Visit visit) const {
    std::vector<Var> flipped;
    for (const Lit lit : oracle->flips()) {
      if (lit.var() < 2 * variables_) flipped.push_back(lit.var() % variables_);
    }
    std::ranges::sort(flipped);
    for (const Var var : flipped) {
      const auto [first, end] = std::equal_range(flipped.begin(), flipped.end(), var);
      if (end - first == 1) visit(var);
    }
  }

  std::unique_ptr<Oracle> oracle;

 private:
  [[nodiscard]] Lit twin(Lit lit) const { return Lit::of(variables_ + lit.var(), lit.positive()); }
  [[nodiscard]] Lit selector(Var var) const { return Lit::of(2 * variables_ + var); }

  Var variables_;
};

SupportFinder::SupportFinder(std::shared_ptr<const Formula> formula, Notes notes)
    : formula_(std::move(formula)),
      notes_(std::move(notes)),
      is_defined_(formula_->variables()),
      is_undefined_(formula_->variables()) {
  notes_.variables.resize(formula_->variables());
}

SupportFinder::~SupportFinder() = default;

bool SupportFinder::run(Ticks& ticks) {
  const std::ptrdiff_t before = std::ranges::count(is_defined_, true);
  if (stage_ == Stage::gates) order_by_gates(ticks);
  while (stage_ == Stage::hidden && !ticks.exhausted() && (twins_ || make_twins(ticks))) test_hidden(ticks);
  while (stage_ == Stage::members && !ticks.exhausted() && (twins_ || make_twins(ticks))) test_members(ticks);
  return std::ranges::count(is_defined_, true) != before;
}

Formula SupportFinder::result() const {
  Formula formula = *formula_;
  formula.is_defined = is_defined_;
  for (Var var = 0; var < formula.variables(); ++var) {
    if (is_defined_[var] && formula.is_hidden(var)) formula.quantifiers[var] = Quantifier::summed;
  }
  return formula;
}

// Members are first taken from the variables that have no gate, which are likely a circuit's inputs, and then from
// the frequent ones. So it is the rare ones that end up defined. This stage is short, and has ticks of its own.
void SupportFinder::order_by_gates(Ticks& ticks, bool weighted_first) {
  constexpr double kMostTicksPerLiteral = 1000;
  const Formula& formula = *formula_;
  Ticks own(ticks.budget(), kMostTicksPerLiteral * static_cast<double>(formula.literals()));
  GateClosure closure(formula, own);
  ClauseSet clauses(formula);
  own.spend(40 * formula.literals());
  std::vector<std::tuple<bool, bool, std::ptrdiff_t, Var>> candidates;
  for (Var var = 0; var < formula.variables(); ++var) {
    if (formula.is_hidden(var)) continue;
    const bool is_plain = formula.weight(Lit::of(var)) == formula.weight(~Lit::of(var));
    candidates.emplace_back(weighted_first && is_plain && formula.weight(Lit::of(var)).is_one(),
                            is_plain && !find_gate(var, clauses, own).empty(),
                            -static_cast<std::ptrdiff_t>(closure.frequency(var)), var);
  }
  std::ranges::sort(candidates);
  for (const auto& candidate : candidates) {
    const Var member = std::get<Var>(candidate);
    if (closure.is_known(member)) continue;
    order_.push_back(member);
    closure.add(member, [&](Var var, std::span<const std::uint32_t> /*gate*/) {
      order_.push_back(var);
      is_defined_[var] = true;
      return true;
    });
  }
  ticks.spend(static_cast<std::size_t>(own.spent()));
  stage_ = order_.size() < formula.variables() ? Stage::hidden : Stage::members;
}

bool SupportFinder::make_twins(Ticks& ticks) {
  constexpr double kLeastTicksPerLiteral = 200;
  if (stage_ == Stage::members && !ticks.tuning().independent_support) stage_ = Stage::finished;
  if (is_finished() || ticks.left() < kLeastTicksPerLiteral * static_cast<double>(formula_->literals())) return false;
  const Sat::Answer answer = find_model(*formula_, notes_, ticks);
  if (answer == Sat::Answer::unknown) return false;
  if (answer == Sat::Answer::yes) twins_ = std::make_unique<Twins>(*formula_, notes_, ticks);
  if (!twins_ || !twins_->oracle) {
    twins_.reset();
    stage_ = Stage::finished;
    return false;
  }
  if (stage_ == Stage::hidden) {
    for (const Var var : order_) twins_->make_equal(var);
  }
  return true;
}

void SupportFinder::test_hidden(Ticks& ticks) {
  const bool has_ended = cursor_.resume(formula_->variables(), ticks, [&](Var var) {
    ticks.spend(5);
    if (!formula_->is_hidden(var) || is_defined_[var] || is_undefined_[var]) return;
    const Sat::Answer answer = twins_->can_differ(var, cursor_, ticks);
    if (answer == Sat::Answer::yes) twins_->for_each_difference([&](Var other) { is_undefined_[other] = true; });
    if (answer != Sat::Answer::no) return;
    is_defined_[var] = true;
    twins_->make_equal(var);
  });
  if (has_ended) end_pass(Stage::members, ticks);
}

// Each member is tested against all that come before it. Their copies stay equal, so a further pass needs new twins.
void SupportFinder::test_members(Ticks& ticks) {
  assert(twins_ && twins_->oracle);
  const bool has_ended = cursor_.resume(order_.size(), ticks, [&](std::uint32_t place) {
    const Var var = order_[place];
    ticks.spend(50);
    if (!is_defined_[var] && !is_undefined_[var]) {
      const Sat::Answer answer = twins_->can_differ(var, cursor_, ticks);
      is_defined_[var] = answer == Sat::Answer::no;
      is_undefined_[var] = answer == Sat::Answer::yes;
    }
    twins_->make_equal(var);
  });
  if (!has_ended) return;
  twins_.reset();
  end_pass(Stage::finished, ticks);
}

void SupportFinder::end_pass(Stage next, Ticks& ticks) {
  if (cursor_.review(ticks)) return;
  cursor_ = {};
  twins_.reset();
  stage_ = next;
}

}  // namespace sumout
