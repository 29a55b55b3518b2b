#include "control/tuning.hpp"

#include <gmock/gmock.h>

#include "sumout/error.hpp"

namespace sumout::testing::tuning_test {

TEST(Tuning, SetsWhatIsNamed) {
  const Tuning tuning = parse_tuning("search_share=2.5,probing=0,search_share=2");
  EXPECT_EQ(tuning.search_share, 2);
  EXPECT_FALSE(tuning.probing);
  EXPECT_TRUE(tuning.gates);
}

TEST(Tuning, ListsTheNamesForAnUnknownOne) {
  EXPECT_THAT([] { parse_tuning("mainshare=2"); },
              ::testing::ThrowsMessage<UsageError>(::testing::HasSubstr("search_share: ")));
}

TEST(Tuning, RefusesValuesOutOfRange) {
  for (const char* text :
       {"search_share", "search_share=", "search_share=1e9", "search_share=nan", "search_share=1x", "probing=0.5"})
    EXPECT_THROW(parse_tuning(text), UsageError) << text;
}

TEST(Tuning, HasItsDefaultsWithinTheirRanges) {
  for (const TuningEntry& entry : tuning_table()) {
    if (entry.threshold == nullptr) continue;
    EXPECT_GE(Tuning().*entry.threshold, entry.least) << entry.name;
    EXPECT_LE(Tuning().*entry.threshold, entry.most) << entry.name;
  }
}

}  // namespace sumout::testing::tuning_test
