#include "picture/report_outlook.hpp"

#include <fmt/format.h>

#include "output/estimate_text.hpp"
#include "picture/report_parts.hpp"

namespace sumout {
namespace {

constexpr double kPlotWidth = 740;
constexpr double kPlotHeight = 160;

std::string power_html(double log10) { return std::isinf(log10) ? "0" : fmt::format("10<sup>{:.2f}</sup>", log10); }

}  // namespace

std::string bounds_html(const Bounds& bounds) {
  return fmt::format("<p>It is proven that the count lies</p><p class=answer>between {} and {}</p>\n",
                     power_html(std::floor(100 * bounds.log10_lower) / 100),
                     power_html(std::ceil(100 * bounds.log10_upper) / 100));
}

std::string estimate_html(const Estimate& estimate) {
  return fmt::format(
             "<p>An estimate of the count, which is not exact, is</p><p class=answer>about {}</p>\n<p>It comes from {} "
             "samples, by "
             "{}. Their spread gives a 95% interval from {} to {}, which is not proven.{}</p>\n",
             approximate_text(estimate.log10_estimate), estimate.samples, estimate.method,
             power_html(estimate.log10_interval_low), power_html(estimate.log10_interval_high),
             estimate.reliable
                 ? ""
                 : " <strong class=stopped>The estimate is unreliable, because a few samples dominate.</strong>") +
         bounds_html(estimate.bounds);
}

std::string progress_section(const Journal::Contents& journal) {
  if (journal.progress.empty()) return "";
  std::vector<Cells> rows{{"Engine", "Done", "", "Left at its recent pace"}};
  for (const auto& [name, done, seconds_left] : journal.progress) {
    rows.push_back({std::string(name), done < 1e-4 ? "under 0.01%" : fmt::format("{:.3g}%", 100 * done),
                    share_bar(done), std::isinf(seconds_left) ? "no end in sight" : seconds_text(seconds_left)});
  }
  return "<h2>How far each engine got</h2>\n<p>These are their own guesses, for the part that was being counted. They "
         "can be wrong by a large factor.</p>\n" +
         html_table("lrbr", rows);
}

// A bound of 0 has no logarithm, so its line begins where it leaves 0.
std::string bounds_section(const std::vector<Outlook::Moment>& history, double seconds) {
  if (history.size() < 2 || std::isinf(history.back().bounds.upper)) return "";
  double top = -HUGE_VAL;
  double bottom = HUGE_VAL;
  for (const Outlook::Moment& moment : history) {
    const Bounds bounds = in_base_ten(moment.bounds);
    for (const double log10 : {bounds.log10_lower, bounds.log10_upper}) {
      if (std::isinf(log10)) continue;
      top = std::max(top, std::floor(log10 + 1));
      bottom = std::min(bottom, std::floor(log10));
    }
  }
  const auto line = [&](double Bounds::*side) {
    std::string path;
    for (const Outlook::Moment& moment : history) {
      const double log10 = in_base_ten(moment.bounds).*side;
      const double x = kPlotWidth * std::min(moment.seconds / seconds, 1.0);
      const double y = kPlotHeight * (top - log10) / (top - bottom);
      if (!std::isinf(log10))
        path += path.empty() ? fmt::format("M{:.1f} {:.1f}", x, y) : fmt::format("H{:.1f}V{:.1f}", x, y);
    }
    return path.empty() ? path : fmt::format("{}H{}", path, kPlotWidth);
  };
  return fmt::format(
      "<h2>The bounds over time</h2>\n<svg viewBox=\"-90 -12 850 196\" role=img aria-label=\"The bounds over time\">"
      "<path d=\"M0 0H{0}M0 {1}H{0}\"/><text x=-8 y=4 text-anchor=end>1e{2:.0f}</text>"
      "<text x=-8 y={1} dy=4 text-anchor=end>1e{3:.0f}</text><text y={1} dy=18>0 s</text>"
      "<text x={0} y={1} dy=18 text-anchor=end>{4}</text>\n<path class=upper d=\"{5}\"/><path class=lower "
      "d=\"{6}\"/></svg>\n"
      "<p class=key><span class=diagram></span> upper bound <span class=table></span> lower bound, once it is above "
      "0</p>\n",
      kPlotWidth, kPlotHeight, top, bottom, seconds_text(seconds), line(&Bounds::log10_upper),
      line(&Bounds::log10_lower));
}

}  // namespace sumout
