#include "method/search/cache.hpp"

#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <fstream>

#include "base/machine.hpp"

namespace sumout::search {
namespace {

// 0 if the system does not say.
std::uint64_t mapped_bytes() {
  std::uint64_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  return pages * sysconf(_SC_PAGESIZE);
}

// The limit is too high to refuse anything, so that the sanitizers can work under it.
class CacheUnderAnAddressLimit : public ::testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(getrlimit(RLIMIT_AS, &before_), 0);
    const rlimit limit{std::min(before_.rlim_cur, rlim_t{1} << 60), before_.rlim_max};
    ASSERT_EQ(setrlimit(RLIMIT_AS, &limit), 0);
    if (!is_address_space_limited() || mapped_bytes() == 0) GTEST_SKIP() << "this system does not limit addresses";
  }
  void TearDown() override { setrlimit(RLIMIT_AS, &before_); }

 private:
  rlimit before_{};
};

TEST_F(CacheUnderAnAddressLimit, TakesAddressesAsItFillsAndKeepsItsEntries) {
  constexpr std::uint64_t kMostBytes = 1 << 30;
  constexpr int kEntries = 300'000;  // Their keys fill the first mapping several times over.
  const auto key_of = [](int entry) { return std::array<Word, 3>{1, static_cast<Word>(entry), 0}; };
  const auto hash_of = [](int entry) { return static_cast<std::uint32_t>(entry) * 2654435761U; };
  const Options options;
  Budget budget(options);

  const std::uint64_t before = mapped_bytes();
  Cache cache(kMostBytes, budget);
  EXPECT_LT(mapped_bytes(), before + kMostBytes / 16);

  for (int entry = 1; entry <= kEntries; ++entry)
    ASSERT_TRUE(cache.try_add(Component(key_of(entry).data()), hash_of(entry), entry, false));
  for (int entry = 1; entry <= kEntries; ++entry) {
    const Number* count = cache.find(Component(key_of(entry).data()), hash_of(entry));
    ASSERT_TRUE(count != nullptr && *count == Number(entry)) << entry;
  }
}

}  // namespace
}  // namespace sumout::search
