// Split, simplify and plan again: a search whose every decision is chosen to make the tables cheap.
//
// Fixing a variable often does more than halve a plan's cost: units follow, clauses go, and a narrower plan appears. So
// each branch is simplified, split into components and planned anew, until the tables can take it.
#include <deque>

#include "control/shortage.hpp"
#include "control/tuning.hpp"
#include "evaluate/plan_evaluator.hpp"
#include "evaluate/reduced_evaluator.hpp"
#include "evaluate/residues.hpp"
#include "evaluate/sum_evaluator.hpp"
#include "evaluate/table_count.hpp"
#include "formula/footprint.hpp"
#include "method/method.hpp"
#include "method/splitting/lookahead.hpp"
#include "method/team.hpp"
#include "plan/planner.hpp"
#include "simplify/components.hpp"

namespace sumout {
namespace {

// The count of a node or a branch. Unless the purpose is a count, it has its evaluator too.
struct SplitResult {
  RoundedCount count{0};
  std::shared_ptr<const Evaluator> evaluator{};
};

class SplitWorker final : public Worker {
 public:
  SplitWorker(const Context& context, std::uint64_t seed) : context_(context), random_(seed) {}

  void start(const Lists<Lit>& implied, const Planned& planned) {
    assert(planned.formula->scale.empty());
    stack_.emplace_back(context_.budget).share = 1;
    stack_[0].waiting.push_back({planned, implied, 0});
  }

  bool resume(Ticks& ticks) override {
    const double before = ticks.spent();
    while (!stack_.empty() && !ticks.exhausted()) {
      ticks.budget().progress("splitting");
      Frame& frame = stack_.back();
      if (!frame.waiting.empty() && !frame.product.value.is_zero()) {
        visit_next(ticks);
      } else if (frame.next_branch) {
        frame.first = close_branch(frame);
        frame.share = std::exchange(frame.next_share, 0);
        open_branch(*std::exchange(frame.next_branch, {}), ticks);
      } else {
        close_frame();
      }
    }
    spent_ += ticks.spent() - before;
    return stack_.empty();
  }

  // The dearest component of a branch is its last, so little is lost by giving only from frames with no other above.
  Gift give_away() override {
    const auto is_open = [](const Frame& frame) { return frame.next_branch || !frame.waiting.empty(); };
    const auto frame = std::ranges::find_if(stack_, is_open);
    if (frame == stack_.end() || !frame->next_branch) return {};
    for (auto above = stack_.begin(); above != frame; ++above) {
      finished_ += factor_ * above->first.count;
      factor_ *= above->product;
    }
    const auto given = std::make_shared<Frame>(context_.budget);
    given->node = frame->node;
    given->split = frame->split;
    given->share = std::exchange(frame->next_share, 0);
    const Lit lit = *std::exchange(frame->next_branch, {});
    std::deque<Frame> held(std::make_move_iterator(stack_.begin()), std::make_move_iterator(frame));
    held.emplace_back(context_.budget).node = frame->node;
    stack_.erase(stack_.begin(), frame);
    return [given, lit, place = Meeting::split(place_, std::move(held)), factor = factor_, spent = spent_](
               Worker& taker, Ticks& ticks) {
      auto& own = static_cast<SplitWorker&>(taker);
      own.stack_.push_back(std::move(*given));
      own.place_ = place;
      own.factor_ = factor;
      own.spent_ = std::max(own.spent_, spent);
      own.open_branch(lit, ticks);
    };
  }

  // A branch's share follows its predicted cost.
  [[nodiscard]] double share_left() const override {
    double left = 0;
    for (const Frame& frame : stack_) left += frame.share + frame.next_share;
    return left;
  }
  [[nodiscard]] RoundedCount finished_part() const override {
    RoundedCount part{0};
    for (auto frame = stack_.rbegin(); frame != stack_.rend(); ++frame)
      part = frame->waiting.empty() ? frame->first.count + frame->product * part : frame->first.count;
    return finished_ + factor_ * part;
  }

  // The widths and the methods of its leaves.
  [[nodiscard]] const Counted& leaves() const { return leaves_; }
  // If it was the last to end.
  [[nodiscard]] const std::optional<SplitResult>& total() const { return total_; }

