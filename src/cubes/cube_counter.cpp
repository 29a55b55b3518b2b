#include "cubes/cube_counter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <filesystem>

#include "cubes/cube_tree.hpp"
#include "cubes/cube_worker.hpp"
#include "format/bytes.hpp"
#include "format/files.hpp"
#include "schedule/prospect.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

bool same_formula(const Formula& a, const Formula& b) {
  return a.clauses == b.clauses && a.xors == b.xors && a.linears == b.linears && a.weights == b.weights &&
         a.quantifiers == b.quantifiers && a.scale == b.scale;
}

class LocalExecutor final : public CubeExecutor {
 public:
  explicit LocalExecutor(const Context& context) : context_(context) {}

  std::size_t size() override { return 1; }
  int threads() override { return context_.budget.arena().threads(); }
  void begin(const Work& work) override { worker_.emplace(work, context_.options, context_.budget); }
  void submit(const Cube& cube, double ticks) override { next_ = {cube, ticks}; }
  std::optional<std::pair<Cube, CubeResult>> wait(double /*done*/) override {
    return std::pair(next_.first, worker_.value().count(next_.first, next_.second));
  }

 private:
  const Context& context_;
  std::optional<CubeWorker> worker_;
  std::pair<Cube, double> next_;
};

// No cube can run meanwhile, so planning gets a small share of the predicted run, and little where tables are no hope.
std::vector<std::uint32_t> plan_for_cubes(const Formula& formula, double least_ticks, const Context& context) {
  constexpr double kShareOfTheRun = 0.02;
  constexpr double kMostTableTicks = 1e15;
  Ticks ticks(context.budget, least_ticks / 4);
  Planner planner(std::make_shared<const Formula>(formula), context.options.seed, ticks);
  planner.improve(ticks, kShareOfTheRun);
  for (int round = 0; round < 20 && planner.best().cost.ticks < kMostTableTicks; ++round) {
    const double before = planner.best().cost.ticks;
    Ticks more(context.budget, least_ticks / 4 * (round + 1));
    planner.improve(more, kShareOfTheRun);
    if (planner.best().cost.ticks > 0.9 * before) break;
  }
  return planner.best_places();
}

// A cluster's workers should not wait for a try of the whole. Each split is taken to quarter the tables' cost, since
// the halves are simplified and planned again. Far beyond the tables' reach, their cost says nothing,
// and search finds better splits.
std::uint32_t first_depth(double table_cost_in_cubes, std::size_t workers) {
  constexpr double kMostTellingCost = 4096;
  if (table_cost_in_cubes <= 1 || table_cost_in_cubes >= kMostTellingCost) return 0;
  const double by_cost = std::ceil(std::log2(table_cost_in_cubes) / 2);
  return std::max(static_cast<std::uint32_t>(by_cost), static_cast<std::uint32_t>(std::bit_width(workers)));
}

// Cubes inherit the formula and the plan. So this goes on for longer while those still gain much, or the end is near.
void count_plainly(Pipeline& pipeline, double least_ticks, double most_ticks, Budget& budget) {
  constexpr double kGain = 4;
  double before = HUGE_VAL;
  for (double spent = 0; spent < most_ticks;) {
    const double length = std::max(spent, least_ticks / 2);
    Ticks ticks(budget, std::ceil(length));
    if (pipeline.take_turn(ticks)) return;
    spent += length;
    const double end = pipeline.nearest_end();
    if (spent >= least_ticks && end >= std::max(2 * spent, before / kGain)) return;
    before = end;
  }
}

Ordering order_of(std::span<const std::uint32_t> place) {
  Ordering order = numbers_below(place.size());
  std::ranges::sort(order, {}, [&](Var var) { return place[var]; });
  return order;
}

}  // namespace

CubeCounter::CubeCounter(std::string path, const Formula& formula, double least_ticks, CubeExecutor* executor)
    : path_(std::move(path)), least_ticks_(least_ticks), executor_(executor), state_{formula, {}} {
  if (path_.empty()) return;
  std::error_code ignored;
  if (path_ == "-") throw UsageError("a checkpoint must be a file");
  if (!std::filesystem::exists(path_, ignored)) {
    save();  // Better to learn now than after the first cube that the file cannot be written.
    return;
  }
  if (!std::filesystem::is_regular_file(path_, ignored)) throw InputError(path_, 0, "a checkpoint must be a file");
  state_ = parse_checkpoint(read_bytes(path_), path_);
  if (!same_formula(state_.formula, formula))
    throw InputError(path_, 0, "the checkpoint is for another formula; name another file");
}

void CubeCounter::save() const {
  if (!path_.empty()) write_file(path_, checkpoint_text(state_));
}

