// One self-contained HTML page on a run. It has no script and loads nothing.
#pragma once

#include <optional>
#include <string>

#include "control/journal.hpp"
#include "control/outlook.hpp"
#include "sumout/sumout.hpp"

namespace sumout {

// How a run ended.
struct Reported {
  std::string question = "The count";
  std::optional<Answer> answer;
  std::optional<Estimate> estimate;
  std::optional<Marginals> marginals;
  std::optional<Stopped> stopped;
  bool has_no_model = false;  // As a list of models has shown.
};

// The problem is null if the run stopped while reading it.
std::string report_page(const std::string& file, const Problem* problem, const Reported& findings,
                        const Journal::Contents& journal, const Outlook& outlook);

}  // namespace sumout
