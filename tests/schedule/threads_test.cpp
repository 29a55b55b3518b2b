// Whole questions on many threads give the answers of one.
#include <set>

#include "sumout/error.hpp"
#include "sumout/sumout.hpp"
#include "support/cases.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::threads_test {

// Each lets another method win, and the last lets the chores of the preparation overlap.
constexpr std::array kFavours{
    "search_share=5",
    "diagram_share=3,search_share=0.2,diagram_width=2",
    "split_share=5,search_share=0.2,ticks_before_splitting=1,split_leaf_ratio=0.001,split_planning=0,split_simplifying="
    "0",
    "enumeration_share=5,search_share=0.2,ticks_before_enumerating=1,group_gain_bits=-100,group_share=5",
    "conditioning_share=20,search_share=0.2,conditioning_leaf_rows=100",
    "least_csp_likeness=0,least_domain_share=10,ticks_before_domains=1,young_ticks=1,ticks_before_recounting=1,ticks_"
    "before_branching=1",
    "young_ticks=1e5,ticks_before_leeway=1,ticks_before_support=1,ticks_before_bounds=1,simplifying_share=5"};

// One to three parts that share no variable, each too wide for the tables to take it at once.
Problem wide_problem(Random& random) {
  const bool is_projected = random.below(4) == 0;
  Formula formula;
  for (std::uint32_t parts = 1 + random.below(3); parts > 0; --parts) {
    const Var first = formula.variables();
    const Var size = 22 + random.below(8);
    for (Var var = 0; var < size; ++var) {
      if (is_projected && var % 3 == 0) {
        formula.add_variable(Quantifier::existential);
      } else {
        formula.add_variable(Quantifier::summed, 1 + static_cast<int>(random.below(3)), 1);
      }
    }
    const auto any = [&] { return Lit::of(first + random.below(size), random.coin()); };
    for (Var clause = 0; clause < 3 * size; ++clause) formula.clauses.add({any(), any(), any()});
  }
  return to_problem(formula);
}

Options on_threads(int threads, std::uint64_t seed) {
  Options options = Unlimited::tuned(fmt::format("{},{}", kEagerThreads, kFavours[seed % kFavours.size()]));
  options.threads = threads;
  options.exact = true;
  options.no_simplify = seed % kFavours.size() < 2;
  return options;
}

Options alone() {
  Options options;
  options.threads = 1;
  options.exact = true;
  return options;
}

TEST(PipelineThreads, CountAsOneDoes) {
  std::set<std::string> winners;
  for (const std::uint64_t seed : seeds(rounds(84))) {
    Random random(seed);
    const Problem problem = wide_problem(random);
    const Answer answer = count(problem, on_threads(std::array{2, 16, 5, 16, 64}[seed % 5], seed));
    ASSERT_EQ(answer.count, count(problem, alone()).count) << seed;
    winners.insert(answer.engine);
  }
  EXPECT_GT(winners.size(), 3);
}

TEST(PipelineThreads, AnswerTheOtherQuestionsAsOneDoes) {
  const auto texts = [](const Marginals& found) {
    std::vector<std::string> all;
    for (const Marginals::Variable& variable : found.variables) all.push_back(variable.probabilities[1].text);
    return all;
  };
  for (const std::uint64_t seed : seeds(rounds(28))) {
    Random random(seed);
    const Problem problem = wide_problem(random);
    const Options options = on_threads(seed % 3 == 0 ? 2 : 16, seed);
    if (!count(problem, alone()).satisfiable) continue;
    ASSERT_EQ(texts(marginals(problem, options)), texts(marginals(problem, alone()))) << seed;
    ASSERT_EQ(mpe(problem, options).weight.count, mpe(problem, alone()).weight.count) << seed;
    std::vector<int> some = problem.shown();
    some.resize(5);
    ASSERT_EQ(maximise(problem, some, options).weight.count, maximise(problem, some, alone()).weight.count) << seed;
  }
}

TEST(PipelineThreads, DrawTheSamplesOfOne) {
  for (const std::uint64_t seed : seeds(rounds(14))) {
    Random random(seed);
    const Problem problem = wide_problem(random);
    if (!count(problem, alone()).satisfiable) continue;
    ASSERT_EQ(sample(problem, 10, on_threads(16, seed)), sample(problem, 10, on_threads(1, seed))) << seed;
  }
}

// Threads may need more memory than one does, but that must not cost the answer.
TEST(PipelineThreads, GiveWayToOneWhenMemoryIsShort) {
  int answered = 0;
  for (const std::uint64_t seed : seeds(rounds(28))) {
    Random random(seed);
    const Problem problem = wide_problem(random);
    Options options = on_threads(1, seed);
    options.memory = std::uint64_t{400'000} << random.below(4);
    std::string want;
    try {
      want = count(problem, options).count;
    } catch (const Stopped&) {
      continue;
    }
    options.threads = 16;
    ASSERT_EQ(count(problem, options).count, want) << seed;
    ++answered;
  }
  EXPECT_GT(answered, rounds(12));
}

TEST(PipelineThreads, AllEndWhenTheCountIsCancelled) {
  Random random(1);
  Formula hopeless(600);
  const auto any = [&] { return Lit{random.below(1200)}; };
  for (int clause = 0; clause < 1500; ++clause) hopeless.clauses.add({any(), any(), any()});
  std::atomic<bool> cancel = false;
  int turns = 0;
  Options options = Unlimited::tuned("ticks_worth_threads=1,ticks_before_turns=1");
  options.threads = 64;
  options.cancel = &cancel;
  options.on_event = [&](const Event& event) {
    if (event.text.find("s to go") != std::string_view::npos && ++turns == 100) cancel = true;
  };
  EXPECT_THROW(count(to_problem(hopeless), options), Stopped);
  EXPECT_TRUE(cancel);
}

}  // namespace sumout::testing::threads_test
