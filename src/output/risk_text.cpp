#include "output/risk_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "number/parse.hpp"
#include "number/text.hpp"
#include "output/answer_text.hpp"
#include "output/tabulate.hpp"

namespace sumout {
namespace {

using Measure = std::pair<const char*, std::optional<Value>>;

std::array<Measure, 6> measures_of(const Importance& row) {
  return {{{"probability", row.probability},
           {"birnbaum", row.birnbaum},
           {"criticality", row.criticality},
           {"diagnosis", row.diagnosis},
           {"achievement", row.achievement},
           {"reduction", row.reduction}}};
}

bool has_curve(const RiskQuestion& question) { return question.mission_times.size() > 1; }

std::span<const CutSet> listed_cut_sets(const Risk& risk, const RiskQuestion& question) {
  return std::span(risk.cut_sets).first(std::min(risk.cut_sets.size(), question.cut_sets));
}

// The rows of the tables that text and CSV share. The first is the heading.
struct RiskTables {
  [[nodiscard]] std::string name(const std::string& text) const { return for_csv ? csv_name(text) : text; }
  [[nodiscard]] std::string number(const std::optional<Value>& value) const {
    if (!value) return for_csv ? "" : "-";
    return for_csv ? value->text : shortened(*value, digits);
  }
  // Text leaves out a last column that nothing fills.
  [[nodiscard]] std::vector<Row> trimmed(std::vector<Row> rows) const {
    while (!for_csv && std::all_of(rows.begin() + 1, rows.end(), [](const Row& row) { return row.back().empty(); }) &&
           rows.size() > 1) {
      for (Row& row : rows) row.pop_back();
    }
    return rows;
  }

  [[nodiscard]] std::vector<Row> targets(std::span<const Risk> answers) const {
    std::vector<Row> rows{{"target", "probability", "frequency"}};
    for (const Risk& risk : answers)
      rows.push_back({name(risk.name), risk.probability.text, risk.frequency ? risk.frequency->text : ""});
    return trimmed(std::move(rows));
  }
  [[nodiscard]] static std::vector<Row> curve(const Risk& risk, const RiskQuestion& question) {
    std::vector<Row> rows{{"hours", "probability"}};
    for (const Value& value : risk.curve)
      rows.push_back({fmt::to_string(question.mission_times[rows.size() - 1]), value.text});
    return rows;
  }
  [[nodiscard]] std::vector<Row> importance(const Risk& risk) const {
    std::vector<Row> rows{{"event"}};
    for (const auto& [heading, value] : measures_of({})) rows[0].emplace_back(heading);
    rows[0].emplace_back("label");
    for (const Importance& each : risk.importance) {
      Row& row = rows.emplace_back(1, name(each.event));
      for (const auto& [heading, value] : measures_of(each)) row.push_back(number(value));
      row.push_back(name(each.label));
    }
    return trimmed(std::move(rows));
  }
  [[nodiscard]] std::vector<Row> cut_sets(const Risk& risk, const RiskQuestion& question) const {
    std::vector<Row> rows{{"probability", "events"}};
    for (const CutSet& set : listed_cut_sets(risk, question))
      rows.push_back({number(set.probability),
                      set.events.empty() && !for_csv ? "none" : name(fmt::to_string(fmt::join(set.events, ", ")))});
    return rows;
  }

