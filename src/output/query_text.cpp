#include "output/query_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "formula/names.hpp"
#include "output/answer_text.hpp"
#include "output/tabulate.hpp"
#include "query/conflict.hpp"
#include "sumout/circuits.hpp"

namespace sumout {
namespace {

using Json = nlohmann::ordered_json;

// Some variables, as output names them.
struct Labels {
  Labels(const Problem& problem, std::vector<int> listed)
      : data(ProblemAccess::data(problem)),
        is_network(problem.is_network()),
        has_no_numbers(!is_network && data.has_only_names()),
        has_names(!ProblemAccess::data(problem).names.empty()),
        variables(std::move(listed)) {
    for (const int variable : variables) {
      names.push_back(problem.name(variable));
      if (is_network) states.push_back(problem.states(variable));
    }
  }

  [[nodiscard]] std::string state(std::size_t place, int index) const {
    if (index == Enumerator::kFree) return "";
    return is_network ? states[place][index] : std::to_string(index);
  }

  [[nodiscard]] std::vector<int> literals(const Assignment& model) const {
    assert(!is_network && model.size() == variables.size());
    std::vector<int> result;
    result.reserve(model.size());
    for (std::size_t place = 0; place < model.size(); ++place) {
      if (model[place] != Enumerator::kFree) result.push_back(model[place] != 0 ? variables[place] : -variables[place]);
    }
    return result;
  }

  // As --assume takes it.
  [[nodiscard]] std::string line(const Assignment& model) const {
    if (has_no_numbers) {
      Row words;
      for (const int literal : literals(model))
        words.push_back(assumption_text(data, {Lit::from_dimacs(literal).var(), literal > 0 ? 1U : 0U}));
      return fmt::format("{}\n", fmt::join(words, ","));
    }
    if (!is_network) {
      std::vector<int> numbers = literals(model);
      numbers.push_back(0);
      return fmt::format("{}\n", fmt::join(numbers, " "));
    }
    Row pairs;
    for (std::size_t place = 0; place < model.size(); ++place)
      pairs.push_back(names[place] + '=' + state(place, model[place]));
    return fmt::format("{}\n", fmt::join(pairs, ","));
  }

  // Literals, the names of states, or truth values by name.
  [[nodiscard]] std::string json(const Assignment& model) const {
    if (has_no_numbers) {
      Row members;
      for (std::size_t place = 0; place < model.size(); ++place) {
        if (model[place] != Enumerator::kFree)
          members.push_back(fmt::format("{}:{}", Json(names[place]).dump(), model[place] != 0));
      }
      return fmt::format("{{{}}}", fmt::join(members, ","));
    }
    if (!is_network) return fmt::format("[{}]", fmt::join(literals(model), ","));
    Json list = Json::array();
    for (std::size_t place = 0; place < model.size(); ++place) list.push_back(state(place, model[place]));
    return list.dump();
  }

  [[nodiscard]] std::string csv_header() const {
    Row row(names.size());
    std::ranges::transform(names, row.begin(), csv_name);
    return csv_line(row);
  }

  [[nodiscard]] std::string csv(const Assignment& model) const {
    assert(model.size() == variables.size());
    Row row(model.size());
    for (std::size_t place = 0; place < row.size(); ++place) row[place] = csv_name(state(place, model[place]));
    return csv_line(row);
  }

