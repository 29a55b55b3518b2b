#include "schedule/pipeline.hpp"

#include "base/machine.hpp"
#include "control/shortage.hpp"
#include "evaluate/model_evaluator.hpp"
#include "formula/footprint.hpp"
#include "relax/bounds.hpp"
#include "simplify/hidden_gates.hpp"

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
      is_boolean_(formula.is_boolean()) {
  assert(context_.arithmetic.maximum == (context_.purpose == Purpose::heaviest));
  assert(request_.reports == Reports::nothing || context_.purpose == Purpose::count || request_.on_best);
  if (request_.on_best) ceilings_.push_back(LogBounds::of_product(formula.scale));
  give_telling_weights(formula, context_.purpose);
  if (!is_boolean_ || prescribes_plan(context_.options) || context_.proof != nullptr) {
    findings_.scale = std::exchange(formula.scale, {});
    Component& whole = *jobs_.emplace_back(std::make_shared<Job>(Job{std::make_shared<Component>()}))->component;
    whole.variables = numbers_below(formula.variables());
    whole.formula = std::move(formula);
    return;
  }
  const Reservation memory = reserve_for(Footprint::settling, formula, context_.budget);
  std::optional<Simplifier> settled;
  as_technique("units and free variables", formula, context_.budget.journal(), [&]() -> const Formula& {
    return settled.emplace(Reduction(std::move(formula), ticks_, what_to_keep(context_.purpose))).reduction().formula;
  });
  std::vector<Component> components = findings_.take_apart(*settled, ticks_.spent());
  if (ticks_.tuning().show_gates && !context_.options.no_simplify && !context_.needs_decisions) {
    for (Component& component : components) show_hidden_gates(component, context_.budget);
  }
  add_jobs(std::move(components), nullptr);
  if (request_.on_best) ceilings_.push_back(findings_.bounds());
}

void Pipeline::add_jobs(std::vector<Component> components, const std::shared_ptr<Origin>& origin) {
  const auto rest = turns_.are_shared() ? std::ranges::find(jobs_, false, &Job::is_open) : jobs_.begin();
  for (Component& component : components)
    jobs_.insert(rest, std::make_shared<Job>(Job{std::make_shared<Component>(std::move(component)), origin}));
  if (origin != nullptr) origin->jobs += components.size();
}

