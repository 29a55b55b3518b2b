// Random fault trees, against the enumeration of their events.
#include <gtest/gtest.h>

#include <bit>

#include "front/reading.hpp"
#include "number/parse.hpp"
#include "number/text.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::risk_test {

using Events = std::uint32_t;  // A bit for each that occurs.

// Its nodes are the basic events "e0" and so on, and then the gates. The last gate is the target.
struct RandomTree {
  struct Gate {
    std::string kind;
    std::vector<std::uint32_t> operands;
    std::size_t least = 0;
    std::size_t most = 0;
  };

  explicit RandomTree(Random& random) {
    const bool is_coherent = random.coin();
    const std::array<const char*, 10> kinds{"and", "or",  "atleast",     "nand", "nor",
                                            "xor", "iff", "cardinality", "not",  "imply"};
    const std::array<const char*, 8> values{"0", "1", "1/2", "1/10", "1/10", "3/1000", "7/9", "1e-9"};
    for (std::uint32_t left = 3 + random.below(6); left > 0; --left)
      chances.push_back(parse_number(values[random.below(values.size())]));
    for (std::uint32_t left = 2 + random.below(9); left > 0; --left) {
      Gate gate{kinds[random.below(is_coherent || random.coin() ? 3 : kinds.size())], {}};
      for (std::uint32_t size = gate.kind == "not"     ? 1
                                : gate.kind == "imply" ? 2
                                                       : 2 + random.below(3);
           size > 0; --size)
        gate.operands.push_back(random.coin() ? random.below(chances.size())
                                              : nodes() - 1 - random.below(std::min(nodes(), 4U)));
      gate.least = 1 + random.below(gate.operands.size());
      gate.most = gate.least + random.below(2);
      gates.push_back(gate);
    }
  }

  [[nodiscard]] std::uint32_t nodes() const { return static_cast<std::uint32_t>(chances.size() + gates.size()); }
  [[nodiscard]] std::string top() const { return fmt::format("e{}", nodes() - 1); }

  [[nodiscard]] RiskModel model() const {
    std::string xml = "<opsa-mef><define-fault-tree name='F'>";
    for (std::size_t node = chances.size(); const Gate& gate : gates) {
      xml += fmt::format("<define-gate name='e{}'><{}", node++, gate.kind);
      if (gate.kind == "atleast" || gate.kind == "cardinality") xml += fmt::format(" min='{}'", gate.least);
      xml += gate.kind == "cardinality" ? fmt::format(" max='{}'>", gate.most) : ">";
      for (const std::uint32_t operand : gate.operands) xml += fmt::format("<event name='e{}'/>", operand);
      xml += fmt::format("</{}></define-gate>", gate.kind);
    }
    for (std::size_t event = 0; event < chances.size(); ++event)
      xml += fmt::format("<define-basic-event name='e{}'><float value='{}'/></define-basic-event>", event,
                         exact_text(chances[event]));
    xml += "</define-fault-tree></opsa-mef>";
    return read_risk_model(std::array{Input{"f", xml}}, {});
  }

  [[nodiscard]] bool occurs(Events events, std::uint32_t node) const {
    std::vector<bool> values;
    for (std::size_t event = 0; event < chances.size(); ++event) values.push_back((events >> event & 1) != 0);
    for (const auto& [kind, operands, least, most] : gates) {
      const std::size_t all = operands.size();
      const std::size_t some = std::ranges::count_if(operands, [&](std::uint32_t operand) { return values[operand]; });
      const std::map<std::string, bool> outcomes{{"and", some == all},
                                                 {"or", some > 0},
                                                 {"atleast", some >= least},
                                                 {"nand", some < all},
                                                 {"nor", some == 0},
                                                 {"xor", some % 2 == 1},
                                                 {"iff", (all - some) % 2 == 0},
                                                 {"cardinality", some >= least && some <= most},
                                                 {"not", some == 0},
                                                 {"imply", !values[operands[0]] || values[operands.back()]}};
      values.push_back(outcomes.at(kind));
    }
    return values[node];
  }

  // The sets of events in which all these nodes occur.
  [[nodiscard]] std::vector<Events> causes(std::initializer_list<std::uint32_t> all) const {
    std::vector<Events> found;
    for (Events events = 0; events >> chances.size() == 0; ++events) {
      if (std::ranges::all_of(all, [&](std::uint32_t node) { return occurs(events, node); })) found.push_back(events);
    }
    return found;
  }