  const ProblemAccess::Data& data;
  bool is_network;
  bool has_no_numbers;  // It is a fault tree or a feature model.
  bool has_names;
  std::vector<int> variables;
  std::vector<std::string> names;
  std::vector<std::vector<std::string>> states;  // Of a network.
};

std::vector<Row> marginal_rows(const Labels& labels, const Marginals& marginals, bool for_csv) {
  const auto name = [&](const std::string& text) { return for_csv ? csv_name(text) : text; };
  const bool shows_names = labels.has_names || for_csv;
  std::vector<Row> rows{{"variable"}};
  if (labels.is_network || shows_names) rows[0].emplace_back(labels.is_network ? "state" : "name");
  rows[0].emplace_back("probability");
  if (!marginals.variables.empty() && !marginals.variables[0].counts.empty()) rows[0].emplace_back("count");
  for (std::size_t place = 0; const Marginals::Variable& entry : marginals.variables) {
    if (labels.is_network) {
      for (std::size_t state = 0; state < entry.probabilities.size(); ++state) {
        rows.push_back({name(labels.names[place]), name(labels.states[place][state]), entry.probabilities[state].text});
      }
    } else {
      Row& row = rows.emplace_back(1, std::to_string(entry.variable));
      if (shows_names) row.push_back(name(labels.names[place]));
      row.push_back(entry.probabilities[1].text);
      if (!entry.counts.empty()) row.push_back(entry.counts[1]);
    }
    ++place;
  }
  if (labels.has_no_numbers) {
    for (Row& row : rows) row.erase(row.begin());
  }
  return rows;
}

std::vector<std::size_t> fixed_at(const Marginals& marginals, int state) {
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place < marginals.variables.size(); ++place) {
    if (marginals.variables[place].fixed_state == state) places.push_back(place);
  }
  return places;
}

// The lists of names that follow the marginals, each with its title.
using NameLists = std::vector<std::pair<std::string, Row>>;

NameLists special_variables(const Problem& problem, const Labels& labels, const Marginals& marginals) {
  const bool has_features = labels.data.format == Format::uvl;
  NameLists lists{{has_features ? "core" : "always true", {}}, {has_features ? "dead" : "always false", {}}};
  for (const int state : {1, 0}) {
    for (const std::size_t place : fixed_at(marginals, state)) lists[1 - state].second.push_back(labels.names[place]);
  }
  if (has_features && marginals.variables.size() == labels.data.optional_under.size() &&
      !marginals.variables[0].counts.empty()) {
    Row& names = lists.emplace_back("false-optional", Row()).second;
    for (const int feature : problem.false_optional(marginals)) names.push_back(problem.name(feature));
  }
  return lists;
}

std::string marginals_table(const Problem& problem, const Labels& labels, const Marginals& marginals) {
  std::string text = aligned(marginal_rows(labels, marginals, false)) + '\n';
  if (labels.is_network) return text + fmt::format("probability of the evidence: {}\n", marginals.total.count);
  for (const auto& [title, names] : special_variables(problem, labels, marginals))
    text += fmt::format("{}: {}{}\n", title, fmt::join(names, ", "), names.empty() ? "none" : "");
  return text + fmt::format("count: {}\n", marginals.total.count);
}

// Without its last brace, so that further members can follow.
std::string unclosed(const Json& object) {
  std::string text = object.dump();
  assert(text.ends_with('}') && !object.empty());
  text.pop_back();
  return text;
}

std::string marginals_json(const Problem& problem, const Labels& labels, const Marginals& marginals) {
  Json object = json_object(marginals.total);
  object["digits"] = marginals.digits;
  std::string text = unclosed(object) + R"(,"marginals":[)";
  // Exact counts can make gigabytes, which must not be copied or scanned more than once.
  constexpr std::size_t kBytesBesideCount = 100;
  std::size_t bytes = text.size();
  for (const Marginals::Variable& entry : marginals.variables)
    bytes += kBytesBesideCount + (entry.counts.empty() ? 0 : entry.counts[1].size());
  text.reserve(bytes);
  for (std::size_t place = 0; const Marginals::Variable& entry : marginals.variables) {
    Json item;
    if (!labels.is_network) item["variable"] = entry.variable;
    item["name"] = labels.names[place];
    if (labels.is_network) {
      item["states"] = labels.states[place];
      for (const Value& probability : entry.probabilities) item["probabilities"].push_back(probability.text);
    } else {
      item["probability"] = entry.probabilities[1].text;
    }
    text.append(place++ == 0 ? "" : ",").append(unclosed(item));
    if (!labels.is_network && !entry.counts.empty()) text.append(R"(,"count":")").append(entry.counts[1]) += '"';
    text += '}';
  }
  text += ']';
  for (const int state : labels.is_network ? std::vector<int>() : std::vector{1, 0}) {
    Json fixed = Json::array();
    for (const std::size_t place : fixed_at(marginals, state)) fixed.push_back(labels.variables[place]);
    text += fmt::format(R"(,"always_{}":{})", state != 0, fixed.dump());
  }
  for (auto& [title, names] :
       labels.data.format == Format::uvl ? special_variables(problem, labels, marginals) : NameLists()) {
    std::ranges::replace(title, '-', '_');
    text += fmt::format(R"(,"{}":{})", title, Json(names).dump());
  }
  text += "}\n";
  return text;
}

std::string marginals_uai(const Marginals& marginals) {
  std::string text = fmt::format("MAR\n{}", marginals.variables.size());
  for (const Marginals::Variable& entry : marginals.variables) {
    text += fmt::format(" {}", entry.probabilities.size());
    for (const Value& probability : entry.probabilities) text += ' ' + probability.text;
  }
  return text + '\n';
}

// MPE lists the state of every variable. MMAP puts each variable's number, as in a query file, before its state.
std::string assignment_uai(const Labels& labels, const Assignment& states, bool is_mmap) {
  std::string text = fmt::format("{}\n{}", is_mmap ? "MMAP" : "MPE", states.size());
  for (std::size_t place = 0; place < states.size(); ++place) {
    if (is_mmap) text += fmt::format(" {}", labels.variables[place] - (labels.is_network ? 1 : 0));
    text += fmt::format(" {}", states[place]);
  }
  return text + '\n';
}

}  // namespace

std::string marginals_text(const Problem& problem, const Marginals& marginals, Output output) {
  std::vector<int> variables;
  variables.reserve(marginals.variables.size());
  for (const Marginals::Variable& entry : marginals.variables) variables.push_back(entry.variable);
  const Labels labels(problem, std::move(variables));
  if (output == Output::json) return marginals_json(problem, labels, marginals);
  if (output == Output::uai) return marginals_uai(marginals);
  if (output == Output::text) return marginals_table(problem, labels, marginals);
  std::string text;
  for (const Row& row : marginal_rows(labels, marginals, true)) text += csv_line(row);
  return text;
}

