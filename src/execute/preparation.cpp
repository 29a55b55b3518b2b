#include "execute/preparation.hpp"

#include <algorithm>
#include <cmath>

#include "execute/run_record.hpp"
#include "format/bytes.hpp"
#include "formula/footprint.hpp"
#include "plan/plan_files.hpp"
#include "plan/slicing.hpp"
#include "plan/two_pass.hpp"
#include "simplify/components.hpp"
#include "simplify/techniques.hpp"

namespace sumout {
namespace {

constexpr double kLeastSpent = 2e5;

Keeps what_to_keep(Purpose purpose) {
  if (purpose == Purpose::count) return Keeps::count;
  return purpose == Purpose::models ? Keeps::models : Keeps::literals;
}

}  // namespace

Parts::Parts(Formula formula, const Context& context, Ticks& all_ticks)
    : keeps(what_to_keep(context.purpose)), ticks(all_ticks) {
  const std::string& path = context.options.plan;
  if (path.empty() && !formula.is_tabular()) {
    const Reservation memory = reserve_for(Footprint::settling, formula, context.budget);
    std::optional<Reduction> reduction;
    as_technique("units and free variables", formula, context.budget.journal(),
                 [&]() -> const Formula& { return reduction.emplace(std::move(formula), ticks, keeps).formula; });
    add(*reduction, {}, ticks.spent());
    return;
  }
  Part& whole = waiting.emplace_back();
  if (!path.empty()) whole.plan = parse_plan(read_bytes(path), input_name(path), formula);
  scale = std::exchange(formula.scale, {});
  whole.original.resize(formula.variables());
  std::iota(whole.original.begin(), whole.original.end(), 0);
  whole.formula = std::move(formula);
}

void Parts::add(const Reduction& reduction, Simplifier::Done done, double spent) {
  if (reduction.is_refuted()) {
    waiting.clear();
    scale.assign(1, 0);
    is_refuted = true;
    return;
  }
  scale.insert(scale.end(), reduction.formula.scale.begin(), reduction.formula.scale.end());
  if (keeps != Keeps::count) undo.append(reduction.undo);
  std::vector<Component> components = split_components(reduction.formula, reduction.implied);
  for (auto component = components.rbegin(); component != components.rend(); ++component) {
    const double share = size_of(component->formula) / size_of(reduction.formula);
    for (Var& var : component->variables) var = reduction.original[var];
    waiting.push_back({std::move(component->formula),
                       std::move(component->variables),
                       std::move(component->implied),
                       done,
                       spent * share,
                       {}});
  }
}

Part Parts::take() {
  Part part = std::move(waiting.back());
  waiting.pop_back();
  return part;
}

Preparation::Preparation(Part part, Parts& parts, const Context& context)
    : parts_(parts),
      context_(context),
      surcharge_(table_surcharge(part.formula, context.arithmetic)),
      planning_memory_(reserve_for(Footprint::planning, part.formula, context.budget)),
      simplifying_memory_(context.budget),
      memory_(0.9 * static_cast<double>(context.budget.memory_left())),
      spent_(part.spent + kLeastSpent),
      formula_(std::make_shared<const Formula>(std::move(part.formula))),
      original_(std::move(part.original)),
      implied_(std::move(part.implied)),
      done_(part.done) {
  if (context.purpose == Purpose::models) surcharge_.ticks *= 1.5;
  if (context.purpose == Purpose::derivatives) surcharge_.ticks *= 3;
  if (!part.plan) {
    start_planning();
    return;
  }
  const TableCost cost = table_cost(*part.plan);
  given_ = {formula_, std::move(*part.plan), cost};
}

void Preparation::start_planning() {
  const StageTimer timer("planning", context_.budget.journal());
  Ticks ticks(context_.budget);
  planner_.emplace(formula_, context_.options.seed, ticks);
  if (!context_.advice.places.empty()) planner_->suggest(places_of(original_, context_.advice.places), ticks);
  // The next attempt is the one with chains, which can turn a dear plan into a trivial one before any simplifying.
  Ticks one_attempt(context_.budget, 1);
  if (predicted_ticks(best()) > patience() * (spent_ + ticks.spent())) planner_->improve(one_attempt, HUGE_VAL);
  charge(ticks.spent() + one_attempt.spent());
  eagerness_ = 1;
  sliced_.reset();
  sliced_at_ = 0;
}

// Tiny steps spend their time on set-up, whatever the arithmetic.
double Preparation::predicted_ticks(const Planned& planned) const {
  const bool is_narrow = planned.cost.rows < 32.0 * planned.plan.nodes();
  return planned.cost.ticks * (is_narrow ? std::min(surcharge_.ticks, 2.0) : surcharge_.ticks);
}

double Preparation::predicted_bytes(const Planned& planned) const {
  if (context_.purpose == Purpose::count) return planned.cost.bytes * surcharge_.bytes;
  const double at_most = 4 * sizeof(double) * planned.cost.rows * surcharge_.bytes;
  return at_most < memory_ ? at_most : TwoPassPlan(*planned.formula, planned.plan, true).bytes * surcharge_.bytes;
}

// Tables run once they are predicted to take no more than this many times the ticks spent so far. A plan that will be
// reused is worth far more planning, for about a second.
double Preparation::patience() const { return context_.purpose == Purpose::reuse && spent_ < 1e9 ? 0.1 : 3; }

const Planned* Preparation::plan_for_tables() {
  if (given_ && context_.engines.has_only_tables()) return plan_within(HUGE_VAL);
  return plan_within(std::max(patience() * spent_, context_.advice.table_ticks));
}

const Planned* Preparation::plan_within(double affordable) {
  if (!context_.engines.tables || predicted_ticks(best()) > affordable) return nullptr;
  if (predicted_bytes(best()) <= memory_) return &best();
  if (spent_ > 2 * sliced_at_) {
    Ticks ticks(context_.budget);
    Random random(context_.options.seed + static_cast<std::uint64_t>(spent_));
    std::optional<Planned> sliced = best();
    while (sliced && predicted_bytes(*sliced) > memory_) {
      const double bytes = 0.999 * sliced->cost.bytes * memory_ / predicted_bytes(*sliced);
      sliced = slice_to_fit(std::move(*sliced), bytes, std::min(spent_ / 40, 1e8), random, ticks);
    }
    if (!sliced && !sliced_ && context_.engines.has_only_tables()) context_.budget.out_of_memory();
    if (sliced && (!sliced_ || sliced->cost.ticks < sliced_->cost.ticks)) sliced_ = std::move(sliced);
    if (sliced_)
      context_.budget.detail("{} sliced variables, 2^{:.1f} ticks on tables", sliced_->plan.sliced.size(),
                             std::log2(predicted_ticks(*sliced_)));
    sliced_at_ = spent_;
    charge(ticks.spent());
  }
  return sliced_ && predicted_ticks(*sliced_) <= affordable ? &*sliced_ : nullptr;
}

// A share of what has been spent, but little beside the predicted run.
double Preparation::allowance(double share) const {
  return std::min(share * spent_, predicted_ticks(best()) / patience());
}

double Preparation::ticks_to_simplify() const {
  if (context_.options.no_simplify || formula_->is_tabular() || (simplifier_ && simplifier_->is_finished())) return 0;
  return std::max(allowance(spent_ < 1e8 ? 1.5 : 0.4), 300.0 * static_cast<double>(formula_->literals() + 1));
}

// Planning gets less while it gains little, and far beyond the reach of tables, a better plan is worth less.
double Preparation::ticks_to_plan() const { return (best().plan.width() < 45 ? 0.7 : 0.35) * eagerness_ * spent_; }

double Preparation::ticks_of_a_round() const { return given_ ? 0 : ticks_to_simplify() / 2 + ticks_to_plan(); }

double Preparation::ticks_until_tables() const {
  const bool is_sliced = sliced_ && predicted_bytes(best()) > memory_;
  return context_.engines.tables ? predicted_ticks(is_sliced ? *sliced_ : best()) / patience() - spent_ : HUGE_VAL;
}

// Returns whether the formula is now clearly smaller than the one that the planner and the engines have.
bool Preparation::simplify() {
  const StageTimer timer("simplifying", context_.budget.journal());
  Ticks setup(context_.budget);
  if (!simplifier_) {
    // A count can do without it.
    if (!simplifying_memory_.try_resize(bytes_for(Footprint::simplifying, *formula_))) return false;
    Reduction reduction(*formula_, setup, parts_.keeps, original_);
    reduction.implied = implied_;
    simplifier_.emplace(std::move(reduction), done_);
  }
  Ticks ticks(context_.budget, ticks_to_simplify());
  simplifier_->run(ticks);
  charge(setup.spent() + ticks.spent());
  const Formula& simpler = simplifier_->reduction().formula;
  return size_of(simpler) < (spent_ < 3e8 ? 0.995 : 0.96) * size_of(*formula_);
}

void Preparation::show_more() {
  if (all_shown_that_can_be_ || !has_hidden(*formula_)) return;
  Formula formula = *formula_;
  Ticks ticks(context_.budget, allowance(0.4));
  const bool changed = show_defined(formula, ticks);
  charge(ticks.spent());
  all_shown_that_can_be_ = ticks.was_enough();
  if (!changed) return;
  context_.budget.detail("{} variables stay hidden", std::ranges::count(formula.quantifiers, Quantifier::existential));
  formula_ = std::make_shared<const Formula>(std::move(formula));
  start_planning();
}

bool Preparation::improve() {
  note_best_plan(best(), predicted_ticks(best()), context_.budget);
  if (given_) {
    charge(spent_ / 2);
    return true;
  }
  if (ticks_to_simplify() > 0 && simplify()) return false;
  if (!context_.options.no_simplify) show_more();
  const StageTimer timer("planning", context_.budget.journal());
  const double before = best().cost.ticks;
  Ticks ticks(context_.budget, ticks_to_plan());
  planner_->improve(ticks, surcharge_.ticks / patience());
  const bool gained = std::log2(before / best().cost.ticks) > 0.03 * best().plan.width();
  if (spent_ > 5e7) eagerness_ = std::clamp(eagerness_ * (gained ? 1.5 : 0.35), 0.1, 1.0);
  charge(std::max(ticks.spent(), spent_ / 16));
  context_.budget.detail("plan of width {} for {} variables, 2^{:.1f} ticks on tables; {:.0f} M ticks spent",
                         best().plan.width(), best().formula->variables(), std::log2(predicted_ticks(best())),
                         spent_ / 1e6);
  return true;
}

std::vector<Number> prepare_all(Formula formula, const Context& context, double most_ticks,
                                const std::function<void(Preparation&)>& visit) {
  Ticks ticks(context.budget);
  Parts parts(std::move(formula), context, ticks);
  while (!parts.waiting.empty()) {
    Preparation preparation(parts, context);
    bool stands = true;
    while (stands && preparation.spent() < most_ticks && preparation.plan_for_tables() == nullptr)
      stands = preparation.advance();
    if (stands) visit(preparation);
  }
  return std::move(parts.scale);
}

}  // namespace sumout
