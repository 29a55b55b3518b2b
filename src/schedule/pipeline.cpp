#include "schedule/pipeline.hpp"

#include "control/shortage.hpp"
#include "evaluate/model_evaluator.hpp"
#include "formula/footprint.hpp"
#include "relax/bounds.hpp"

namespace sumout {
namespace {

// The simplifier and the methods drop what counts 0, so for an evaluator they see weights under which only a lack of
// models does. Literals of weight 0 may go if the weights will stay: their own derivatives are then wrong, but not
// their marginals. If the weights will change, they see arbitrary ones, so that diagrams do not win by a luck that will
// not last.
void give_telling_weights(Formula& formula, Purpose purpose) {
  if (purpose == Purpose::count) return;
  formula.scale.clear();
  Random random(1);
  for (Lit lit; lit.code < formula.weights.size(); ++lit.code) {
    Number& weight = formula.weights[lit.code];
    const bool will_change = purpose == Purpose::reuse && !formula.is_hidden(lit.var());
    weight = purpose == Purpose::circuit ? 1
             : will_change               ? Number::from_double(0.5 + random.uniform())
                                         : absolute(weight);
  }
}

}  // namespace

Pipeline::Pipeline(Formula formula, Request request, Context context)
    : request_(std::move(request)),
      context_(std::move(context)),
      quantifiers_(formula.quantifiers),
      is_tabular_(formula.is_tabular()) {
  assert(context_.arithmetic.maximum == (context_.purpose == Purpose::heaviest));
  assert(request_.reports == Reports::nothing || context_.purpose == Purpose::count || request_.on_best);
  if (request_.on_best) ceilings_.push_back(LogBounds::of_product(formula.scale));
  give_telling_weights(formula, context_.purpose);
  if (is_tabular_ || prescribes_plan(context_.options) || context_.proof != nullptr) {
    findings_.scale = std::exchange(formula.scale, {});
    Component& whole = jobs_.emplace_back().component;
    whole.variables = numbers_below(formula.variables());
    whole.formula = std::move(formula);
    return;
  }
  const Reservation memory = reserve_for(Footprint::settling, formula, context_.budget);
  std::optional<Simplifier> settled;
  as_technique("units and free variables", formula, context_.budget.journal(), [&]() -> const Formula& {
    return settled.emplace(Reduction(std::move(formula), ticks_, what_to_keep(context_.purpose))).reduction().formula;
  });
  add_jobs(findings_.take_apart(*settled, ticks_.spent()), nullptr);
  if (request_.on_best) ceilings_.push_back(findings_.bounds());
}

void Pipeline::add_jobs(std::vector<Component> components, Origin* origin) {
  const auto rest = jobs_.begin();
  for (Component& component : components) jobs_.insert(rest, {std::move(component), origin});
  if (origin != nullptr) origin->jobs += components.size();
}

bool Pipeline::resume(Ticks& ticks) {
  const double allowed = reported_ + unused_ + ticks.left();
  // A job pauses when its next action needs more ticks than are left.
  for (std::size_t paused = 0;
       paused < (request_.interleaves ? jobs_.size() : std::min<std::size_t>(jobs_.size(), 1));) {
    const bool has_paused = !step(allowed - ticks_.spent());
    paused = has_paused ? paused + 1 : 0;
    report_best();
    if (request_.interleaves && !jobs_.empty()) rotate(has_paused);
  }
  const double beyond_savings = ticks_.spent() - reported_ - unused_;
  ticks.spend(static_cast<std::size_t>(std::max(beyond_savings, jobs_.empty() ? 0 : ticks.left())));
  reported_ = ticks_.spent();
  unused_ = std::max(allowed - reported_, 0.0);
  return jobs_.empty();
}

// Lets the next job go on, if this one has had its turn. Many that wait could fill the memory. So if that is short,
// this one first gives up its runs, and if that is not enough, it stays until it ends.
void Pipeline::rotate(bool has_paused) {
  Job& job = jobs_.front();
  if (job.preparation && !has_paused) {
    if (job.preparation->spent() < job.turn_ends || jobs_.size() == 1) return;
    job.turn_ends = 2 * job.preparation->spent();
    const auto is_short = [&] { return context_.budget.memory_left() < memory_at_start_ / 2; };
    if (is_short() && job.scheduler) {
      job.scheduler = std::make_unique<Scheduler>(*job.preparation, *job.origin->lasting, context_);
      for (Entry& entry : job.origin->lasting->entries) entry = {entry.method};
    }
    if (is_short()) return;
  }
  if (job.preparation) jobs_.splice(jobs_.end(), jobs_, jobs_.begin());
}

// Takes one action for the first job. False if it must pause.
bool Pipeline::step(double left) {
  Job& job = jobs_.front();
  if (left <= 0 || (deadline_ && context_.budget.seconds() >= *deadline_)) return false;
  if (!job.preparation && !prescribed_) prescribed_ = prescribed_run(job.component.formula, context_);
  if (prescribed_) {
    Ticks turn(context_.budget, left);
    const bool has_finished = prescribed_->take_turn(turn);
    ticks_.spend(static_cast<std::size_t>(turn.spent()));
    if (!has_finished) return false;
    findings_.take_answer(*prescribed_, "", job.component.formula, job.component.variables, context_);
    jobs_.clear();
    return true;
  }
  if (!job.preparation) start(job);
  if (!deadline_) return act(job, left);
  bool goes_on = false;
  const auto work = [&] { goes_on = job.scheduler && act(job, left); };
  // A job that has been broken off can only be abandoned.
  if (!finishes_within(*deadline_ - context_.budget.seconds(), context_.budget, work)) job.scheduler.reset();
  return goes_on;
}

Preparation& Pipeline::prepared(Job& job) {
  if (!job.preparation)
    job.preparation = std::make_unique<Preparation>(std::move(job.component), request_.hint, context_, ticks_);
  return *job.preparation;
}

void Pipeline::start(Job& job) {
  constexpr double kFirstTurn = 1e7;
  job.turn_ends = prepared(job).spent() + kFirstTurn;
  if (job.origin == nullptr) {
    Origin* origin = job.origin = &origins_.emplace_back();
    const auto offer = [this, origin, index = ceilings_.size()](double bound, std::span<const State> states,
                                                                double gap) {
      lower_ceiling(index, bound);
      if (states.empty()) return;
      origin->best = model_evaluator({states.begin(), states.end()});
      origin->gap = gap;
      has_news_ = true;
      report_best();
    };
    origin->lasting.emplace(*job.preparation, request_, request_.on_best ? offer : Lasting::Offer(), context_);
    if (request_.on_best) {
      ceilings_.push_back(free_bounds(*job.preparation->formula()));
      // A stop finds an assignment only if each component has one. So the wait for the first is served only once.
      const double waited = std::min(ticks_.spent(), ticks_.tuning().ticks_before_branching);
      origin->lasting->spent = std::max(origin->lasting->spent, waited);
    }
  }
  job.scheduler = std::make_unique<Scheduler>(*job.preparation, *job.origin->lasting, context_);
}

bool Pipeline::act(Job& job, double left) {
  const Action action = job.scheduler->next_action(left);
  const bool is_on_tables = action.kind == Action::tables;
  const double spent = ticks_.spent() + (is_on_tables ? job.scheduler->table_ticks() : 0);
  const Reports reports = context_.purpose == Purpose::count ? request_.reports : Reports::nothing;
  if (reports == Reports::bounds && keeper_.is_due(spent)) keep_bounds(spent);
  if (reports != Reports::nothing) job.scheduler->forecast(is_on_tables, jobs_.size() - 1);
  if (action.kind == Action::pause) return false;
  if (action.kind == Action::start_again) {
    start_again();
    return true;
  }
  // The tables may need the memory.
  if (is_on_tables && job.origin->jobs == 1) job.origin->lasting->entries.clear();
  if (Entry* winner = job.scheduler->carry_out(action)) {
    accept(*winner);
    end_job();
  }
  return true;
}

// Replaces the first job by the components that its simplifier has left.
void Pipeline::start_again() {
  const Job& job = jobs_.front();
  Findings& findings = job.origin != nullptr ? job.origin->findings : findings_;
  const auto place = jobs_.begin();
  add_jobs(findings.take_apart(job.preparation->simplifier(), job.preparation->spent()), job.origin);
  jobs_.splice(jobs_.begin(), jobs_, place);
  end_job();
}

void Pipeline::accept(Entry& winner) {
  // Each variable's choice on the way down may be off by some roundings of a double.
  constexpr double kGapForAVariable = 0x1p-48;
  Job& job = jobs_.front();
  Origin& origin = *job.origin;
  const std::unique_ptr<Run> run = std::move(winner.run);
  const std::string_view name = winner.method != nullptr ? winner.method->name : "";
  const bool has_lasted = winner.method != nullptr && winner.method->lasts();
  job.scheduler.reset();
  Findings found;
  if (has_lasted) {
    found.take_answer(*run, name, *origin.lasting->formula, origin.lasting->original, context_);
    origin.findings = {};
    jobs_.remove_if([&](const Job& other) { return other.origin == &origin && &other != &job; });
    origin.jobs = 1;
    finished_gap_ += origin.gap;
  } else {
    found.take_answer(*run, name, *job.preparation->formula(), job.preparation->original(), context_);
    finished_gap_ += kGapForAVariable * static_cast<double>(job.preparation->original().size());
  }
  for (const CompiledComponent& compiled : found.circuits)
    circuit_memory_.resize(circuit_memory_.bytes() + compiled.circuit.bytes() / 2);
  origin.findings.append(std::move(found));
}

void Pipeline::end_job() {
  Origin* origin = jobs_.front().origin;
  jobs_.pop_front();
  if (origin != nullptr && (--origin->jobs == 0 || origin->findings.is_zero)) {
    findings_.append(std::move(origin->findings));
    origins_.remove_if([&](const Origin& each) { return findings_.is_zero || &each == origin; });
    has_news_ = true;
  }
  if (findings_.is_zero) jobs_.clear();
}

// None of this is charged, so it changes no choice.
void Pipeline::keep_bounds(double spent) {
  LogBounds known = findings_.bounds();
  for (const Origin& origin : origins_) known = known * origin.findings.bounds();
  std::vector<BoundKeeper::Open> open;
  for (Job& job : jobs_) {
    if (!job.preparation) {
      open.push_back({job.component.formula, job.bounds});
      continue;
    }
    if (job.scheduler) job.bounds.narrow(job.scheduler->finished_part());
    open.push_back(
        {*job.preparation->formula(), job.bounds, [&] { return job.preparation->best().plan.removal_order(); }});
  }
  keeper_.update(known, open, spent);
}

// The optimum has an upper bound even while no assignment is known.
void Pipeline::lower_ceiling(std::size_t index, double log) {
  ceilings_[index].narrow({-HUGE_VAL, log});
  if (request_.reports != Reports::bounds || std::ranges::count(jobs_, nullptr, &Job::origin) != 0) return;
  const LogBounds product = std::accumulate(ceilings_.begin(), ceilings_.end(), LogBounds{0, 0}, std::multiplies{});
  context_.budget.outlook().narrow({-HUGE_VAL, product.upper});
}

// There is a best assignment once each component that was given is finished, or has been offered one. Weighing it takes
// time for all components, so the news of several is gathered.
void Pipeline::report_best() {
  constexpr double kGrowthBetweenReports = 1.02;
  if (!has_news_ || !request_.on_best || origins_.empty()) return;
  const bool is_alone = origins_.size() == 1 && findings_.evaluators.empty();
  if (!is_alone && ticks_.spent() < kGrowthBetweenReports * best_reported_at_) return;
  if (std::ranges::any_of(origins_, [](const Origin& origin) { return !origin.best; }) ||
      std::ranges::any_of(jobs_, [](const Job& job) { return job.origin == nullptr; }))
    return;
  has_news_ = false;
  best_reported_at_ = ticks_.spent();
  if (is_tabular_) return request_.on_best(*origins_.front().best, origins_.front().gap);
  std::vector<EvaluatedComponent> parts = findings_.evaluators;
  double gap = finished_gap_;
  for (const Origin& origin : origins_) {
    parts.push_back({origin.best, origin.lasting->original});
    gap += origin.gap;
  }
  request_.on_best(*reduced_evaluator(quantifiers_, findings_.undo, std::move(parts)), gap);
}

Counted Pipeline::count() {
  assert(context_.purpose == Purpose::count && jobs_.empty());
  return findings_.count(context_.arithmetic);
}

std::shared_ptr<const Evaluator> Pipeline::evaluator() {
  assert(context_.purpose != Purpose::count && jobs_.empty());
  if (findings_.is_zero) return refuted_evaluator(static_cast<Var>(quantifiers_.size()));
  if (is_tabular_) return findings_.evaluators[0].evaluator;
  return reduced_evaluator(quantifiers_, std::move(findings_.undo), std::move(findings_.evaluators));
}

Circuit Pipeline::circuit() {
  assert(context_.purpose == Purpose::circuit && jobs_.empty());
  if (findings_.is_zero) return Circuit(static_cast<Var>(quantifiers_.size()));
  if (context_.proof != nullptr) return std::move(findings_.circuits[0].circuit);
  return reduced_circuit(quantifiers_, findings_.undo, findings_.circuits, context_.budget);
}

double Pipeline::nearest_end() const {
  const Scheduler* scheduler = jobs_.front().scheduler.get();
  return scheduler != nullptr ? std::min(scheduler->nearest_end(true), scheduler->nearest_end(false)) : HUGE_VAL;
}

void Pipeline::favour_lasting() {
  if (jobs_.empty() || nearest_end() >= (jobs_.front().scheduler ? jobs_.front().scheduler->nearest_end(false) : 0))
    return;
  Origin* origin = jobs_.front().origin;
  jobs_.remove_if([&](const Job& job) { return job.origin == origin; });
  Component& given = jobs_.emplace_front().component;
  given.formula = *origin->lasting->formula;
  given.variables = origin->lasting->original;
  origins_.remove_if([&](const Origin& each) { return &each == origin; });
}

void Pipeline::abandon(const std::function<void(const Preparation&, const LogBounds&)>& visit) {
  assert(!prescribed_);
  for (Job& job : jobs_) job.scheduler.reset();
  for (Origin& origin : origins_) findings_.append(std::move(origin.findings));
  origins_.clear();
  for (; !jobs_.empty(); jobs_.pop_front()) visit(prepared(jobs_.front()), jobs_.front().bounds);
}

void Pipeline::prepare_all(double most_ticks, const std::function<void(Preparation&)>& visit) {
  assert(most_ticks > 0 && origins_.empty() && !asks_for_addmc(context_.options));
  while (!jobs_.empty()) {
    if (prepared(jobs_.front()).shrinks_within(most_ticks)) {
      start_again();
    } else {
      visit(prepared(jobs_.front()));
      end_job();
    }
  }
}

std::unique_ptr<Run> solve(Formula formula, Request request, const Context& context) {
  return std::make_unique<Pipeline>(std::move(formula), std::move(request), context);
}

std::unique_ptr<Run> solved(Formula formula, Request request, const Context& context) {
  const bool reports = request.reports != Reports::nothing;
  std::unique_ptr<Run> run = solve(std::move(formula), std::move(request), context);
  Ticks ticks(context.budget);
  // Only a plan far beyond any machine is predicted to take longer.
  if (!run->take_turn(ticks)) context.budget.out_of_memory();
  if (reports) context.budget.detail("{:.0f} M ticks in all", ticks.spent() / 1e6);
  return run;
}

}  // namespace sumout
