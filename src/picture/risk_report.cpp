#include "picture/risk_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "output/risk_text.hpp"
#include "picture/markup.hpp"
#include "picture/report_parts.hpp"

namespace sumout {
namespace {

constexpr std::size_t kEventsRanked = 15;
constexpr std::size_t kCutSetsOnAPage = 10;
constexpr int kStepsOfACurve = 40;

std::string number_html(const std::optional<Value>& value) {
  constexpr int kDigits = 4;
  if (!value) return "";
  if (value->text == "inf") return "∞";
  if (std::isnormal(value->nearest) && value->text.find('/') != std::string::npos)
    return fmt::format("{:.{}e}", value->nearest, kDigits - 1);
  return shortened(*value, kDigits);
}

std::string with_remark(const std::string& html, const std::string& remark) {
  return remark.empty() ? html : fmt::format("{}<br><small>{}</small>", html, html_text(remark));
}

// A sequence with a frequency is ranked by that.
double size_of(const Risk& risk) { return (risk.frequency ? *risk.frequency : risk.probability).nearest; }

// Sizes span many powers of ten, so the bars are logarithmic.
std::string targets_section(std::string_view title, const std::vector<const Risk*>& ranked, const Risk* first) {
  constexpr double kDecades = 12;
  if (ranked.empty()) return "";
  const bool has_frequency = std::ranges::any_of(ranked, [](const Risk* risk) { return risk->frequency.has_value(); });
  std::vector<Cells> rows{{"Name", "Probability", has_frequency ? "Frequency" : "", ""}};
  for (const Risk* risk : ranked) {
    const double decades_below = std::log10(size_of(*ranked[0]) / size_of(*risk));
    const std::string name = html_text(risk->name);
    rows.push_back(
        {with_remark(risk->probability.nearest > 0 ? fmt::format("<a href=#t{}>{}</a>", risk - first, name) : name,
                     risk->label),
         number_html(risk->probability), number_html(risk->frequency),
         ranked.size() > 1 ? share_bar(1 - decades_below / kDecades) : ""});
  }
  const std::string key =
      fmt::format("<p class=key>The bars are logarithmic. Each shows up to {} powers of ten.</p>\n", kDecades);
  return fmt::format("<h2>{}</h2>\n{}{}", title, html_table("lrrb", rows), ranked.size() > 1 ? key : "");
}

std::string curve_section(const Risk& risk, std::span<const double> times) {
  constexpr double kWidth = 740;
  constexpr double kHeight = 160;
  const double top = std::ranges::max(risk.curve, {}, &Value::nearest).nearest;
  if (!risk.depends_on_time || !(times.front() < times.back()) || !(top > 0)) return "";
  std::string path;
  for (std::size_t point = 0; point < times.size(); ++point) {
    path += fmt::format("{}{:.1f} {:.1f}", point == 0 ? 'M' : 'L',
                        kWidth * (times[point] - times.front()) / (times.back() - times.front()),
                        kHeight * (1 - risk.curve[point].nearest / top));
  }
  return fmt::format(
      "<h3>Probability over time</h3>\n<svg viewBox=\"-90 -12 850 196\" role=img aria-label=\"Probability over time\">"
      "<path d=\"M0 0H{0}M0 {1}H{0}\"/><text x=-8 y=4 text-anchor=end>{2:.3e}</text>"
      "<text x=-8 y={1} dy=4 text-anchor=end>0</text><text y={1} dy=18>{3} hours</text>"
      "<text x={0} y={1} dy=18 text-anchor=end>{4} hours</text>\n<path class=lower d=\"{5}\"/></svg>\n"
      "<p class=key>The line joins {6} points, and does not show what happens between them.</p>\n",
      kWidth, kHeight, top, times.front(), times.back(), path, times.size());
}

std::string importance_section(const Risk& risk) {
  if (risk.importance.empty()) return "";
  std::vector<Cells> rows{{"Event", "Probability", "Criticality", "", "Birnbaum", "Diagnosis", "RAW", "RRW"}};
  for (const Importance& each : std::span(risk.importance).first(std::min(risk.importance.size(), kEventsRanked))) {
    rows.push_back({with_remark(html_text(each.event), each.label), number_html(each.probability),
                    number_html(each.criticality),
                    share_bar(each.criticality ? std::abs(each.criticality->nearest) : 0), number_html(each.birnbaum),
                    number_html(each.diagnosis), number_html(each.achievement), number_html(each.reduction)});
  }
  const std::string title =
      risk.importance.size() > kEventsRanked
          ? fmt::format("The {} most critical of {} basic events", kEventsRanked, risk.importance.size())
          : "The basic events, by criticality";
  return fmt::format("<h3>{}</h3>\n<div class=dense>{}</div>", title, html_table("lrrbrrrr", rows));
}

std::string cut_sets_section(const Risk& risk) {
  if (risk.cut_sets.empty()) return "";
  if (risk.cut_sets[0].events.empty())
    return "<p>It needs no basic event to occur, so it has no cut sets to list.</p>\n";
  std::vector<Cells> rows{{"Events", "Probability", ""}};
  for (const CutSet& set : risk.cut_sets) {
    rows.push_back({html_text(fmt::to_string(fmt::join(set.events, ", "))), number_html(set.probability),
                    share_bar(set.probability.nearest / risk.cut_sets[0].probability.nearest)});
  }
  return "<h3>The most probable minimal cut sets</h3>\n" + html_table("lrb", rows);
}

std::string target_section(const Risk& risk, std::ptrdiff_t number, const RiskQuestion& question) {
  std::string html =
      fmt::format("<h2 id=t{}>{} {}</h2>\n<p>", number, risk.is_sequence ? "Sequence" : "Gate", html_text(risk.name));
  if (!risk.label.empty()) html += html_text(risk.label) + "<br>";
  if (!risk.initiating_event.empty()) html += fmt::format("Initiating event: {}<br>", html_text(risk.initiating_event));
  if (!risk.path.empty()) html += fmt::format("Path: {}<br>", html_text(risk.path));
  html += fmt::format("Probability: <strong>{}</strong>", risk.probability.text);
  if (risk.frequency) html += fmt::format("<br>Frequency: <strong>{}</strong>", risk.frequency->text);
  return html + "</p>\n" + curve_section(risk, question.mission_times) + importance_section(risk) +
         cut_sets_section(risk);
}

constexpr std::string_view kTerms = R"(<h2>Terms</h2>
<p>A target has the probability P. If a basic event of probability p has happened, P becomes P<sub>1</sub>. If it has
not, P becomes P<sub>0</sub>.</p>
<ul>
<li>Birnbaum's measure is P<sub>1</sub> − P<sub>0</sub>.</li>
<li>Criticality is p (P<sub>1</sub> − P<sub>0</sub>) / P: the part of P that goes if the event cannot happen.</li>
<li>Diagnosis is p P<sub>1</sub> / P: the probability of the event, once the target has occurred.</li>
<li>The risk achievement worth (RAW) is P<sub>1</sub> / P, and the risk reduction worth (RRW) is P / P<sub>0</sub>.</li>
<li>A minimal cut set is a set of basic events that cause the target, of which none can be left out.</li>
</ul>
)";

}  // namespace

