// What each part of the Open-PSA format means. The expected values follow from its formulas.
#include <gmock/gmock.h>

#include <cmath>

#include "front/reading.hpp"
#include "support/problems.hpp"

namespace sumout::testing::mef_test {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

RiskModel model_of(const std::string& body) {
  const std::string xml = "<opsa-mef>" + body + "</opsa-mef>";
  return read_risk_model(std::array{Input{"f", xml}}, {});
}

std::string tag(const std::string& name, const std::string& inside, const std::string& attributes = "") {
  return fmt::format("<{0} {1}>{2}</{0}>", name, attributes, inside);
}
std::string define(const std::string& kind, const std::string& name, const std::string& inside,
                   const std::string& more = "") {
  return tag("define-" + kind, inside, fmt::format("name='{}' {}", name, more));
}
std::string floats(std::initializer_list<double> values) {
  std::string xml;
  for (const double value : values) xml += fmt::format("<float value='{}'/>", value);
  return xml;
}
std::string event(const std::string& name) { return fmt::format("<event name='{}'/>", name); }
std::string basic(const std::string& name, double chance) { return define("basic-event", name, floats({chance})); }
std::string lone(const std::string& expression) {
  return define("gate", "top", event("a")) + define("basic-event", "a", expression);
}

std::map<std::string, double> probabilities(const std::string& body, const RiskQuestion& question = {}) {
  std::map<std::string, double> found;
  for (const Risk& each : risk(model_of(body), question)) found[each.name] = each.probability.nearest;
  return found;
}
double value_of(const std::string& expression) { return probabilities(lone(expression)).at("top"); }
auto near(double want) { return DoubleNear(want, 2e-11 * want); }

TEST(Mef, EvaluatesArithmeticAndTheMeansOfDeviates) {
  const std::vector<std::pair<std::string, double>> cases{
      {tag("sub", floats({1, 0.25, 0.5})), 0.25},
      {tag("div", tag("mul", floats({2, 3})) + floats({4, 5})), 0.3},
      {tag("pow", floats({10, -3})), 1e-3},
      {tag("div", tag("mod", floats({-7, 4})) + tag("neg", tag("ceil", floats({9.5})))), 0.3},
      {tag("mean", tag("min", floats({0.3, 0.1})) + tag("abs", tag("cos", "<pi/>"))), 0.55},
      {tag("log10", tag("sqrt", floats({10}))), 0.5},
      {tag("ite", tag("lt", floats({1, 2})) + floats({0.1}) + tag("div", floats({1, 0}))), 0.1},
      {tag("switch", tag("case", "<bool value='false'/>" + floats({0.1})) +
                         tag("case", tag("geq", floats({2, 2})) + floats({0.2})) + floats({0.3})),
       0.2},
      {tag("uniform-deviate", floats({0.1, 0.4})), 0.25},
      {tag("lognormal-deviate", floats({0.01, 3, 0.95})), 0.01},
      {tag("lognormal-deviate", floats({-4, 1})), std::exp(-3.5)},
      {tag("gamma-deviate", floats({2, 0.1})), 0.2},
      {tag("beta-deviate", floats({1, 3})), 0.25},
      {tag("histogram", floats({0}) + tag("bin", floats({1, 0.1})) + tag("bin", floats({4, 0.5}))), 0.4}};
  for (const auto& [expression, want] : cases) EXPECT_THAT(value_of(expression), near(want)) << expression;
  EXPECT_TRUE(risk(model_of(lone(tag("normal-deviate", floats({0.1, 1})))))[0].uses_means);
  EXPECT_FALSE(risk(model_of(lone(floats({0.1}))))[0].uses_means);
}

TEST(Mef, EvaluatesFailureLaws) {
  const std::string time = "<system-mission-time/>";
  EXPECT_THAT(value_of(tag("exponential", floats({1e-4}) + time)), near(-std::expm1(-0.876)));
  EXPECT_THAT(value_of(tag("exponential", floats({1e-100, 1}))), near(1e-100));
  EXPECT_THAT(value_of(tag("GLM", floats({0.1, 0.2, 0.3, 2}))), near(0.4 - 0.3 * std::exp(-1)));
  EXPECT_THAT(value_of(tag("Weibull", floats({10, 2, 1, 6}))), near(-std::expm1(-0.25)));
  EXPECT_EQ(value_of(tag("Weibull", floats({10, 2, 7, 6}))), 0);
  EXPECT_THAT(value_of(tag("periodic-test", floats({1e-3, 100, 30, 250}))), near(-std::expm1(-0.02)));
  EXPECT_THAT(value_of(tag("periodic-test", floats({1e-3, 100, 30, 230}))), near(-std::expm1(-0.1)));
  const std::string converted =
      define("parameter", "yearly", floats({2}), "unit='years-1'") +
      define("parameter", "hourly", tag("div", "<parameter name='yearly'/>" + floats({8760})), "unit='hours-1'");
  EXPECT_THAT(probabilities(converted + lone(tag("exponential", "<parameter name='hourly'/>" + time))).at("top"),
              near(-std::expm1(-2)));
  // The complement of a law that is nearly 1 keeps its digits.
  const std::string survives =
      define("gate", "top", tag("not", event("a"))) + define("basic-event", "a", tag("exponential", floats({1, 50})));
  EXPECT_THAT(probabilities(survives).at("top"), near(std::exp(-50)));
  const std::vector<Value> curve =
      risk(model_of(lone(tag("exponential", floats({0.1}) + time))), {.mission_times = {0, 1, 10}})[0].curve;
  EXPECT_THAT((std::array{curve[0].nearest, curve[1].nearest, curve[2].nearest}),
              ElementsAre(0, near(-std::expm1(-0.1)), near(-std::expm1(-1))));
}

// The oracle takes small steps through the format's graph of states.
TEST(Mef, FollowsATestedComponentThroughItsPhases) {
  constexpr double kStep = 1.0 / 4096;
  const auto simulate = [](double rate_in_test, double broken, double duration, double detected, double spoilt,
                           double end) {
    double working = 1;
    double failed = 0;
    double repaired = 0;
    double tested = 0;  // Working, and under test.
    double found = 0;   // Its repair starts after the test.
    for (int step = 0; step * kStep < end; ++step) {
      const double phase = step * kStep < 3 ? -1 : std::fmod(step * kStep - 3, 10);
      if (phase == 0) {
        tested = (1 - broken) * working;
        failed += broken * std::exchange(working, 0);
        found = detected * failed;
        failed -= found;
      }
      if (phase == duration) {
        working += std::exchange(tested, 0);
        repaired += std::exchange(found, 0);
      }
      const std::array flows{0.02 * kStep * working, 0.5 * kStep * repaired, rate_in_test * kStep * tested};
      working += (1 - spoilt) * flows[1] - flows[0];
      failed += flows[0] + spoilt * flows[1] + (1 - detected) * flows[2];
      repaired -= flows[1];
      tested -= flows[2];
      found += detected * flows[2];
    }
    return std::pair(1 - working - tested, 1 - working);
  };
  EXPECT_NEAR(value_of(tag("periodic-test", floats({0.02, 0.5, 10, 3, 47}))), simulate(0, 0, 0, 1, 0, 47).first, 1e-4);
  for (const double end : {2.0, 34.0, 39.0}) {
    const auto [if_available, if_not] = simulate(0.05, 0.1, 2, 0.8, 0.03, end);
    EXPECT_NEAR(value_of(tag("periodic-test", floats({0.02, 0.05, 0.5, 10, 3, 0.1, 2, 1, 0.8, 0.03, end}))),
                if_available, 1e-4);
    EXPECT_NEAR(value_of(tag("periodic-test", floats({0.02, 0.05, 0.5, 10, 3, 0.1, 2, 0, 0.8, 0.03, end}))), if_not,
                1e-4);
  }
}

std::string group(const std::string& model, std::initializer_list<double> factors) {
  std::string inside = tag("members", "<basic-event name='a'/><basic-event name='b'/><basic-event name='c'/>") +
                       tag("distribution", floats({0.1}));
  for (const double factor : factors) inside += tag("factor", floats({factor}));
  return define("CCF-group", "g", inside, fmt::format("model='{}'", model)) +
         define("gate", "top", tag("and", event("a") + event("b")));
}

TEST(Mef, ExpandsCommonCauseGroups) {
  // Both fail from one cause, or each from a cause that the other does not share.
  const auto both = [](double one, double two, double three) {
    const double apart = 1 - (1 - one) * (1 - two);
    return 1 - (1 - two) * (1 - three) * (1 - apart * apart);
  };
  EXPECT_THAT(probabilities(group("beta-factor", {0.2})).at("top"), near(both(0.08, 0, 0.02)));
  EXPECT_THAT(probabilities(group("MGL", {0.2, 0.4})).at("top"), near(both(0.08, 0.006, 0.008)));
  EXPECT_THAT(probabilities(group("alpha-factor", {0.7, 0.2, 0.1})).at("top"),
              near(both(0.05, 0.02 / 1.4, 0.03 / 1.4)));
  EXPECT_THAT(probabilities(group("phi-factor", {0.7, 0.2, 0.1})).at("top"), near(both(0.07, 0.02, 0.01)));
  EXPECT_THAT(risk(model_of(group("beta-factor", {0.2})), {.cut_sets = 1})[0].cut_sets[0].events,
              ElementsAre("[a b c]"));
}

TEST(Mef, ResolvesPrivateNamesFromTheNearestContainer) {
  const std::string inner =
      define("component", "C", define("gate", "top", event("a")) + basic("a", 0.1), "role='private'");
  const std::string body =
      define("fault-tree", "F",
             inner + define("gate", "top", tag("and", event("C.top") + event("a")), "role='private'")) +
      define("fault-tree", "G", define("gate", "top", tag("or", event("F.C.a") + event("h")))) + basic("a", 0.5) +
      define("house-event", "h", "");
  EXPECT_THAT(probabilities(body), ElementsAre(std::pair("F.top", 0.05), std::pair("top", 0.1)));
  EXPECT_EQ(probabilities(body, {.targets = {"top"}, .assume = "h"}).at("top"), 1);
}

std::string fork(const std::string& name, const std::string& works, const std::string& fails) {
  return tag("fork", tag("path", works, "state='works'") + tag("path", fails, "state='fails'"),
             fmt::format("functional-event='{}'", name));
}
std::string tree(const std::string& name, const std::string& definitions, const std::string& start) {
  return define("event-tree", name, define("functional-event", "f", "") + definitions + tag("initial-state", start));
}
std::string collect(const std::string& formula) { return tag("collect-formula", formula); }
std::string times(double factor) { return tag("collect-expression", floats({factor})); }
std::string end_in(const std::string& name) { return fmt::format("<sequence name='{}'/>", name); }

TEST(Mef, WalksEventTrees) {
  const std::string logic = basic("a", 0.1) + basic("b", 0.2) + define("house-event", "h", "") +
                            define("gate", "g", tag("or", event("a") + tag("and", event("h") + event("b"))));
  const std::string flavoured =
      define("rule", "r", tag("set-house-event", "<constant value='true'/>", "name='h'")) +
      tree("E", define("sequence", "ok", "") + define("sequence", "bad", ""),
           tag("if", "<test-initiating-event name='fire'/><rule name='r'/>") +
               fork("f", collect(tag("not", event("g"))) + end_in("ok"), collect(event("g")) + end_in("bad"))) +
      define("initiating-event", "fire", tag("frequency", floats({3})), "event-tree='E'") +
      define("initiating-event", "leak", "", "event-tree='E'");
  EXPECT_THAT(probabilities(logic + flavoured),
              ElementsAre(std::pair("fire.bad", 0.28), std::pair("fire.ok", 0.72), std::pair("g", 0.1),
                          std::pair("leak.bad", 0.1), std::pair("leak.ok", 0.9)));
  const Risk fire = risk(model_of(logic + flavoured), {.targets = {"fire.bad"}})[0];
  EXPECT_EQ(fire.frequency.value().nearest, 0.84);
  EXPECT_EQ(fire.path, "f=fails");

  // Paths that differ in their formulas alone are united, and those with factors of their own add up.
  const std::string united =
      tree("E", define("sequence", "s", ""),
           times(0.5) + fork("f", collect(event("a")) + end_in("s"), collect(event("b")) + end_in("s")));
  EXPECT_EQ(probabilities(logic + united).at("s"), 0.14);
  const std::string recovered = tree("E", define("sequence", "s", times(0.5)),
                                     fork("f", collect(event("a")) + end_in("s"), collect(event("b")) + end_in("s")));
  EXPECT_EQ(probabilities(logic + recovered).at("s"), 0.14);
  const std::string by_rule = "<rule name='r'/>" + end_in("s");
  EXPECT_EQ(probabilities(define("rule", "r", times(0.25)) +
                          tree("E", define("sequence", "s", ""), fork("f", by_rule, by_rule)))
                .at("s"),
            0.5);
  const std::string namesakes =
      tree("E", define("sequence", "s", "") + define("sequence", "on", "<event-tree name='F'/>"),
           fork("f", times(0.4) + end_in("s"), times(0.6) + end_in("on"))) +
      tree("F", define("sequence", "s", ""), end_in("s"));
  EXPECT_THAT(probabilities(namesakes), ElementsAre(std::pair("E.s", 0.4), std::pair("F.s", 0.6)));
  const std::string added =
      tree("E", define("sequence", "s", "") + define("branch", "on", collect(event("a")) + end_in("s")),
           fork("f", times(0.25) + "<branch name='on'/>", times(0.5) + collect(event("b")) + "<branch name='on'/>"));
  const Risk sum = risk(model_of(logic + added), {.targets = {"s"}, .importance = true, .cut_sets = 5})[0];
  EXPECT_EQ(sum.probability.nearest, 0.035);
  EXPECT_EQ(sum.importance.at(0).birnbaum.nearest, 0.35);
  ASSERT_EQ(sum.cut_sets.size(), 1U);
  EXPECT_THAT(sum.cut_sets[0].events, ElementsAre("a"));
  const std::string linked =
      tree("E", define("sequence", "on", "<event-tree name='F'/>"), collect(event("a")) + end_in("on")) +
      tree("F", define("sequence", "s", ""), collect(event("b")) + end_in("s"));
  EXPECT_THAT(probabilities(logic + linked), ElementsAre(std::pair("g", 0.1), std::pair("s", 0.02)));
}

TEST(Mef, NamesWhatItCannotRead) {
  const auto with_top = [](const std::string& formula) { return define("gate", "top", formula) + basic("a", 0.1); };
  const auto with_start = [&](const std::string& start) {
    return with_top(event("a")) +
           tree("E", define("sequence", "s", "") + define("branch", "b", "<branch name='b'/>"), start);
  };
  const std::vector<std::pair<std::string, std::string>> faults{
      {"", "no gate and no sequence"},
      {lone(floats({1.5})), "must be from 0 to 1, and is 1.5"},
      {lone(""), "'a' has no probability"},
      {lone("<float value='0,1'/>"), "decimal comma"},
      {lone(tag("div", floats({1, 0}))), "<div> divides by 0"},
      {lone(tag("log", floats({-1}))), "<log> has no finite real value"},
      {lone(tag("extern-function", "")), "<extern-function> is not read"},
      {lone(tag("exponential", floats({1}))), "<exponential> takes 2"},
      {lone(tag("exponential", "<parameter name='p'/><system-mission-time/>")) +
           define("parameter", "p", floats({1}), "unit='years-1'"),
       "'years-1'"},
      {lone("<parameter name='p'/>") + define("parameter", "p", "<parameter name='p'/>"), "'p' depends on itself"},
      {lone(floats({0.1})) + "<include file='other.xml'/>", "<include> is not read"},
      {lone(floats({0.1})) + define("substitution", "s", ""), "<define-substitution> is not read"},
      {lone(floats({0.1})) + define("alignment", "s", ""), "<define-alignment> is not read"},
      {lone(floats({0.1})) + basic("a", 0.1), "'a' is already defined, at f:1"},
      {with_top(tag("pand", event("a"))), "<pand> is not read"},
      {with_top("<event name='a' negated='true'/>"), "'negated' of <event> is not read"},
      {with_top(tag("atleast", event("a"), "min='2'")), "<atleast> takes at least 2"},
      {with_top(event("top")), "'top' depends on itself"},
      {with_top(event("tops")), "did you mean 'top'"},
      {with_top("<gate name='a'/>"), "'a' must be a <gate>"},
      {group("MGL", {0.1, 0.1, 0.1}), "too many factors"},
      {group("phi-factor", {0.5, 0.1}), "must add up to 1"},
      {group("beta-factor", {0.1}) + basic("a", 0.1), "has a probability of its own"},
      {with_start(tag("set-gate", event("a"), "name='top'") + end_in("s")), "<set-gate> is not read"},
      {with_start("<branch name='b'/>"), "goes round in a circle"},
      {with_start(tag("if", "<test-functional-event name='g' state='works'/><block/>") + end_in("s")),
       "no functional event 'g'"},
      {with_start(tag("if", "<test-initiating-event name='i'/><block/>") + end_in("s")), "no initiating event 'i'"},
      {lone(tag("exponential", tag("mul", "<parameter name='p'/>" + floats({2})) + "<system-mission-time/>")) +
           define("parameter", "p", floats({1}), "unit='years-1'"),
       "'years-1'"},
      {lone(floats({0.1})) + define("parameter", "p", floats({1}), "unit='year-1'"), "'year-1' is no unit"},
      {with_start(end_in("t")), "there is no sequence 't'"}};
  for (const auto& fault : faults)
    EXPECT_THAT([&] { risk(model_of(fault.first)); }, ThrowsMessage<InputError>(HasSubstr(fault.second)))
        << fault.first;
  EXPECT_THAT([] { parse_problem("// A tree\ntoplevel \"A\";\n", "f"); },
              ThrowsMessage<InputError>(HasSubstr("Galileo")));
}

TEST(Mef, TakesLongChainsAndRefusesEndlessPaths) {
  constexpr int kLength = rounds(40'000);
  std::string chain =
      basic("a", 0.5) + define("parameter", fmt::format("p{}", kLength), "<system-mission-time/>") +
      define("basic-event", fmt::format("g{}", kLength), tag("exponential", floats({0}) + "<parameter name='p0'/>"));
  for (int link = 0; link < kLength; ++link) {
    chain += define("gate", fmt::format("g{}", link), tag("or", event("a") + event(fmt::format("g{}", link + 1))));
    chain +=
        define("parameter", fmt::format("p{}", link), tag("abs", fmt::format("<parameter name='p{}'/>", link + 1)));
  }
  EXPECT_EQ(count(model_of(chain).problem("g39")).count, "5.00000000000e-01");
  std::string branches = define("sequence", "s", "") + define("branch", "b60", end_in("s"));
  for (int level = 0; level < 60; ++level) {
    const std::string next = fmt::format("<branch name='b{}'/>", level + 1);
    branches += define("branch", fmt::format("b{}", level), fork("f", next, next));
  }
  EXPECT_THAT([&] { model_of(tree("E", branches, "<branch name='b0'/>")); },
              ThrowsMessage<InputError>(HasSubstr("more steps than the limit")));
}

}  // namespace sumout::testing::mef_test
