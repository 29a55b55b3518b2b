#include "cubes/cube_worker.hpp"

#include "method/solve.hpp"
#include "plan/planner.hpp"
#include "support/cases.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::cube_worker_test {

Cube random_cube(const Formula& formula, Random& random) {
  Cube cube;
  for (Var var = 0; var < formula.variables(); ++var) {
    if (!formula.is_hidden(var) && random.below(6) == 0) cube.push_back(Lit::of(var, random.coin()));
  }
  return cube;
}

Planned first_plan(const Formula& formula, Ticks& ticks) {
  return Planner(std::make_shared<const Formula>(formula), 1, ticks).best();
}

// Some cubes are given up midway, when the cache may hold counts that are too small.
TEST(KeptSearch, CountsEachCubeAsEnumerationDoes) {
  int given_up = 0;
  int finished_paths = 0;
  for (const std::uint64_t seed : seeds(rounds(400))) {
    Formula formula = any_mixed_formula(seed, 12);
    formula.scale.clear();
    Random random(seed);
    Unlimited run(seed % 2 == 0 ? kBusyTeams : "");
    const Context context = run.context({}, seed % 2 == 0 ? 3 : 1);
    SearchRun search(formula, {}, first_plan(formula, run.ticks), context);
    for (int round = 0; round < 8; ++round) {
      const Cube cube = random_cube(formula, random);
      search.start_again(cube);
      Ticks ticks(run.budget, random.coin() ? 1 + random.below(8000) : Ticks::kUnlimited);
      if (!search.take_turn(ticks)) {
        ++given_up;
        for (const SearchRun::Path& path : search.paths()) {
          if (!path.count || (!path.decisions.empty() && std::ranges::max(path.decisions).var() >= formula.variables()))
            continue;
          ++finished_paths;
          ASSERT_EQ(path.count->value, enumerate(under_cube(under_cube(formula, cube), path.decisions)))
              << describe(formula);
        }
        continue;
      }
      ASSERT_EQ(search.count().count.value, enumerate(under_cube(formula, cube))) << describe(formula);
    }
  }
  EXPECT_GT(given_up, rounds(100));
  EXPECT_GT(finished_paths, rounds(100));
}

TEST(KeptSearch, FindsACubeAgainInItsCache) {
  const Formula grid = grid_formula(9);
  Unlimited run;
  const Context context = run.context();
  SearchRun search(grid, {}, first_plan(grid, run.ticks), context);
  const auto decisions_for = [&](Lit lit) {
    const std::uint64_t before = search.statistics().decisions;
    search.start_again({&lit, 1});
    EXPECT_TRUE(search.take_turn(run.ticks));
    return search.statistics().decisions - before;
  };
  const std::uint64_t at_first = decisions_for(Lit::of(0));
  EXPECT_LT(4 * decisions_for(~Lit::of(0)), 3 * at_first);
  EXPECT_EQ(decisions_for(Lit::of(0)), 0);
}

// The clauses are many enough for conflicts, and a formula of two halves can lack a model in either.
TEST(CubeWorkerThreads, CountEachCubeAsAPlainCountDoes) {
  int by_search = 0;  // This and the next are of the runs on one thread, which repeat.
  int in_trees = 0;
  for (const std::uint64_t seed : seeds(36)) {
    Random random(seed);
    constexpr Var kHalf = 24;
    Formula formula(2 * kHalf);
    const bool is_whole = seed % 2 == 1;
    for (Var clause = 0; clause < (is_whole ? 4 : 6) * kHalf; ++clause) {
      const auto any = [&] {
        return Lit::of(is_whole ? random.below(32) : clause % 2 * kHalf + random.below(kHalf), random.coin());
      };
      formula.clauses.add({any(), any(), any()});
    }
    Unlimited run(kEagerThreads);
    Unlimited plain;
    run.options.threads = std::array{1, 2, 16}[seed % 3];
    const Work work{formula,
                    numbers_below(formula.variables()),
                    {},
                    EngineSet::of(is_whole ? Engine::search : Engine::automatic),
                    is_whole};
    CubeWorker worker(work, run.options, run.budget);
    for (int round = 0; round < 16; ++round) {
      // Growing tries of the whole formula end midway, before either way has won.
      const bool grows = is_whole && round < 8;
      const Cube cube = grows ? Cube() : random_cube(formula, random);
      const std::vector<Checkpoint::Node> nodes =
          worker.count(cube, 1 << (14 + (grows ? round : random.below(8)))).nodes;
      std::vector<Cube> to_visit{cube};
      for (const Checkpoint::Node& node : nodes) {
        const Cube own = to_visit.back();
        to_visit.pop_back();
        for (const bool value : {false, true}) {
          if (node.state == Checkpoint::Node::State::split)
            to_visit.emplace_back(own).push_back(Lit::of(node.var, value));
        }
        if (node.state != Checkpoint::Node::State::done) continue;
        ASSERT_EQ(node.count.value, count_formula(under_cube(formula, own), plain.context()).count.value) << seed;
        if (run.options.threads > 1) continue;
        by_search += node.methods.has("search") ? 1 : 0;
        in_trees += nodes.size() > 1 ? 1 : 0;
      }
      ASSERT_TRUE(to_visit.empty());
    }
  }
  EXPECT_GT(by_search, 4);
  EXPECT_GT(in_trees, 0);
}

}  // namespace sumout::testing::cube_worker_test
