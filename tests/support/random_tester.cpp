#include "support/random_tester.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "control/option_table.hpp"
#include "control/tuning.hpp"
#include "format/cnf/writing.hpp"
#include "front/reading.hpp"
#include "method/solve.hpp"
#include "number/big.hpp"
#include "number/parse.hpp"
#include "number/text.hpp"

namespace sumout::testing {
namespace {

constexpr Var kMostEnumerated = 11;

// By the kind of value, so that a new option is drawn with no further work. Empty for files and clocks.
std::string draw_value(const OptionEntry& entry, Random& random) {
  if (entry.is_switch()) return "true";
  if (!entry.choices.empty()) return std::string(entry.choices[random.below(entry.choices.size())]);
  if (entry.name == "threads") return std::to_string(1 + random.below(random.below(8) == 0 ? 64 : 4));
  if (entry.value_name == "N") return std::to_string(1 + random.below(random.coin() ? 3 : 40));
  if (entry.value_name == "SIZE") return std::to_string(16 << random.below(8)) + "K";
  return "";
}

// Uniform in the logarithm, with the ends of the range more often.
std::string draw_tuning(const TuningEntry& entry, Random& random) {
  const double least = std::max(entry.least, 0.0) == 0 ? std::min(1.0, entry.most / 100) : entry.least;
  double value = std::clamp(least * std::pow(entry.most / least, random.uniform()), entry.least, entry.most);
  if (entry.is_on != nullptr || random.below(4) == 0) value = entry.least;
  return fmt::format("{}={}", entry.name, value);
}

Number reference_count(const Formula& formula) {
  if (formula.variables() <= kMostEnumerated) return enumerate(formula);
  Unlimited run;
  run.options.engine = Engine::table;
  run.options.no_simplify = true;
  run.options.threads = 1;
  return count_formula(formula, {run.options, {}, run.budget}).count.value;
}

// Without the item at `index`, or if `whole` is false, without the last literal of it.
Lists<Lit> without(const Lists<Lit>& lists, std::uint32_t index, bool whole) {
  Lists<Lit> result;
  for (std::uint32_t i = 0; i < lists.size(); ++i) {
    if (i != index || !whole) result.add(lists[i].first(lists[i].size() - (i == index ? 1 : 0)));
  }
  return result;
}

std::vector<Trial> simpler_trials(const Trial& trial) {
  std::vector<Trial> simpler;
  for (std::size_t i = 0; i < trial.options.size(); ++i) {
    auto& options = simpler.emplace_back(trial).options;
    options.erase(options.begin() + static_cast<std::ptrdiff_t>(i));
  }
  for (const bool whole : {true, false}) {
    for (Lists<Lit> Formula::*kind : {&Formula::clauses, &Formula::xors}) {
      const Lists<Lit>& lists = trial.formula.*kind;
      for (std::uint32_t i = 0; i < lists.size(); ++i) {
        if (whole || lists[i].size() > 1) simpler.emplace_back(trial).formula.*kind = without(lists, i, whole);
      }
    }
  }
  for (std::uint32_t dropped = 0; dropped < trial.formula.linears.size(); ++dropped) {
    Linears& kept = simpler.emplace_back(trial).formula.linears = {};
    for (std::uint32_t i = 0; i < trial.formula.linears.size(); ++i) {
      if (i != dropped) kept.add(trial.formula.linears[i]);
    }
  }
  for (std::size_t code = 0; code < trial.formula.weights.size(); ++code) {
    if (!trial.formula.weights[code].is_one()) simpler.emplace_back(trial).formula.weights[code] = 1;
  }
  return simpler;
}

}  // namespace

Trial draw_trial(std::uint64_t seed) {
  Random random(~seed);
  Trial trial{any_mixed_formula(seed, kMostEnumerated), {}};
  if (random.coin()) {
    // Local formulas can be long, and others can be hard. Exact numbers of extreme weights would make both slow.
    const bool local = random.coin();
    const auto weights = static_cast<WeightKind>(random.below(local ? 5 : 4));
    // Projection makes even a local formula wide, which would put it beyond the tables.
    const bool projected = random.below(3) == 0;
    const Var variables = 12 + random.below(local && !projected ? 70 : 12);
    trial.formula = random_formula(
        random, {variables, weights, projected, random.coin(), true, local ? 7U : 0U, random.below(3) == 0});
  }
  for (const OptionEntry& entry : option_table()) {
    const std::string value = draw_value(entry, random);
    // The published method's options take over from all others, and its worst orders suit only small formulas.
    const bool is_method = entry.group.starts_with("ADDMC");
    if (value.empty() || random.below(is_method ? 12 : 3) != 0 || (is_method && trial.formula.variables() > 16))
      continue;
    trial.options.emplace_back(entry.name, value);
  }
  if (random.below(4) == 0) trial.options.emplace_back("tune", kEagerThreads);
  const std::uint32_t one_in = std::array{4, 16, 1'000'000}[random.below(3)];
  for (const TuningEntry& entry : tuning_table()) {
    if (random.below(one_in) == 0) trial.options.emplace_back("tune", draw_tuning(entry, random));
  }
  return trial;
}

std::string fault_of(const Answer& answer, const Number& count, int digits) {
  const Number printed = parse_number(answer.count);
  const Number bound = parse_number(answer.error_bound);
  const bool is_exact = answer.notation == Answer::Notation::integer || answer.notation == Answer::Notation::fraction;
  Number largest_unit;
  for (const auto part : {&Number::real, &Number::imaginary}) {
    const Number miss = absolute((printed.*part)() - (count.*part)());
    const Number unit = is_exact || (printed.*part)().is_zero() ? 0 : last_place((printed.*part)(), digits);
    if (bound < miss || unit < miss)
      return fmt::format("{} +- {} for {}", answer.count, answer.error_bound, exact_text(count));
    largest_unit = std::max(largest_unit, unit);
  }
  if (largest_unit < bound) return fmt::format("{} has the loose bound {}", answer.count, answer.error_bound);
  return count.is_zero() || answer.satisfiable ? "" : "called unsatisfiable";
}

std::string fault_of(const Trial& trial, std::uint64_t* answered) {
  Options options;
  for (const auto& [name, value] : trial.options)
    std::ranges::find(option_table(), name, &OptionEntry::name)->set(options, value);
  Problem problem = to_problem(trial.formula);
  try {
    if (trial.formula.linears.empty())
      problem = parse_problem(cnf_text(trial.formula, ProblemAccess::data(problem).task), "trial");
    const Answer answer = count(problem, options);
    if (answered != nullptr) ++*answered;
    return fault_of(answer, reference_count(trial.formula), options.digits);
  } catch (const UsageError& error) {
    return options.clustering || options.cluster_order || options.diagram_order ? "" : error.what();
  } catch (const Stopped& error) {
    return options.memory != 0 ? "" : error.what();
  } catch (const Error& error) {
    return error.what();
  }
}

Trial shrink(Trial trial, const std::function<bool(const Trial&)>& fails) {
  while (true) {
    const std::vector<Trial> simpler = simpler_trials(trial);
    const auto failing = std::ranges::find_if(simpler, fails);
    if (failing == simpler.end()) return trial;
    trial = *failing;
  }
}

std::string describe(const Trial& trial) {
  std::string text = "c options:";
  for (const auto& [name, value] : trial.options)
    text += value == "true" ? " --" + name : fmt::format(" --{} {}", name, value);
  return text + "\n" + describe(trial.formula);
}

std::uint64_t setting(const char* name, std::uint64_t otherwise) {
  const char* value = std::getenv(name);
  return value != nullptr ? std::stoull(value) : otherwise;
}

}  // namespace sumout::testing