 private:
  // A planned component. The links of its plan's chains count as its variables, so that its branches inherit the whole
  // order. Chains that were cut anew could make that far wider.
  struct Node {
    Planned planned;
    Lists<Lit> implied;
    double preparing;             // The ticks that it took to get this far from its parent.
    std::vector<Var> original{};  // Each variable's number in its parent. The links have none.
  };
  struct Branch {
    RoundedCount scale{0};
    std::vector<Node> components{};
    double table_ticks = 0;
    Undo undo{};
  };
  // A node that has been split, and the components of its current branch. The topmost frame has no node.
  struct Frame {
    explicit Frame(Budget& budget) : memory(budget) {}

    Reservation memory;
    std::shared_ptr<const Node> node;
    Split split;
    std::optional<Lit> next_branch;
    double share = 0;  // Of the whole count: what the current branch has left, and the next branch's.
    double next_share = 0;
    std::vector<Node> waiting;  // The dearest first.
    RoundedCount product{1};
    SplitResult first;
    // Unless the purpose is a count: what the current branch's evaluator is made of.
    Undo undo;
    std::vector<EvaluatedComponent> evaluated;
  };
  // The frames above the one whose branches two workers have, and then that one.
  using Meeting = Fork<SplitResult, std::deque<Frame>>;

  [[nodiscard]] bool is_count() const { return context_.purpose == Purpose::count; }
  // Marginals need no counts before the evaluator is asked, so there each leaf stands for 1.
  [[nodiscard]] bool counts_leaves() const { return is_count() || gives_models(context_.purpose); }

  SplitResult close_branch(Frame& frame) const {
    if (is_count()) return {std::move(frame.product)};
    const bool is_zero = frame.product.value.is_zero();
    if (!frame.node) return {frame.product, is_zero ? nullptr : frame.evaluated.at(0).evaluator};
    const Formula& formula = *frame.node->planned.formula;
    return {frame.product,
            is_zero ? refuted_evaluator(formula.variables())
                    : reduced_evaluator(formula.quantifiers, std::move(frame.undo), std::move(frame.evaluated))};
  }

  // A frame that has only one of its node's branches has no first.
  [[nodiscard]] SplitResult sum_of(const Frame& frame, const SplitResult& first, SplitResult second) const {
    const RoundedCount sum = sum_or_maximum(first.count, second.count, context_.arithmetic);
    if (!first.evaluator) return {sum, std::move(second.evaluator)};
    const auto counts =
        counts_leaves() ? std::optional(std::array{first.count.value, second.count.value}) : std::nullopt;
    return {sum, sum_evaluator(frame.node->planned.formula->variables(), {first.evaluator, second.evaluator}, counts)};
  }

  void multiply(Frame& parent, const Frame& child, const SplitResult& result) const {
    parent.product *= result.count;
    if (!is_count()) parent.evaluated.push_back({result.evaluator, child.node->original});
  }

  void close_frame() {
    Frame& frame = stack_.back();
    const SplitResult result = sum_of(frame, frame.first, close_branch(frame));
    if (stack_.size() > 1) multiply(stack_.end()[-2], frame, result);
    stack_.pop_back();
    if (!stack_.empty()) return;
    finished_ += factor_ * result.count;
    total_ = Meeting::deliver(std::exchange(place_, {}), result,
                              [&](std::deque<Frame>& held, const SplitResult& kept, const SplitResult& given) {
                                SplitResult joined = sum_of(held.back(), kept, given);
                                for (; held.size() > 1; held.pop_back()) {
                                  Frame& above = held.end()[-2];
                                  multiply(above, held.back(), joined);
                                  joined = sum_of(above, above.first, close_branch(above));
                                }
                                return joined;
                              });
  }

