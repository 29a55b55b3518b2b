#include "method/diagrams/race.hpp"

#include "support/cases.hpp"

namespace sumout::testing::race_test {

// Ends after so many ticks, which are also its count.
class Timed final : public Run {
 public:
  Timed(double length, Budget* lacking_memory) : length_(length), lacking_memory_(lacking_memory) {}

  [[nodiscard]] double progress() const override { return done_ / length_; }
  Counted count() override { return {{static_cast<std::int64_t>(length_)}}; }
  std::shared_ptr<const Evaluator> evaluator() override { return nullptr; }

 private:
  bool resume(Ticks& ticks) override {
    if (lacking_memory_ != nullptr) lacking_memory_->out_of_memory();
    const double now = std::min(ticks.left(), length_ - done_);
    ticks.spend(static_cast<std::size_t>(now));
    return (done_ += now) >= length_;
  }

  double length_;
  Budget* lacking_memory_;
  double done_ = 0;
};

RunStarter lasting(double length, Budget* lacking_memory = nullptr) {
  return [=](Ticks&) { return std::make_unique<Timed>(length, lacking_memory); };
}

TEST(Race, CostsLittleMoreThanItsFastestRun) {
  Unlimited run;
  const auto all = race({lasting(1e12), lasting(1e9), lasting(1e10)}, 1, run.budget);
  ASSERT_TRUE(all->take_turn(run.ticks));
  EXPECT_EQ(all->count().count.value, 1'000'000'000);
  EXPECT_LT(all->spent(), 1.5e9);
}

TEST(Race, GoesOnWhileAnyRunHasMemory) {
  Unlimited run;
  const auto both = race({lasting(1, &run.budget), lasting(7)}, 1, run.budget);
  ASSERT_TRUE(both->take_turn(run.ticks));
  EXPECT_EQ(both->count().count.value, 7);
  EXPECT_THROW(race({lasting(1, &run.budget), lasting(7, &run.budget)}, 1, run.budget)->take_turn(run.ticks), Stopped);
}

}  // namespace sumout::testing::race_test