RiskQuestion for_risk_page(RiskQuestion asked) {
  asked.importance = true;
  if (asked.cut_sets == 0) asked.cut_sets = kCutSetsOnAPage;
  if (asked.mission_times.size() > 1) return asked;
  const double last = asked.mission_times[0];
  for (int step = 0; step < kStepsOfACurve; ++step)
    asked.mission_times.insert(asked.mission_times.end() - 1, last * step / kStepsOfACurve);
  return asked;
}

std::string risk_page(const std::string& files, std::span<const Risk> answers, const RiskQuestion& question,
                      const Stopped* stopped) {
  std::string html =
      fmt::format("<p>These probabilities are exact to the digits shown: no term has been cut off. {}</p>\n",
                  fmt::join(risk_notes(answers, question), " "));
  if (!question.assume.empty()) html += fmt::format("<p>Assumptions: {}</p>\n", html_text(question.assume));
  if (stopped != nullptr)
    html += fmt::format("<p class=stopped>Some targets are missing: {}.</p>\n", html_text(stopped->what()));
  std::array<std::vector<const Risk*>, 2> ranked;  // The sequences, and the gates.
  for (const Risk& risk : answers) ranked[risk.is_sequence ? 0 : 1].push_back(&risk);
  for (std::vector<const Risk*>& kind : ranked) {
    std::ranges::stable_sort(kind, std::greater{}, [](const Risk* risk) { return size_of(*risk); });
    html += targets_section(&kind == ranked.data() ? "Sequences" : "Gates", kind, answers.data());
  }
  for (const std::vector<const Risk*>& kind : ranked) {
    for (const Risk* risk : kind)
      html += risk->probability.nearest > 0 ? target_section(*risk, risk - answers.data(), question) : "";
  }
  return html_page("Risk analysis of " + files, html.append(kTerms));
}

}  // namespace sumout
