#include "format/bytes.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "format/samples.hpp"
#include "formula/size_limits.hpp"

namespace sumout::reading::bytes_test {

using ::testing::HasSubstr;

class Bytes : public ::testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(path_); }
  void store(const std::string& bytes) const { std::ofstream(path_, std::ios::binary) << bytes; }
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_ = fmt::format("{}sumout_bytes_{}", ::testing::TempDir(), getpid());
};

TEST_F(Bytes, ComeBackWhole) {
  for (const std::size_t size : {0, 1, 65535, 65536, 65537, 200000}) {
    const std::string bytes(size, 'c');
    store(bytes);
    EXPECT_EQ(read_bytes(path()), bytes);
  }
}

TEST_F(Bytes, MakeAProblem) {
  store("p cnf 2 1\n1 -2 0\n");
  EXPECT_EQ(describe(read_problem(path())).factors, "1 -2 0");
}

TEST_F(Bytes, FailuresNameTheCause) {
  EXPECT_EQ(input_error_of([&] { read_bytes(path()); }), path() + ": cannot open it: No such file or directory");
  EXPECT_THAT(input_error_of([] { read_bytes(::testing::TempDir()); }), HasSubstr("directory"));
}

TEST_F(Bytes, AnOversizedFileIsRefusedUnread) {
  store("c");
  std::filesystem::resize_file(path(), kMaxInputBytes + 1);
  EXPECT_THAT(input_error_of([&] { read_bytes(path()); }), HasSubstr("limit of 4 GiB"));
}

}  // namespace sumout::reading::bytes_test