  void visit_next(Ticks& ticks) {
    Frame& frame = stack_.back();
    Node node = std::move(frame.waiting.back());
    frame.waiting.pop_back();
    ArithmeticCost arithmetic = arithmetic_cost(*node.planned.formula, context_.arithmetic, context_.budget);
    if (!counts_leaves()) arithmetic.ticks *= kTicksOfTwoPasses;
    if (!is_count()) arithmetic.bytes *= kBytesOfTwoPasses;
    const double table_ticks = arithmetic.ticks_for(node.planned);
    const bool suits_tables =
        table_ticks < kLongestLeaf + spent_ / 4 &&
        1.25 * node.planned.cost.bytes * arithmetic.bytes < static_cast<double>(context_.budget.memory_left());
    Split split;
    if (!suits_tables || table_ticks > ticks.tuning().split_leaf_ratio * node.preparing)
      split = choose_split(node.planned, node.implied, arithmetic.ticks, ticks);
    const bool gains = split.var != kNone &&
                       ticks.tuning().split_least_gain * (split.ticks[0] + split.ticks[1]) < node.planned.cost.ticks;
    if (suits_tables && !gains) {
      ticks.spend(static_cast<std::size_t>(table_ticks));
      const auto shortage = shortage_in([&] {
        if (counts_leaves())
          frame.product *= leaves_.credit(count_on_tables(*node.planned.formula, node.planned.plan, context_, &pool_));
      });
      // The next leaf is spared fresh pages, unless the other methods may miss the memory.
      if (kLeftForEachIdleByte * pool_.idle_bytes() > context_.budget.memory_left()) pool_.trim();
      if (!shortage && !is_count()) {
        kept_.resize(kept_.bytes() + bytes_for(Footprint::planning, *node.planned.formula));
        frame.evaluated.push_back({plan_evaluator(std::move(node.planned)), std::move(node.original)});
      }
      if (!shortage) return;
      if (split.var == kNone) split = choose_split(node.planned, node.implied, arithmetic.ticks, ticks);
    }
    // With no shown variable left it is a question for search, and so is the whole formula.
    if (split.var == kNone) context_.budget.out_of_memory();
    const double share = frame.waiting.empty() ? std::exchange(frame.share, 0) : 0;
    const bool first = random_.coin();
    const std::array weights{std::pow(split.ticks[first ? 1 : 0] + 1, kCostExponent),
                             std::pow(split.ticks[first ? 0 : 1] + 1, kCostExponent)};
    Frame& deeper = stack_.emplace_back(context_.budget);
    deeper.memory.resize(bytes_for(Footprint::planning, *node.planned.formula));
    deeper.node = std::make_shared<const Node>(std::move(node));
    deeper.split = split;
    deeper.share = share * weights[0] / (weights[0] + weights[1]);
    deeper.next_share = share - deeper.share;
    deeper.next_branch = Lit::of(split.var, !first);
    open_branch(Lit::of(split.var, first), ticks);
  }

  // Simplifying can break the order that the branch inherits. The branch is then also tried with propagation alone.
  void open_branch(Lit lit, Ticks& ticks) {
    constexpr double kTolerance = 2;
    Frame& frame = stack_.back();
    Branch branch = prepare(*frame.node, lit, ticks.tuning().split_simplifying, ticks);
    if (branch.table_ticks > kTolerance * frame.split.ticks[lit.positive() ? 1 : 0] + kLeastLeaf) {
      if (Branch plain = prepare(*frame.node, lit, 0, ticks); plain.table_ticks < branch.table_ticks)
        branch = std::move(plain);
    }
    frame.product = std::move(branch.scale);
    frame.undo = std::move(branch.undo);
    frame.evaluated.clear();
    frame.waiting = std::move(branch.components);
    std::ranges::stable_sort(frame.waiting, std::greater{}, [](const Node& each) { return each.planned.cost.ticks; });
  }

  Branch prepare(const Node& node, Lit lit, double ticks_per_literal, Ticks& ticks) {
    const double start = ticks.spent();
    const auto literals = static_cast<double>(node.planned.formula->literals());
    Formula assumed = *node.planned.formula;
    assumed.links = 0;
    assumed.clauses.add({lit});
    Reduction reduction(std::move(assumed), ticks, what_to_keep(context_.purpose), {}, node.implied);
    reduction.may_change_weights = is_count();
    Simplifier simplifier(std::move(reduction));
    simplifier.keep_quiet();
    Ticks simplifying(ticks.budget(), ticks_per_literal * literals);
    {
      const Arena::Scope alone(ticks.budget().arena(), 1);
      simplifier.run(simplifying);
    }
    ticks.spend(static_cast<std::size_t>(simplifying.spent()));
    const double simplified = ticks.spent() - start;
    const Reduction& simpler = simplifier.reduction();
    if (simpler.is_refuted()) return {};
    Branch branch{RoundedCount::of_product(simpler.formula.scale, context_.arithmetic)};
    if (!is_count()) branch.undo = simpler.undo;
    const std::vector<std::uint32_t> place = places(node.planned.plan.removal_order());
    for (Component& component : split_components(simpler.formula, simpler.implied)) {
      for (Var& var : component.variables) var = simpler.original[var];
      auto formula = std::make_shared<const Formula>(std::move(component.formula));
      const auto size = static_cast<double>(formula->literals());
      const double before = ticks.spent();
      Planner planner(formula, random_.next(), ticks, places_of(component.variables, place));
      // Where each row is dearer, so is a poor plan.
      const double dearness = arithmetic_cost(*formula, context_.arithmetic, context_.budget).ticks;
      planner.polish(std::min(ticks.tuning().split_planning * size * std::sqrt(dearness),
                              dearness * planner.best().cost.ticks / 4),
                     ticks);
      const double preparing = ticks.spent() - before + simplified * size / literals;
      branch.table_ticks += planner.best().cost.ticks;
      branch.components.push_back(
          {planner.best(), std::move(component.implied), 2 * preparing + kLeastLeaf, std::move(component.variables)});
    }
    return branch;
  }

