#include "cubes/cube_counter.hpp"

#include "cubes/cube_worker.hpp"
#include "format/bytes.hpp"
#include "format/files.hpp"
#include "method/solve.hpp"
#include "support/cases.hpp"
#include "support/scratch.hpp"

namespace sumout::testing::cube_counter_test {

constexpr double kTinyPieces = 3e4;

TEST(CubeCounter, AddUpForEveryEngineAndArithmetic) {
  Unlimited run;
  std::size_t splits = 0;
  for (std::size_t i = 0; i < 96; i += i % 2 == 0 ? 1 : 3) {
    const Scratch scratch;
    const Case& problem = mixed_cases()[i];
    const Arithmetic arithmetic = kArithmetics[i / 24];
    run.options.engine = static_cast<Engine>(i / 6 % 4);
    run.options.no_simplify = i % 5 != 0;
    const Context context = run.context(arithmetic);
    const Number count =
        CubeCounter(scratch.path("c"), problem.formula, 10'000).count("count", problem.formula, context).count.value;
    ASSERT_TRUE(problem.agrees(count, arithmetic));
    ASSERT_EQ(CubeCounter(scratch.path("c"), problem.formula).count("count", problem.formula, context).count.value,
              count);
    splits += read_bytes(scratch.path("c")).find("split") != std::string::npos ? 1 : 0;
  }
  EXPECT_GT(splits, 10);
}

// Counts each cube when it is submitted.
class FourWorkers final : public CubeExecutor {
 public:
  explicit FourWorkers(Unlimited& run) : run_(run) {}

  std::size_t size() override { return 4; }
  void begin(const Work& work) override { worker_.emplace(work, run_.options, run_.budget); }
  void submit(const Cube& cube, double ticks) override {
    least_depth = std::min(least_depth, cube.size());
    ended_.emplace_back(cube, worker_.value().count(cube, ticks));
  }
  std::optional<std::pair<Cube, CubeResult>> wait(double /*done*/) override {
    const std::pair<Cube, CubeResult> last = ended_.back();
    ended_.pop_back();
    return last;
  }

  std::size_t least_depth = SIZE_MAX;

 private:
  Unlimited& run_;
  std::optional<CubeWorker> worker_;
  std::vector<std::pair<Cube, CubeResult>> ended_;
};

TEST(CubeCounter, SplitsAHardFormulaForWorkersAtOnce) {
  Random random(1);
  Formula dense(24);
  for (Var var = 0; var < 70; ++var)
    dense.clauses.add({Lit::of(var % 8), ~Lit::of(8 + random.below(8)), Lit::of(16 + random.below(8))});
  Unlimited run;
  run.options.no_simplify = true;
  FourWorkers workers(run);
  EXPECT_EQ(CubeCounter("", dense, kTinyPieces, &workers).count("count", dense, run.context()).count.value,
            count_formula(dense, run.context()).count.value);
  EXPECT_GE(workers.least_depth, 2);
}

TEST(CubeCounter, RaisesTheLowerBoundWithEachPiece) {
  const Formula grid = grid_formula(7, false);
  Unlimited run("ticks_before_bounds=1,bounds_share=0.001,widest_relaxation=1");
  run.options.no_simplify = true;
  const Counted counted = CubeCounter("", grid, kTinyPieces).count("count", grid, run.context(), Reports::bounds);
  const std::vector<Outlook::Moment> history = run.budget.outlook().history();
  ASSERT_GT(history.size(), 3);
  EXPECT_TRUE(history.back().bounds.holds(log_of(counted.count.value)));
  EXPECT_GT(history.back().bounds.lower, log_of(counted.count.value) - std::log(2));
}

TEST(CubeCounter, ResumesAfterEveryPiece) {
  const Formula grid = grid_formula(7);
  const Scratch scratch;
  Unlimited whole;
  const Number want = count_formula(grid, whole.context()).count.value;
  int interruptions = 0;
  for (std::optional<Number> got; !got;) {
    Unlimited run;
    run.options.on_event = [](const Event& event) {
      if (event.text.find("pieces, the last") != std::string_view::npos) throw Stopped(Stopped::Reason::cancelled, "");
    };
    try {
      got = CubeCounter(scratch.path("cut"), grid, kTinyPieces).count("count", grid, run.context()).count.value;
      EXPECT_EQ(*got, want);
    } catch (const Stopped&) {
      ++interruptions;
    }
  }
  EXPECT_GT(interruptions, 5);
}

// Every release must open this file. The stored piece says 5 where a count would say 1, which shows that it is used.
const std::string kVersion1 = with_checksum(R"(sumout-checkpoint 1
formula 3 1 0
shown 1/2 3
shown 1 1
hidden
1 2 0
scale 0
pass count 53
scale 1 2
component 1000 0
formula 2 1 0
shown 1/2 3
shown 1 1
1 2 0
scale 0
split 1
done 4 6 2 4 f 63 5764607523034234880 -60
open
)");

Problem version_1_problem() {
  Problem problem(3);
  problem.add_clause({1, 2});
  problem.set_weight(1, "0.5");
  problem.set_weight(-1, "3");
  problem.show({1, 2});
  return problem;
}

TEST(Checkpoint, OfVersion1GoesOn) {
  const Scratch scratch;
  Options options;
  options.checkpoint = scratch.path("c");
  write_file(options.checkpoint, kVersion1);
  EXPECT_EQ(count(version_1_problem(), options).count, "1.60000000000e+01");
  options.verify = true;
  EXPECT_THROW(count(version_1_problem(), options), Disagreement);
}

TEST(Checkpoint, OfVersion2GoesOnWithItsMethods) {
  std::string text = kVersion1.substr(0, kVersion1.find("crc32"));
  text.replace(text.find("checkpoint 1"), 12, "checkpoint 2");
  text.replace(text.find(" 4 f "), 5, " domain+groups f ");
  const Scratch scratch;
  Options options;
  options.checkpoint = scratch.path("c");
  write_file(options.checkpoint, with_checksum(text));
  const Answer answer = count(version_1_problem(), options);
  EXPECT_EQ(answer.count, "1.60000000000e+01");
  EXPECT_TRUE(answer.engine.starts_with("domain+groups")) << answer.engine;
}

TEST(Checkpoint, IsRefusedAndKeptIfItDoesNotFit) {
  const Scratch scratch;
  Options options;
  options.checkpoint = scratch.path("c");
  const auto expect_refusal = [&](const Problem& problem, const std::string& text) {
    write_file(options.checkpoint, text);
    EXPECT_THROW(count(problem, options), InputError) << text;
    EXPECT_EQ(read_bytes(options.checkpoint), text);
  };
  Problem other = version_1_problem();
  other.set_weight(-1, "3.000000000000000000001");
  expect_refusal(other, kVersion1);
  expect_refusal(version_1_problem(), with_checksum("sumout-checkpoint 4\n"));
  for (std::size_t at = 0; at < kVersion1.size(); at += 7) {
    std::string damaged = kVersion1;
    damaged[at] ^= 1;
    expect_refusal(version_1_problem(), damaged);
    expect_refusal(version_1_problem(), kVersion1.substr(0, at));
  }
}

}  // namespace sumout::testing::cube_counter_test
