#include "picture/report_parts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <cmath>

#include "picture/markup.hpp"
#include "sumout/sumout.hpp"

namespace sumout {
namespace {

constexpr std::string_view kStyle = R"(
:root { color-scheme: light dark; --line: #8885; --table: #3b7dbd; --diagram: #d9822b; --unrun: #999 }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 880px; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.4em; overflow-wrap: anywhere } h2 { font-size: 1.1em; margin: 2em 0 .5em }
.answer { font: 1.5em ui-monospace, monospace; margin: .2em 0; overflow-wrap: anywhere; max-height: 7em; overflow: auto }
.stopped { color: #d0452f } .scroll { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2em 1.2em .2em 0; border-bottom: 1px solid var(--line); text-align: left }
.l { overflow-wrap: break-word; max-width: 26em } .r { text-align: right } td.r { white-space: nowrap }
.bar { width: 220px; background: var(--line) } .bar div { height: .8em; background: var(--table) }
svg { width: 100%; font-size: 12px } svg text { fill: currentColor } svg path { stroke: var(--line) }
.table { fill: var(--table); background: var(--table) } .diagram { fill: var(--diagram); background: var(--diagram) }
svg .upper, svg .lower { fill: none; stroke-width: 2.5; stroke: var(--diagram) } svg .lower { stroke: var(--table) }
.unrun { fill: var(--unrun); background: var(--unrun) }
.key span { display: inline-block; width: .8em; height: .8em; margin-left: 1em } .key { font-size: .85em; margin-top: 0 }
h3 { font-size: 1em; margin: 1.4em 0 .4em } h2, h3 { break-after: avoid } tr, svg { break-inside: avoid } small { opacity: .7 }
.dense { font-size: .87em } .dense .bar { width: 110px } .dense th, .dense td { padding-right: .9em } .bar { print-color-adjust: exact }
summary { cursor: pointer; margin: .6em 0 }
)";

}  // namespace

std::string html_page(const std::string& title, const std::string& body) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n<meta name=viewport content=\"width=device-width, "
      "initial-scale=1\">\n"
      "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
      "<title>{0}</title>\n<style>{1}</style>\n<h1>{0}</h1>\n{2}<p class=key><br>Sumout {3}</p>\n</html>\n",
      html_text(title), kStyle, body, version());
}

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
