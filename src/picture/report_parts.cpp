#include "picture/report_parts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <cmath>

namespace sumout {

std::string html_table(std::string_view kinds, const std::vector<Cells>& rows) {
  std::string html = "<div class=scroll><table>\n";
  for (const Cells& row : rows) {
    assert(row.size() <= kinds.size());
    html += "<tr>";
    for (std::size_t column = 0; column < row.size(); ++column) {
      html += fmt::format("<{0} class={1}>{2}</{0}>", &row == rows.data() ? "th" : "td", kinds[column], row[column]);
    }
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string share_bar(double share) {
  return fmt::format("<div class=bar><div style=\"width:{:.1f}%\"></div></div>",
                     100 * (share > 0 ? std::min(share, 1.0) : 0));
}

std::string seconds_text(double seconds) {
  constexpr double kYear = 31'557'600;
  if (seconds > 1e6 * kYear) return "over a million years";
  if (seconds > kYear) return fmt::format("{:.0f} years", std::ceil(seconds / kYear));
  if (seconds > 7200) return fmt::format("{:.0f} hours", seconds / 3600);
  if (seconds >= 100) return fmt::format("{:.0f} s", seconds);
  if (seconds >= 0.9995) return fmt::format("{:.3g} s", seconds);
  return seconds >= 0.9995e-3 ? fmt::format("{:.3g} ms", seconds * 1e3) : fmt::format("{:.0f} µs", seconds * 1e6);
}

std::string bytes_text(double bytes) {
  for (const char* unit : {"B", "KB", "MB", "GB", "TB", "PB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1024;
  }
  return "over 1000 PB";
}

std::string cost_text(double seconds, double bytes) {
  return seconds > 1e10 ? "out of reach" : seconds_text(seconds) + ", " + bytes_text(bytes);
}

// Where there are more steps than columns, a column shows the widest of its steps.
std::string width_chart(const Journal::Run& run) {
  constexpr std::size_t kMostColumns = 400;
  constexpr double kWidth = 800;
  constexpr double kHeight = 140;
  const std::size_t columns = std::min(run.steps.size(), kMostColumns);
  const double each = std::min(kWidth / static_cast<double>(std::max<std::size_t>(columns, 1)), 60.0);
  std::string svg = fmt::format(
      "<svg viewBox=\"-40 -12 850 176\" role=img aria-label=\"The width of each step\"><path d=\"M0 0H800M0 140H800\"/>"
      "<text x=-8 y=4 text-anchor=end>{}</text><text x=-8 y=144 text-anchor=end>0</text><text y=158>width of each "
      "step, first to last</text>\n",
      run.width);
  for (std::size_t column = 0; column < columns; ++column) {
    const auto start_of = [&](std::size_t index) {
      return run.steps.begin() + static_cast<std::ptrdiff_t>(index * run.steps.size() / columns);
    };
    const auto step = std::ranges::max_element(start_of(column), start_of(column + 1), {}, &Journal::Step::width);
    const double height = kHeight * step->width / std::max(run.width, 1U);
    svg += fmt::format(
        "<rect class={} x={:.1f} y={:.1f} width={:.1f} height={:.1f}><title>step {}: width {}</title></rect>\n",
        step->engine.empty() ? "unrun" : step->engine, each * static_cast<double>(column), kHeight - height,
        each > 4 ? each - 1 : each, height, step - run.steps.begin() + 1, step->width);
  }
  return svg +
         "</svg>\n<p class=key><span class=table></span> on tables <span class=diagram></span> on diagrams <span "
         "class=unrun></span> not run as a step</p>\n";
}

}  // namespace sumout