  // With one event's probability replaced.
  [[nodiscard]] Number probability(const std::vector<Events>& sets, std::size_t changed = SIZE_MAX,
                                   int chance = 0) const {
    Number sum;
    for (const Events events : sets) {
      Number product = 1;
      for (std::size_t event = 0; event < chances.size(); ++event) {
        const Number own = event == changed ? chance : chances[event];
        product *= (events >> event & 1) != 0 ? own : 1 - own;
      }
      sum += product;
    }
    return sum;
  }

  std::vector<Number> chances;
  std::vector<Gate> gates;
};

// Small trees would all go to the tables at once.
Options options_for(std::uint64_t seed) {
  const std::array<std::string, 4> tunes{"", "table_threshold=0.1,reuse_threshold=0.01,composing=0",
                                         "table_threshold=0.1,reuse_threshold=0.01,ticks_before_turns=1,composing_wait="
                                         "0,composing_share=100,constraints_for_a_gate=1000",
                                         kEagerThreads};
  Options options;
  options.exact = seed % 3 != 0;
  options.tune = tunes[seed % 4];
  options.threads = seed % 4 == 3 ? 2 : 1;
  if (seed % 5 == 0) options.engine = Engine::search;
  return options;
}

std::size_t number_of(const std::string& event) { return std::stoul(event.substr(1)); }

void expect_value(const Value& got, const Number& want, const Options& options) {
  const Number value = parse_number(got.text);
  EXPECT_TRUE(options.exact ? value == want : is_near(value, want, absolute(want), 1e-9))
      << got.text << " for " << exact_text(want);
}

TEST(Risk, GivesProbabilitiesAndImportancesAsEnumerationDoes) {
  for (const std::uint64_t seed : seeds(rounds(400))) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const RandomTree tree(random);
    const Options options = options_for(seed);
    const std::vector<Events> causes = tree.causes({tree.nodes() - 1});
    const Number total = tree.probability(causes);
    expect_value(risk(tree.model(), {.targets = {tree.top()}}, options)[0].probability, total, options);
    const Risk found = risk(tree.model(), {.targets = {tree.top()}, .importance = true}, options)[0];
    expect_value(found.probability, total, options);
    std::vector<bool> is_ranked(tree.chances.size());
    for (const Importance& row : found.importance) {
      const std::size_t event = number_of(row.event);
      is_ranked[event] = true;
      const Number with = tree.probability(causes, event, 1);
      const Number without = tree.probability(causes, event, 0);
      if (options.exact || Number::from_double(1e-30) * with < absolute(with - without))
        expect_value(row.birnbaum, with - without, options);
      if (with == without) {
        EXPECT_EQ(row.birnbaum.nearest, 0);
      }
      ASSERT_EQ(row.reduction.has_value(), !total.is_zero());
      if (total.is_zero()) continue;
      expect_value(row.diagnosis.value(), tree.chances[event] * with / total, options);
      expect_value(row.achievement.value(), with / total, options);
      if (options.exact) expect_value(row.criticality.value(), (total - without) / total, options);
      if (without.is_zero()) {
        EXPECT_EQ(row.reduction.value().text, "inf");
      } else {
        expect_value(row.reduction.value(), total / without, options);
      }
    }
    for (std::size_t event = 0; event < is_ranked.size(); ++event)
      EXPECT_TRUE(is_ranked[event] || tree.probability(causes, event, 1) == tree.probability(causes, event, 0));
  }
}

