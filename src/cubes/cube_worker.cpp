#include "cubes/cube_worker.hpp"

#include <algorithm>
#include <cmath>

#include "control/shortage.hpp"
#include "control/task_pool.hpp"
#include "plan/planner.hpp"
#include "schedule/portfolio.hpp"

namespace sumout {

CubeWorker::CubeWorker(const Work& work, Options options, Budget& budget)
    : work_(work),
      options_(std::move(options)),
      context_{options_, work.arithmetic, budget, work.engines, Purpose::count, work.barred},
      may_search_(portfolio().front()->may_take(work.formula, context_)) {
  assert(portfolio().front()->name == "search");
  options_.no_simplify = options_.no_simplify || work.no_simplify;
  options_.seed = work.seed;
}

void CubeWorker::start_search(const Cube& cube, Ticks& ticks) {
  if (!search_) {
    Planner planner(std::make_shared<const Formula>(work_.formula), work_.seed, ticks);
    planner.suggest(work_.places, ticks);
    search_ = std::make_unique<SearchRun>(work_.formula, Lists<Lit>(), planner.best(), context_);
  }
  search_->start_again(cube);
}

bool CubeWorker::search_on(Ticks& ticks) {
  Arena& arena = context_.budget.arena();
  const int threads = context_.repeats() ? 1 : arena.threads();
  // A run keeps a record of each turn, so the turns must grow with the cubes.
  const double part = ticks.left() / threads;
  const double turn_length =
      std::ceil(std::min(part, std::max(ticks.tuning().turn_growth * part, ticks.tuning().shortest_turn)));
  std::atomic<double> spent = 0;
  std::atomic<bool> has_ended = false;
  TaskPool pool(arena);
  for (int thread = 0; thread < threads; ++thread) {
    pool.add([&](int) {
      while (!has_ended && spent < ticks.left()) {
        Ticks turn(context_.budget, turn_length);
        if (search_->take_turn(turn)) has_ended = true;
        spent += turn.spent();
        context_.budget.check();
      }
    });
  }
  pool.run();
  ticks.spend(static_cast<std::size_t>(spent));
  return has_ended;
}

Checkpoint::Node CubeWorker::done_by_search(const RoundedCount& count) const {
  return {Checkpoint::Node::State::done, 0, count * RoundedCount::of_product(work_.formula.scale, work_.arithmetic),
          search_->width(), MethodNames(portfolio().front()->name)};
}

// The paths agree in their first so many decisions. Each open leaf becomes a cube of its own, so the tree is cut short.
std::vector<Checkpoint::Node> CubeWorker::tree_of(std::span<SearchRun::Path> paths, std::size_t depth) const {
  constexpr std::size_t kMostDepth = 6;
  constexpr std::size_t kMostLevels = 200;  // In which to look whether all is done.
  if (paths.empty() || (paths[0].decisions.size() == depth && !paths[0].count)) return {{}};
  if (paths[0].decisions.size() == depth) return {done_by_search(paths[0].count.value())};
  const Var var = paths[0].decisions[depth].var();
  assert(std::ranges::all_of(paths, [&](const auto& path) { return path.decisions.at(depth).var() == var; }));
  if (depth == kMostLevels) return {{}};
  const auto others =
      std::partition(paths.begin(), paths.end(), [&](const auto& path) { return path.decisions[depth].positive(); });
  std::vector<Checkpoint::Node> tree = tree_of({paths.begin(), others}, depth + 1);
  const std::vector<Checkpoint::Node> second = tree_of({others, paths.end()}, depth + 1);
  if (tree[0].state == Checkpoint::Node::State::done && second[0].state == Checkpoint::Node::State::done) {
    tree[0].count += second[0].count;
    return tree;
  }
  if (depth >= kMostDepth || var >= work_.formula.variables()) return {{}};
  tree.insert(tree.end(), second.begin(), second.end());
  tree.insert(tree.begin(), {Checkpoint::Node::State::split, var, {}});
  return tree;
}

// `spent` is that of the way that has the whole allowance.
std::optional<Checkpoint::Node> CubeWorker::race(const Cube& cube, double ticks, double& spent) {
  constexpr int kMostLead = 4;
  constexpr int kRounds = 16;
  Budget& budget = context_.budget;
  const bool is_limited = ticks < Ticks::kUnlimited;
  const bool searches = may_search_ && is_limited;
  const int rounds = searches ? kRounds : 1;
  const double ticks_afresh = searches ? std::ldexp(ticks, -std::max(lead_, 0)) : ticks;
  const std::unique_ptr<Run> afresh =
      solve(under_cube(work_.formula, cube), {.hint = {work_.places, is_limited ? ticks_afresh : 0}}, context_);
  for (int round = 0; round < rounds; ++round) {
    Ticks first(budget, std::ceil(ticks_afresh / rounds));
    const bool has_won = afresh->take_turn(first);
    spent = std::max(spent, searches && lead_ > 0 ? 0 : afresh->spent());
    if (has_won) {
      lead_ = std::max(lead_ - 2, -kMostLead);
      const Counted counted = afresh->count();
      return Checkpoint::Node{Checkpoint::Node::State::done, 0, counted.count, counted.width, counted.methods};
    }
    if (!searches) break;
    Ticks second(budget, std::ldexp(ticks, std::min(lead_, 0)) / rounds);
    if (round == 0) start_search(cube, second);
    const bool has_ended = search_on(second);
    spent += lead_ > 0 ? second.spent() : 0;
    if (has_ended) {
      lead_ = std::min(lead_ + 2, kMostLead);
      return done_by_search(search_->count().count);
    }
  }
  return std::nullopt;
}

// A search that has been broken off is in no state to go on. Counting afresh has its own ways to save memory.
CubeResult CubeWorker::count(const Cube& cube, double ticks) {
  std::optional<Checkpoint::Node> counted;
  double spent = 0;
  try {
    const std::exception_ptr shortage = shortage_in([&] { counted = race(cube, ticks, spent); });
    if (shortage) {
      search_.reset();
      if (!std::exchange(may_search_, false)) std::rethrow_exception(shortage);
      counted = race(cube, ticks, spent = 0);
    }
  } catch (...) {
    search_.reset();
    throw;
  }
  const bool splits_itself = search_ && lead_ >= 0 && ticks < Ticks::kUnlimited;
  std::vector<SearchRun::Path> paths = !counted && splits_itself ? search_->paths() : std::vector<SearchRun::Path>();
  return {counted ? std::vector{*counted} : tree_of(paths, 0), std::min(spent, ticks), splits_itself};
}

}  // namespace sumout