bool Pipeline::resume(Ticks& ticks) {
  const double allowed = reported_ + unused_ + ticks.left();
  // A job pauses when its next action needs more ticks than are left.
  for (std::size_t paused = 0;
       paused < (request_.interleaves ? jobs_.size() : std::min<std::size_t>(jobs_.size(), 1));) {
    if (should_share()) share(allowed);
    if (jobs_.empty()) break;
    // If threads have found nothing to do, the turns of one thread bring the tables nearer.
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
  Job& job = *jobs_.front();
  if (job.preparation && !has_paused) {
    if (job.preparation->spent() < job.turn_ends || jobs_.size() == 1) return;
    job.turn_ends = 2 * job.preparation->spent();
    const auto is_short = [&] { return context_.budget.memory_left() < memory_at_start_ / 2; };
    if (is_short() && job.scheduler) {
      job.scheduler->drop_runs();
      job.origin->lasting->drop_runs(turns_);
    }
    if (is_short()) return;
  }
  if (job.preparation) jobs_.splice(jobs_.end(), jobs_, jobs_.begin());
}

// Takes one action for the first job. False if it must pause.
bool Pipeline::step(double left) {
  const std::shared_ptr<Job> job = jobs_.front();
  if (left <= 0 || is_late()) return false;
  if (!job->preparation && !prescribed_) prescribed_ = prescribed_run(job->component->formula, context_);
  if (prescribed_) {
    Ticks turn(context_.budget, left);
    const bool has_finished = prescribed_->take_turn(turn);
    ticks_.spend(static_cast<std::size_t>(turn.spent()));
    if (!has_finished) return false;
    findings_.take_answer(*prescribed_, "", job->component->formula, job->component->variables, context_);
    jobs_.clear();
    return true;
  }
  if (!job->has_plan() || !job->origin) {
    start(*job);
    if (is_large(*job) && should_share()) return true;
  }
  if (!deadline_) return act(job, left, 1);
  bool goes_on = false;
  const auto work = [&] { goes_on = job->scheduler && act(job, left, 1); };
  // A job that has been broken off can only be abandoned.
  if (!finishes_within(*deadline_ - context_.budget.seconds(), context_.budget, work)) job->scheduler.reset();
  return goes_on;
}

// A prescribed run is known after the first step. Most small components end in theirs, and are not worth a thread.
// Threads run all stages at once, so those must leave room for the winner.
bool Pipeline::should_share() const {
  constexpr std::uint64_t kStagesAtOnce = 8;
  constexpr double kLeastPlanningForALiteral = 400;
  const Job& job = *jobs_.front();
  const double planning =
      job.preparation ? 0 : kLeastPlanningForALiteral * static_cast<double>(job.formula()->literals());
  if (!may_share_ || ticks_.spent() + planning < ticks_.tuning().ticks_worth_threads || prescribed_) return false;
  return (job.preparation || (is_large(job) && is_boolean_ && !prescribes_plan(context_.options))) &&
         kStagesAtOnce * bytes_for(Footprint::planning, *job.formula()) < memory_at_start_ &&
         context_.budget.arena().threads() > 1;
}

bool Pipeline::is_large(const Job& job) const {
  return static_cast<double>(job.formula()->literals()) >= ticks_.tuning().literals_worth_overlap;
}

// Runs that have been halted or have failed are in no state to go on. So if threads give up, all runs start anew.
void Pipeline::share(double allowed) {
  Reservation scratch(context_.budget);
  if (!scratch.try_resize(
          static_cast<std::uint64_t>(ticks_.tuning().bytes_for_a_thread / 4 * (context_.budget.arena().threads() - 1))))
    return;
  jobs_.sort([](const auto& a, const auto& b) { return a->is_open() && !b->is_open(); });
  const auto work = [&] { turns_.share([&] { return shared_step(allowed - ticks_.spent()); }); };
  if (!deadline_) {
    work();
  } else if (!finishes_within(*deadline_ - context_.budget.seconds(), context_.budget, work)) {
    may_share_ = false;
    deadline_ = 0;
  }
  if (may_share_) return;
  release_freed_memory();
  for (const std::shared_ptr<Job>& job : jobs_) {
    job->is_held = false;
    if (job->scheduler) job->scheduler->drop_runs();
  }
  for (const std::shared_ptr<Origin>& origin : origins_) origin->lasting->drop_runs(turns_);
}

// Threads on different components waste nothing, so a further one is opened while there is memory for it.
bool Pipeline::shared_step(double left) {
  if (!may_share_ || left <= 0 || is_late()) return false;
  const auto first_closed = std::ranges::find(jobs_, false, &Job::is_open);
  std::vector<std::shared_ptr<Job>> open(jobs_.begin(), first_closed);
  const bool is_wanted = request_.interleaves || std::ssize(open) < turns_.threads();
  if (first_closed != jobs_.end() &&
      (open.empty() || (is_wanted && context_.budget.memory_left() > memory_at_start_ / 4 * 3))) {
    const std::shared_ptr<Job> job = *first_closed;
    has_room_for([&] { start(*job); });
    return true;
  }
  const int threads = std::max<int>(turns_.threads() / std::max<int>(static_cast<int>(open.size()), 1), 1);
  for (const std::shared_ptr<Job>& job : open) {
    if (job->preparation && job->preparation->may_simplify_early()) {
      simplify_early(*job, left, threads);
      return true;
    }
  }
  std::erase_if(open, [](const auto& job) { return job->is_held || !job->scheduler; });
  std::ranges::sort(open, {}, [&](const auto& job) {
    return std::pair(turns_.busy(job.get()) + turns_.busy(&*job->origin->lasting),
                     job->preparation->spent() + job->origin->lasting->charged());
  });
  const bool has_acted = std::ranges::any_of(open, [&](const auto& job) { return act(job, left, threads); });
  report_best();
  return has_acted;
}

// Threads need more memory than one does. If it runs out, they give up, and one goes on alone.
bool Pipeline::has_room_for(const std::function<void()>& work) {
  const std::exception_ptr shortage = shortage_in(work);
  if (!shortage) return true;
  if (!turns_.are_shared()) std::rethrow_exception(shortage);
  context_.budget.detail("out of memory, so the methods go on with one thread");
  may_share_ = false;
  turns_.halt_all();
  return false;
}

// Many threads spend ticks fast, so their turn is half as long, as in Sharing.
// If the formula shrinks before its plan is made, that plan is of no use. But the methods that last need the component
// as it was given.
void Pipeline::simplify_early(Job& job, double left, int threads) {
  Preparation& preparation = *job.preparation;
  const Tuning& tuning = ticks_.tuning();
  const double ticks =
      Sharing::usual_chore(preparation.spent(), preparation.simplifying_share(), tuning) / (threads > 2 ? 2 : 1);
  preparation.simplify(std::min(ticks, left), std::max(threads - 1, 1));
  if (job.origin && !preparation.has_plan() && preparation.shrunk_to() < tuning.later_shrinking) start_again(job);
}

// Another thread may be relaxing the component, so on threads it is copied.
Preparation& Pipeline::prepared(Job& job) {
  if (!job.preparation) {
    job.preparation = std::make_unique<Preparation>(turns_.are_shared() ? *job.component : std::move(*job.component),
                                                    request_.hint, context_, ticks_, turns_, &job);
    if (turns_.are_shared()) job.preparation->expect_memory(memory_at_start_);
    job.component.reset();
  }
  if (!job.has_plan()) {
    job.is_held = true;
    job.preparation->make_first_plan();
    job.is_held = false;
  }
  return *job.preparation;
}

void Pipeline::start(Job& job) {
  constexpr double kFirstTurn = 1e7;
  job.turn_ends = prepared(job).spent() + kFirstTurn;
  if (job.origin == nullptr) {
    const auto kept = std::make_shared<Origin>();
    Origin* origin = kept.get();
    const auto offer = [this, origin, index = ceilings_.size()](double bound, std::span<const State> states,
                                                                double gap) {
      turns_.with_lock([&] {
        lower_ceiling(index, bound);
        if (states.empty()) return;
        origin->best = model_evaluator({states.begin(), states.end()});
        origin->gap = gap;
        has_news_ = true;
        report_best();
      });
    };
    origin->lasting.emplace(*job.preparation, request_, request_.on_best ? offer : Lasting::Offer(), context_);
    job.origin = origins_.emplace_back(kept);
    if (request_.on_best) {
      ceilings_.push_back(free_bounds(*job.preparation->formula()));
      // A stop finds an assignment only if each component has one. So the wait for the first is served only once.
      const double waited = std::min(ticks_.spent(), ticks_.tuning().ticks_before_branching);
      origin->lasting->spent = std::max(origin->lasting->spent, waited);
    }
  }
  job.scheduler = std::make_unique<Scheduler>(*job.preparation, *job.origin->lasting, context_);
}

bool Pipeline::act(const std::shared_ptr<Job>& job, double left, int threads) {
  Scheduler& scheduler = *job->scheduler;
  const Reports reports = context_.purpose == Purpose::count ? request_.reports : Reports::nothing;
  if (turns_.are_shared() && reports == Reports::bounds && keeper_.is_due(ticks_.spent()) &&
      keep_bounds(ticks_.spent()))
    return true;
  const Action action = scheduler.next_action(left, threads);
  const bool is_on_tables = action.kind == Action::tables;
  if (reports != Reports::nothing) scheduler.forecast(is_on_tables, jobs_.size() - 1);
  const double spent = ticks_.spent() + (is_on_tables ? scheduler.table_ticks() : 0);
  const bool keeps_bounds = reports == Reports::bounds && keeper_.is_due(spent);
  if (keeps_bounds && !turns_.are_shared()) keep_bounds(spent);
  if (action.kind == Action::pause) return false;
  if (action.kind == Action::start_again) {
    start_again(*job);
    return true;
  }
  if (is_on_tables) {
    job->is_held = true;
    // The tables may need the memory.
    if (job->origin->jobs == 1) job->origin->lasting->drop_runs(turns_);
  }
  Entry* winner = nullptr;
  Findings found;
  const bool has_room = has_room_for([&] {
    winner = scheduler.carry_out(action);
    if (winner != nullptr) found = answer_of(*job, *winner, keeps_bounds ? spent : 0);
  });
  if (has_room && winner != nullptr) accept(*job, *winner, std::move(found));
  return true;
}

// Replaces the job by the components that its simplifier has left.
void Pipeline::start_again(Job& job) {
  Findings& findings = job.origin != nullptr ? job.origin->findings : findings_;
  std::vector<Component> components = findings.take_apart(job.preparation->simplifier(), job.preparation->spent());
  remove(job);
  add_jobs(std::move(components), job.origin);
  close(job);
}

// Ends all that competes with the winner, and has it finish its work. Many small components get a thread each.
Findings Pipeline::answer_of(Job& job, Entry& winner, double spent) {
  Lasting& lasting = *job.origin->lasting;
  const std::shared_ptr<Run> run = std::move(winner.run);
  const bool has_lasted = winner.method != nullptr && winner.method->lasts();
  const bool is_small = winner.method == nullptr && job.scheduler->table_ticks() < ticks_.tuning().young_ticks;
  const int threads = is_small && std::ssize(jobs_) > turns_.threads() ? 1 : turns_.threads();
  const auto hold = [](Job& each) {
    each.is_held = true;
    if (each.scheduler) each.scheduler->drop_runs();
  };
  hold(job);
  if (has_lasted) {
    jobs_.sort([&](const auto& a, const auto& b) {
      return (a->is_open() || a->origin == job.origin) && !(b->is_open() || b->origin == job.origin);
    });
    for (const std::shared_ptr<Job>& other : jobs_) {
      if (other->origin != job.origin) continue;
      turns_.halt(other.get());
      hold(*other);
    }
    lasting.drop_runs(turns_);
  }
  if (spent > 0 && turns_.are_shared()) keep_bounds(spent, &job);
  const std::shared_ptr<const Formula> formula = has_lasted ? lasting.formula : job.preparation->formula();
  Findings found;
  turns_.take({has_lasted ? static_cast<const void*>(&lasting) : &job}, threads, [&] {
    found.take_answer(*run, winner.method != nullptr ? winner.method->name : "", *formula,
                      has_lasted ? lasting.original : job.preparation->original(), context_);
  });
  return found;
}

void Pipeline::accept(Job& job, const Entry& winner, Findings found) {
  // Each variable's choice on the way down may be off by some roundings of a double.
  constexpr double kGapForAVariable = 0x1p-48;
  Origin& origin = *job.origin;
  if (winner.method != nullptr && winner.method->lasts()) {
    origin.findings = {};
    remove_jobs([&](const Job& other) { return other.origin == job.origin; });
    origin.jobs = 1;
    finished_gap_ += origin.gap;
  } else {
    remove(job);
    finished_gap_ += kGapForAVariable * static_cast<double>(job.preparation->original().size());
  }
  for (const CompiledComponent& compiled : found.circuits)
    circuit_memory_.resize(circuit_memory_.bytes() + compiled.circuit.bytes() / 2);
  origin.findings.append(std::move(found));
  close(job);
}

void Pipeline::remove_jobs(const std::function<bool(const Job&)>& is_over) {
  jobs_.remove_if([&](const std::shared_ptr<Job>& job) {
    if (!is_over(*job)) return false;
    turns_.halt(job.get());
    return true;
  });
}

// The job is among the first few.
void Pipeline::remove(Job& job) {
  turns_.halt(&job);
  if (job.scheduler) job.scheduler->drop_runs();
  jobs_.erase(std::ranges::find(jobs_, &job, &std::shared_ptr<Job>::get));
}

// After a job has been removed: its origin, or the whole count, may have ended with it.
void Pipeline::close(Job& job) {
  if (Origin* origin = job.origin.get(); origin != nullptr && (--origin->jobs == 0 || origin->findings.is_zero)) {
    origin->lasting->drop_runs(turns_);
    findings_.append(std::move(origin->findings));
    origins_.remove(job.origin);
    has_news_ = true;
  }
  if (!findings_.is_zero) return;
  turns_.halt_all();
  origins_.clear();
  jobs_.clear();
}

// None of this is charged, so it changes no choice. Returns whether it has taken a turn, which then belongs to the job.
bool Pipeline::keep_bounds(double spent, const Job* owner) {
  const bool relaxes = keeper_.should_relax(spent);
  if (relaxes) {
    std::vector<std::weak_ptr<Job>> jobs(jobs_.begin(), jobs_.end());
    std::vector<BoundKeeper::Open> open;
    for (const std::shared_ptr<Job>& job : jobs_) {
      open.push_back({job->formula()});
      if (job->has_plan()) open.back().order = job->preparation->best().plan.removal_order();
    }
    std::vector<LogBounds> found;
    turns_.take({owner}, 1, [&] { found = keeper_.relax(open, spent); });
    for (std::size_t index = 0; index < jobs.size(); ++index) {
      if (const std::shared_ptr<Job> job = jobs[index].lock()) job->bounds.narrow(found[index]);
    }
  }
  LogBounds known = findings_.bounds();
  for (const std::shared_ptr<Origin>& origin : origins_) known = known * origin->findings.bounds();
  for (const std::shared_ptr<Job>& job : jobs_) {
    if (job->scheduler) job->bounds.narrow(job->scheduler->finished_part());
    known = known * job->bounds;
  }
  keeper_.update(known, spent);
  return relaxes;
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
  if (std::ranges::any_of(origins_, [](const auto& origin) { return !origin->best; }) ||
      std::ranges::any_of(jobs_, [](const auto& job) { return job->origin == nullptr; }))
    return;
  has_news_ = false;
  best_reported_at_ = ticks_.spent();
  if (!is_boolean_) return request_.on_best(*origins_.front()->best, origins_.front()->gap);
  std::vector<EvaluatedComponent> parts = findings_.evaluators;
  double gap = finished_gap_;
  for (const std::shared_ptr<Origin>& origin : origins_) {
    parts.push_back({origin->best, origin->lasting->original});
    gap += origin->gap;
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
  if (!is_boolean_) return findings_.evaluators[0].evaluator;
  return reduced_evaluator(quantifiers_, std::move(findings_.undo), std::move(findings_.evaluators));
}

Circuit Pipeline::circuit() {
  assert(context_.purpose == Purpose::circuit && jobs_.empty());
  if (findings_.is_zero) return Circuit(static_cast<Var>(quantifiers_.size()));
  if (context_.proof != nullptr) return std::move(findings_.circuits[0].circuit);
  return reduced_circuit(quantifiers_, findings_.undo, findings_.circuits, context_.budget);
}

double Pipeline::nearest_end() const {
  const Scheduler* scheduler = jobs_.front()->scheduler.get();
  return scheduler != nullptr ? std::min(scheduler->nearest_end(true), scheduler->nearest_end(false)) : HUGE_VAL;
}

void Pipeline::favour_lasting() {
  if (jobs_.empty() || nearest_end() >= (jobs_.front()->scheduler ? jobs_.front()->scheduler->nearest_end(false) : 0))
    return;
  const std::shared_ptr<Origin> origin = jobs_.front()->origin;
  remove_jobs([&](const Job& job) { return job.origin == origin; });
  Component& given = *jobs_.emplace_front(std::make_shared<Job>(Job{std::make_shared<Component>()}))->component;
  given.formula = *origin->lasting->formula;
  given.variables = origin->lasting->original;
  origins_.remove(origin);
}

void Pipeline::abandon(const std::function<void(const Preparation&, const LogBounds&)>& visit) {
  assert(!prescribed_);
  for (const std::shared_ptr<Job>& job : jobs_) {
    job->scheduler.reset();
    job->origin.reset();
  }
  for (const std::shared_ptr<Origin>& origin : origins_) findings_.append(std::move(origin->findings));
  origins_.clear();
  for (; !jobs_.empty(); jobs_.pop_front()) visit(prepared(*jobs_.front()), jobs_.front()->bounds);
}

void Pipeline::prepare_all(double most_ticks, const std::function<void(Preparation&)>& visit) {
  assert(most_ticks > 0 && origins_.empty() && !asks_for_addmc(context_.options));
  while (!jobs_.empty()) {
    const std::shared_ptr<Job> job = jobs_.front();
    if (prepared(*job).shrinks_within(most_ticks)) {
      start_again(*job);
    } else {
      visit(*job->preparation);
      remove(*job);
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
