// The end of a count, in the lines of the Model Counting Competition or as one JSON object.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

#include "query/inspect.hpp"
#include "sumout/answer.hpp"
#include "sumout/error.hpp"

namespace sumout {

// The text with "c o " before each of its lines.
std::string comment_lines(std::string_view text);

std::string competition_lines(const Answer& answer);
std::string competition_lines(const Stopped& stopped);

std::string addmc_lines(const Answer& answer, bool weighted);

std::string forecast_lines(const Forecast& forecast);

nlohmann::ordered_json json_object(const Answer& answer);
std::string json_line(const Forecast& forecast);
std::string json_line(const Answer& answer);
std::string json_line(const Stopped& stopped);

}  // namespace sumout