TEST(Risk, ListsTheMostProbableMinimalCutSets) {
  for (const std::uint64_t seed : seeds(rounds(400))) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const RandomTree tree(random);
    const std::vector<Events> causes = tree.causes({tree.nodes() - 1});
    std::map<Events, Number> minimal;
    std::vector<Number> want;
    for (const Events set : causes) {
      Number product = 1;
      for (Events rest = set; rest != 0; rest &= rest - 1) product *= tree.chances[std::countr_zero(rest)];
      if (!product.is_zero() && std::ranges::count_if(causes, [&](Events other) { return (other & ~set) == 0; }) == 1)
        want.push_back(minimal[set] = product);
    }
    std::sort(want.rbegin(), want.rend());
    const std::size_t asked = 1 + random.below(6);
    const Options options = options_for(seed);
    const Risk found = risk(tree.model(), {.targets = {tree.top()}, .cut_sets = asked}, options)[0];
    ASSERT_EQ(found.cut_sets.size(), std::min(want.size(), asked));
    for (std::size_t place = 0; const CutSet& set : found.cut_sets) {
      Events events = 0;
      for (const std::string& event : set.events) events |= 1U << number_of(event);
      EXPECT_EQ(minimal.erase(events), 1U);
      expect_value(set.probability, want[place++], options);
    }
    const auto is_closed = [&](Events set) {
      return std::ranges::binary_search(causes, set | (set + 1)) || (set + 1) >> tree.chances.size() != 0;
    };
    EXPECT_TRUE(!found.is_coherent || std::ranges::all_of(causes, is_closed));
  }
}

// Any k of n events, with probabilities that fall: the best sets are found among far more gates than are kept at first.
TEST(Risk, FindsTheBestOfBillionsOfCutSets) {
  std::string xml = "<opsa-mef><define-gate name='top'><atleast min='12'>";
  std::string events;
  for (int event = 1; event <= 90; ++event) {
    xml += fmt::format("<event name='e{}'/>", event);
    events +=
        fmt::format("<define-basic-event name='e{0}'><float value='1/{1}'/></define-basic-event>", event, event + 1);
  }
  xml += "</atleast></define-gate>" + events + "</opsa-mef>";
  const std::vector<CutSet> sets = risk(read_risk_model(std::array{Input{"f", xml}}, {}), {.cut_sets = 3})[0].cut_sets;
  ASSERT_EQ(sets.size(), 3U);
  for (std::size_t place = 0; place < 3; ++place) EXPECT_EQ(sets[place].events.size(), 12U);
  EXPECT_EQ(sets[0].events.back(), "e12");
  EXPECT_EQ(sets[1].events[10] + sets[1].events[11], "e11e13");
  EXPECT_EQ(sets[2].events[10] + sets[2].events[11], "e11e14");
}

TEST(Risk, IsGivenTheAssumedEventsAndGates) {
  for (const std::uint64_t seed : seeds(rounds(200))) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const RandomTree tree(random);
    const std::uint32_t known = random.below(tree.nodes());
    const Options options = options_for(seed);
    const auto ask = [&] {
      return risk(tree.model(), {.targets = {tree.top()}, .assume = fmt::format("e{}", known)}, options)[0].probability;
    };
    if (known < tree.chances.size()) {
      expect_value(ask(), tree.probability(tree.causes({tree.nodes() - 1}), known, 1), options);
    } else if (const Number condition = tree.probability(tree.causes({known})); condition.is_zero()) {
      EXPECT_THROW(ask(), Undefined);
    } else {
      expect_value(ask(), tree.probability(tree.causes({known, tree.nodes() - 1})) / condition, options);
    }
  }
}

TEST(Risk, ATargetAnswersTheOrdinaryQuestionsWithoutItsGates) {
  for (const std::uint64_t seed : seeds(rounds(300))) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const RandomTree tree(random);
    const Options options = options_for(seed);
    const Problem problem = tree.model().problem(tree.top());
    const Number total = tree.probability(tree.causes({tree.nodes() - 1}));
    expect_value({0, count(problem, options).count}, total, options);
    if (total.is_zero()) continue;
    const Model prepared(problem, options);
    for (const Marginals& found : {marginals(problem, options), prepared.marginals({}, options)}) {
      for (const Marginals::Variable& entry : found.variables) {
        const auto event = static_cast<std::uint32_t>(number_of(problem.name(entry.variable)));
        ASSERT_LT(event, tree.chances.size());
        expect_value(entry.probabilities[1], tree.probability(tree.causes({event, tree.nodes() - 1})) / total, options);
      }
    }
    for (const Assignment& model : {mpe(problem, options).states, sample(problem, 1, options)[0], prepared.sample(1)[0],
                                    Enumerator(problem).next().value()}) {
      Events events = 0;
      for (const auto& [name, value] : problem.values(model)) events |= (value == "true" ? 1U : 0U) << number_of(name);
      EXPECT_TRUE(tree.occurs(events, tree.nodes() - 1));
    }
  }
}

}  // namespace sumout::testing::risk_test