  // A branch whose plan costs twice as much takes less than twice as long.
  static constexpr double kCostExponent = 0.6;
  // An evaluator's walk up and pass down, beside a count.
  static constexpr double kTicksOfTwoPasses = 3;
  static constexpr double kBytesOfTwoPasses = 10;
  static constexpr double kLeastLeaf = 1e5;
  static constexpr double kLongestLeaf = 2e8;
  static constexpr std::uint64_t kLeftForEachIdleByte = 3;

  const Context& context_;
  Random random_;
  table::RowPool pool_{context_.budget};
  std::deque<Frame> stack_;
  Meeting::Place place_;
  RoundedCount factor_{1};    // Of the frames that forks hold above it.
  RoundedCount finished_{0};  // The part of the count from before its branch.
  Counted leaves_;
  std::optional<SplitResult> total_;
  Reservation kept_{context_.budget};  // For the evaluators of the leaves.
  double spent_ = 0;                   // In its turns that have ended.
};

class SplitRun final : public Run {
 public:
  SplitRun(const Lists<Lit>& implied, const Planned& planned, const Context& context)
      : context_(context),
        team_(
            first_worker(implied, planned), context.repeats() ? Team::Hire() : [this] { return new_worker(); },
            context.budget) {}

  [[nodiscard]] int lanes() const override { return team_.lanes(); }
  [[nodiscard]] double progress() const override { return team_.progress(); }
  [[nodiscard]] RoundedCount finished_part() const override { return team_.finished_part(); }
  Counted count() override {
    Counted counted;
    team_.for_each_at_rest<SplitWorker>([&](const SplitWorker& worker) {
      counted.credit(worker.leaves());
      if (worker.total()) counted.count = worker.total()->count;
    });
    return counted;
  }
  std::shared_ptr<const Evaluator> evaluator() override {
    std::shared_ptr<const Evaluator> result;
    team_.for_each_at_rest<SplitWorker>([&](const SplitWorker& worker) {
      if (worker.total()) result = worker.total()->evaluator;
    });
    return result;
  }

 private:
  bool resume(Ticks& ticks) override { return team_.resume(ticks); }

  std::unique_ptr<SplitWorker> new_worker() {
    return std::make_unique<SplitWorker>(context_, context_.options.seed + hired_++);
  }
  std::unique_ptr<Worker> first_worker(const Lists<Lit>& implied, const Planned& planned) {
    std::unique_ptr<SplitWorker> worker = new_worker();
    worker->start(implied, planned);
    return worker;
  }

  const Context& context_;
  std::atomic<std::uint64_t> hired_ = 0;
  Team team_;
};

// A wide plan would need too many splits. The first turn is dear too, so the wait for it grows as the share falls.
double split_share(const Features& features) {
  constexpr double kSteepness = 16;
  const Tuning& tuning = features.tuning();
  const double fit = 1 / (1 + std::pow(features.planned->plan.width() / tuning.width_for_splitting, kSteepness));
  return features.may_rewrite() && features.has_waited(tuning.ticks_before_splitting / fit) ? fit * tuning.split_share
                                                                                            : 0;
}

}  // namespace

extern const Method kSplitting{.name = "splitting",
                               .can = {.purposes = Abilities::kOfAnEvaluator, .lanes = true},
                               .needs = {EngineSet::tables | EngineSet::search},
                               .is_on = &Tuning::splitting,
                               .restart = Method::Restart::for_plan,
                               .suits = split_share,
                               .start = [](const Features& features, Ticks&) -> std::unique_ptr<Run> {
                                 return std::make_unique<SplitRun>(features.implied, *features.planned,
                                                                   features.context);
                               }};

}  // namespace sumout