std::string joint_text(const Problem& problem, const std::vector<int>& variables, const JointTable& table,
                       Output output) {
  const Labels labels(problem, variables);
  std::vector<Row> rows{labels.names};
  rows[0].emplace_back("probability");
  std::string csv =
      labels.csv_header().insert(labels.csv_header().size() - 1, variables.empty() ? "probability" : ",probability");
  std::string entries;  // As JSON objects, they would take several times the memory.
  Assignment states(variables.size(), 0);
  for (const Value& probability : table.probabilities) {
    Row row;
    for (std::size_t place = 0; place < states.size(); ++place)
      row.push_back(output == Output::csv ? csv_name(labels.state(place, states[place]))
                                          : labels.state(place, states[place]));
    row.push_back(probability.text);
    if (output == Output::json)
      entries += fmt::format(R"({}{{"model":{},"probability":"{}"}})", entries.empty() ? "" : ",", labels.json(states),
                             probability.text);
    if (output == Output::csv) csv += csv_line(row);
    if (output == Output::text) rows.push_back(std::move(row));
    for (std::size_t place = states.size(); place-- > 0;) {
      if (++states[place] < (labels.is_network ? std::ssize(labels.states[place]) : 2)) break;
      states[place] = 0;
    }
  }
  if (output == Output::csv) return csv;
  if (output == Output::text)
    return fmt::format("{}\n{}: {}\n", aligned(rows), labels.is_network ? "probability of the evidence" : "count",
                       table.total.count);
  Json object = json_object(table.total);
  object["digits"] = table.digits;
  object["names"] = labels.names;
  return fmt::format(R"({},"joint":[{}]}}{})", unclosed(object), entries, '\n');
}

std::string mpe_text(const Problem& problem, const std::optional<std::vector<int>>& maximised,
                     const HeaviestModel& model, const Stopped* stopped, Output output) {
  const Labels labels(problem, maximised ? *maximised : problem.shown());
  const Answer& weight = model.weight;
  if (output == Output::csv) return labels.csv_header() + labels.csv(model.states);
  if (output == Output::uai) return assignment_uai(labels, model.states, maximised.has_value());
  if (output == Output::json) {
    Json object{{"weight", weight.count},
                {"error_bound", weight.error_bound},
                {"log10", weight.real.log10},
                {"names", labels.names},
                {"model", Json::parse(labels.json(model.states))}};
    if (stopped != nullptr) {
      object["proven_best"] = false;
      object.update(Json::parse(json_line(*stopped)));
    }
    return object.dump() + '\n';
  }
  std::vector<Row> rows{{"variable", "state"}};
  Row chosen;
  for (std::size_t place = 0; place < model.states.size(); ++place) {
    if (labels.is_network) rows.push_back({labels.names[place], labels.state(place, model.states[place])});
    if (model.states[place] != 0) chosen.push_back(labels.names[place]);
  }
  std::string text = labels.is_network       ? aligned(rows) + '\n'
                     : labels.has_no_numbers ? ""
                                             : "v " + labels.line(model.states);
  if (!labels.is_network && labels.has_names)
    text += fmt::format("true: {}{}\n", fmt::join(chosen, ", "), chosen.empty() ? "none" : "");
  return text + fmt::format("weight: {}\n{}", weight.count,
                            stopped != nullptr ? "This is the best so far. It is not proven best.\n" : "");
}

SampleWriter sample_writer(const Problem& problem, Output output, std::string_view key) {
  const auto labels = std::make_shared<const Labels>(problem, problem.shown());
  if (output == Output::csv)
    return {labels->csv_header(), [labels](const Assignment& model) { return labels->csv(model); }, "", ""};
  if (output == Output::text) return {"", [labels](const Assignment& model) { return labels->line(model); }, "", ""};
  return {fmt::format("{{\"names\":{},\"{}\":[", Json(labels->names).dump(), key),
          [labels](const Assignment& model) { return labels->json(model); }, ",", "]}\n"};
}

std::string conflict_text(const Problem& problem, std::span<const Observation> conflict) {
  if (conflict.empty()) return "there is no model even without the assumptions";
  const Row words = assumption_texts(problem, conflict);
  return fmt::format("{}: {}", words.size() == 1 ? "this assumption cannot hold" : "these assumptions conflict",
                     fmt::join(words, ", "));
}

std::string json_line(const Problem& problem, const Answer& answer, std::span<const Observation> conflict) {
  Json object = json_object(answer);
  object["conflict"] = assumption_texts(problem, conflict);
  return object.dump() + '\n';
}

std::string uai_probability(const Answer& answer) {
  if (answer.real.negative || answer.imaginary)
    throw Undefined("a negative or complex count has no logarithm to write as PR");
  return fmt::format("PR\n{}\n", answer.real.log10);
}

}  // namespace sumout