Checkpoint::Pass& CubeCounter::find_pass(std::string_view purpose, const Formula& formula, const Context& context,
                                         Reports reports, std::vector<std::vector<std::uint32_t>>& first_places) {
  for (Checkpoint::Pass& pass : state_.passes) {
    if (pass.purpose == purpose && pass.bits == context.arithmetic.bits) return pass;
  }
  // The count begins as a plain one, and what that finishes becomes one component that is done.
  constexpr std::uint32_t kDepthAfterATry = 2;
  Pipeline pipeline(formula, {reports}, context);
  const double ticks = context.budget.arena().threads() *
                       std::min(least_ticks_, executor_ != nullptr ? executor_->ticks_before_cubes() : HUGE_VAL);
  // Meanwhile a cluster's workers wait.
  count_plainly(pipeline, ticks, (executor_ != nullptr ? 2 : 8) * ticks, context.budget);
  Checkpoint::Pass pass{std::string(purpose), context.arithmetic.bits, {}, {1, Checkpoint::Component{Formula()}}};
  first_places.resize(1);
  pipeline.favour_lasting();
  pipeline.abandon([&](const Preparation& preparation, const LogBounds&) {
    Checkpoint::Component& component = pass.components.emplace_back(Checkpoint::Component{*preparation.formula()});
    if (preparation.spent() > least_ticks_ / 2) component.least_depth = kDepthAfterATry;
    if (executor_ == nullptr) return;
    component.least_depth =
        first_depth(preparation.ticks_on_tables() / least_ticks_ / executor_->threads(), executor_->size());
    first_places.push_back(places(preparation.best().plan.removal_order()));
    first_places.back().resize(component.formula.variables());
  });
  const Counted easy = pipeline.count();
  pass.components[0].nodes[0] = {Checkpoint::Node::State::done, 0, easy.count, easy.width, easy.methods};
  state_.passes.push_back(std::move(pass));
  save();
  return state_.passes.back();
}

// Without `place`, it plans first. A cluster starts on the first plan, and each worker improves that for its cubes.
void CubeCounter::finish(Checkpoint::Component& component, std::vector<std::uint32_t> place, const Context& context,
                         const std::function<void(std::span<const std::uint32_t> places, Prospect)>& report) {
  if (std::ranges::count(component.nodes, Checkpoint::Node::State::open, &Checkpoint::Node::state) == 0) return;
  if (place.empty()) place = plan_for_cubes(component.formula, least_ticks_, context);
  const Work work{component.formula,           std::move(place),     context.arithmetic, context.engines,
                  context.options.no_simplify, context.options.seed, context.barred};
  LocalExecutor here(context);
  CubeExecutor& executor = executor_ != nullptr ? *executor_ : here;
  executor.begin(work);
  CubeTree tree(component, work, least_ticks_, context.budget);
  const double start = context.budget.seconds();
  const double done_before = tree.done();
  while (tree.keep_busy(executor)) {
    context.budget.check();
    report(work.places, prospect_of_pieces(done_before, tree.done(), context.budget.seconds() - start));
    const auto ended = executor.wait(tree.done());
    if (!ended) continue;
    tree.take(ended->first, ended->second, executor.size());
    save();
    context.budget.detail("{} pieces, the last at depth {}", component.nodes.size() / 2 + 1, ended->first.size());
  }
  assert(std::ranges::count(component.nodes, Checkpoint::Node::State::open, &Checkpoint::Node::state) == 0);
}

Counted CubeCounter::count(std::string_view purpose, const Formula& formula, const Context& context, Reports reports) {
  std::vector<std::vector<std::uint32_t>> first_places;
  Checkpoint::Pass& pass = find_pass(purpose, formula, context, reports, first_places);
  first_places.resize(pass.components.size());
  Budget& budget = context.budget;
  BoundKeeper keeper(budget);
  std::vector<LogBounds> bounds(pass.components.size());
  Counted counted;
  for (std::size_t index = 0; index < pass.components.size() && !counted.count.value.is_zero(); ++index) {
    Checkpoint::Component& component = pass.components[index];
    const auto report = [&](std::span<const std::uint32_t> places, Prospect prospect) {
      prospect.components_after = pass.components.size() - index - 1;
      if (reports != Reports::nothing) budget.outlook().expect(prospect);
      const double spent = 1e9 * budget.seconds();
      if (reports != Reports::bounds || (prospect.components_after != 0 && !keeper.is_due(spent))) return;
      bounds[index].narrow({LogBounds::of(sum_of_cubes(component).count).lower, HUGE_VAL});
      if (keeper.should_relax(spent)) {
        std::vector<BoundKeeper::Open> open;
        for (const Checkpoint::Component& each : std::span(pass.components).subspan(index))
          open.push_back({{std::shared_ptr<void>(), &each.formula}});
        open[0].order = order_of(places);
        std::size_t next = index;
        for (const LogBounds& found : keeper.relax(open, spent)) bounds[next++].narrow(found);
      }
      LogBounds product = LogBounds::of(counted.count) * LogBounds::of_product(pass.scale);
      for (const LogBounds& each : std::span(bounds).subspan(index)) product = product * each;
      keeper.update(product, spent);
    };
    finish(component, std::move(first_places[index]), context, report);
    counted.count *= counted.credit(sum_of_cubes(component));
  }
  counted.count *= RoundedCount::of_product(pass.scale, context.arithmetic);
  return counted;
}

}  // namespace sumout
