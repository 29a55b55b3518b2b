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

std::optional<Counted> CubeWorker::search_on(Ticks& ticks) {
  Arena& arena = context_.budget.arena();
  const int threads = context_.repeats() ? 1 : arena.threads();
  const double turn_length = std::ceil(std::min(ticks.left() / threads, ticks.tuning().shortest_turn));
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
  if (!has_ended) return std::nullopt;
  Counted counted = search_->count();
  counted.count *= RoundedCount::of_product(work_.formula.scale, work_.arithmetic);
  counted.methods.add(portfolio().front()->name);
  return counted;
}

// `spent` is that of the way that has the whole allowance.
std::optional<Counted> CubeWorker::race(const Cube& cube, double ticks, double& spent) {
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
      lead_ = std::max(lead_ - 1, -kMostLead);
      return afresh->count();
    }
    if (!searches) break;
    Ticks second(budget, std::ldexp(ticks, std::min(lead_, 0)) / rounds);
    if (round == 0) start_search(cube, second);
    std::optional<Counted> counted = search_on(second);
    spent += lead_ > 0 ? second.spent() : 0;
    if (counted) {
      lead_ = std::min(lead_ + 1, kMostLead);
      return counted;
    }
  }
  return std::nullopt;
}

// A search that has been broken off is in no state to go on. Counting afresh has its own ways to save memory.
CubeResult CubeWorker::count(const Cube& cube, double ticks) {
  std::optional<Counted> counted;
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
  CubeResult result{{}, std::min(spent, ticks)};
  if (counted) result.node = {Checkpoint::Node::State::done, 0, counted->count, counted->width, counted->methods};
  return result;
}

}  // namespace sumout