  bool for_csv;
  int digits;
};

std::string risk_tables(std::span<const Risk> answers, const RiskQuestion& question, int digits) {
  const RiskTables tables{false, digits};
  std::string text = answers.empty() ? "" : aligned(tables.targets(answers));
  for (const Risk& risk : answers) {
    const auto add = [&](std::string_view title, const std::vector<Row>& rows) {
      text += fmt::format("\n{} {}:{}", title, risk.name, rows.size() == 1 ? " none\n" : '\n' + aligned(rows));
    };
    if (has_curve(question)) add("The curve of", RiskTables::curve(risk, question));
    if (question.importance) add("Importance for", tables.importance(risk));
    if (question.cut_sets != 0) add("Minimal cut sets of", tables.cut_sets(risk, question));
  }
  const std::vector<std::string> notes = risk_notes(answers, question);
  return notes.empty() ? text : fmt::format("{}\n{}\n", text, fmt::join(notes, "\n"));
}

// One table, for the only thing that is asked beside the probabilities.
std::string risk_csv(std::span<const Risk> answers, const RiskQuestion& question) {
  const RiskTables tables{true, 0};
  std::string text;
  if (!question.importance && question.cut_sets == 0 && !has_curve(question)) {
    for (const Row& row : tables.targets(answers)) text += csv_line(row);
    return text;
  }
  for (const Risk& risk : answers) {
    const std::vector<Row> rows = question.importance   ? tables.importance(risk)
                                  : has_curve(question) ? RiskTables::curve(risk, question)
                                                        : tables.cut_sets(risk, question);
    if (text.empty()) text = "target," + csv_line(rows[0]);
    for (Row row : std::span(rows).subspan(1)) {
      row.insert(row.begin(), csv_name(risk.name));
      text += csv_line(row);
    }
  }
  return text;
}

nlohmann::ordered_json risk_object(const Risk& risk, const RiskQuestion& question) {
  using nlohmann::ordered_json;
  ordered_json object{
      {"name", risk.name}, {"kind", risk.is_sequence ? "sequence" : "gate"}, {"probability", risk.probability.text}};
  if (risk.frequency) object["frequency"] = risk.frequency->text;
  for (const auto& [key, text] :
       {std::pair("label", risk.label), {"initiating_event", risk.initiating_event}, {"path", risk.path}}) {
    if (!text.empty()) object[key] = text;
  }
  object["coherent"] = risk.is_coherent;
  for (std::size_t time = 0; has_curve(question) && time < risk.curve.size(); ++time)
    object["curve"].push_back({{"hours", question.mission_times[time]}, {"probability", risk.curve[time].text}});
  if (question.importance) {
    ordered_json& rows = object["importance"] = ordered_json::array();
    for (const Importance& each : risk.importance) {
      ordered_json& row = rows.emplace_back(ordered_json{{"event", each.event}});
      for (const auto& [key, value] : measures_of(each)) row[key] = value ? ordered_json(value->text) : ordered_json();
      if (!each.label.empty()) row["label"] = each.label;
    }
  }
  if (question.cut_sets != 0) object["cut_sets"] = ordered_json::array();
  for (const CutSet& set : listed_cut_sets(risk, question))
    object["cut_sets"].push_back({{"events", set.events}, {"probability", set.probability.text}});
  return object;
}

}  // namespace

std::vector<std::string> risk_notes(std::span<const Risk> answers, const RiskQuestion& question) {
  std::vector<std::string> notes;
  if (std::ranges::any_of(answers, &Risk::depends_on_time))
    notes.push_back(fmt::format("The mission time is {} hours.", question.mission_times.back()));
  if (std::ranges::any_of(answers, &Risk::is_sequence))
    notes.emplace_back("A sequence's probability is given its initiating event.");
  if (!question.assume.empty()) notes.emplace_back("All answers are given the assumptions.");
  if (std::ranges::any_of(answers, &Risk::uses_means)) notes.emplace_back("Random deviates count with their means.");
  if (question.cut_sets != 0 && !std::ranges::all_of(answers, &Risk::is_coherent))
    notes.emplace_back("A target with negations is not coherent. Its cut sets cause it while no other event occurs.");
  return notes;
}

std::string shortened(const Value& value, int digits) {
  const std::size_t mantissa = value.text.find('e');
  const bool is_longer =
      mantissa != std::string::npos && std::cmp_greater(mantissa, digits + (value.text[0] == '-' ? 2 : 1));
  return is_longer ? scientific_text(parse_number(value.text), digits) : value.text;
}

std::string risk_text(std::span<const Risk> answers, const RiskQuestion& question, const Stopped* stopped,
                      Output output, int digits) {
  if (output == Output::csv) return risk_csv(answers, question);
  if (output == Output::text)
    return risk_tables(answers, question, digits) + (stopped != nullptr ? competition_lines(*stopped) : "");
  nlohmann::ordered_json object{{"mission_time", question.mission_times.back()},
                                {"targets", nlohmann::ordered_json::array()}};
  for (const Risk& risk : answers) object["targets"].push_back(risk_object(risk, question));
  object["notes"] = risk_notes(answers, question);
  if (stopped != nullptr) object.update(nlohmann::ordered_json::parse(json_line(*stopped)));
  return object.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + '\n';
}

}  // namespace sumout
