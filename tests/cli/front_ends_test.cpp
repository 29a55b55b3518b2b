#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "cli/process.hpp"

namespace sumout::cli::front_ends_test {

using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

constexpr const char* kCooling = SUMOUT_SOURCE_DIR "/examples/cooling.xml";
constexpr const char* kOverheating = SUMOUT_SOURCE_DIR "/examples/overheating.xml";
constexpr const char* kCamper = SUMOUT_SOURCE_DIR "/examples/camper.uvl";

TEST(RiskCommand, AnswersForSeveralFilesInEachForm) {
  const auto json = nlohmann::json::parse(run_command({"risk", "--json", "--mission-time", "0:10:4", "--importance",
                                                       "--cut-sets=1", kCooling, kOverheating})
                                              .out);
  ASSERT_EQ(json.at("targets").size(), 4U);
  const auto& damaged = json.at("targets").at(3);
  EXPECT_EQ(damaged.at("name"), "Damaged");
  EXPECT_EQ(damaged.at("curve").size(), 4U);
  EXPECT_EQ(damaged.at("curve").at(0).at("probability"), "2.00499000000e-03");
  EXPECT_EQ(damaged.at("importance").at(0).at("event"), "Power");
  EXPECT_EQ(damaged.at("cut_sets").dump(), R"([{"events":["Power"],"probability":"2.000000000e-03"}])");
  EXPECT_EQ(run_command({"risk", "--output=csv", "--mission-time=0", "--target=Damaged", "--assume=-Power", kCooling,
                         kOverheating})
                .out,
            "target,probability,frequency\nDamaged,5.00000000000e-06,1.000000000e-05\n");
}

TEST(RiskCommand, RefusesWhatHasNoMeaning) {
  for (const std::vector<std::string>& words :
       std::vector<std::vector<std::string>>{{"risk", "--mission-time", "5:1", kCooling},
                                             {"risk", "--target", "Nothing", kCooling},
                                             {"risk", "--importance", "--assume", "TrainA", kCooling},
                                             {"risk", "--output", "csv", "--importance", "--cut-sets", "1", kCooling},
                                             {"count", kCooling, kOverheating},
                                             {"count", "--mission-time", "0:5", kCooling},
                                             {"count", "--target", "Camper", kCamper},
                                             {"count", kCamper, kCamper}})
    EXPECT_EQ(run_command(words).status, 2) << words[1] << words[2];
  EXPECT_THAT(run_command({"risk", kCamper}).err, HasSubstr("no fault tree"));
}

TEST(OrdinaryCommands, GoByNameAndLeaveOutGates) {
  const std::string table =
      run_command({"marginals", "--assume", "TrainA", "--target", "Damaged", kCooling, kOverheating}).out;
  EXPECT_THAT(table, StartsWith("name "));
  EXPECT_THAT(table, Not(HasSubstr("Train")));
  EXPECT_EQ(run_command({"sample", "--assume", "Electric Heater", kCamper}).out.substr(0, 47),
            "Camper,Engine,-Diesel,Electric,Battery,Heater,-");
  const auto json = nlohmann::json::parse(run_command({"marginals", "--json", kCamper}).out);
  EXPECT_EQ(json.at("dead").dump() + json.at("false_optional").dump(), R"(["Sauna"]["Battery"])");
  EXPECT_EQ(nlohmann::json::parse(run_command({"mpe", "--json", kCooling}).out).at("model").at("PumpA"), true);
}

TEST(OrdinaryCommands, SayWhichAssumptionsConflict) {
  const std::string assume = "--assume=Heater,Shower,-Sauna,Electric";
  const std::string reason = "these assumptions conflict: Shower, Electric";
  EXPECT_THAT(run_command({"count", assume, kCamper}).out, HasSubstr("c o " + reason + '\n'));
  EXPECT_THAT(run_command({"count", "--json", assume, kCamper}).out, HasSubstr(R"("conflict":["Shower","Electric"])"));
  for (const char* command : {"marginals", "mpe", "sample", "enumerate"})
    EXPECT_THAT(run_command({command, assume, kCamper}).err, HasSubstr(reason));
  EXPECT_THAT(run_command({"--assume=1"}, "p cnf 2 2\n2 0 -2 0\n").out,
              HasSubstr("no model even without the assumptions"));
}

}  // namespace sumout::cli::front_ends_test
