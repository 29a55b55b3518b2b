#include "query/option_checks.hpp"

#include "control/option_table.hpp"
#include "schedule/addmc.hpp"
#include "sumout/error.hpp"

namespace sumout {

void check_options(const Options& options) {
  if (options.threads < 0) throw UsageError("the number of threads cannot be negative");
  if (!(options.timeout >= 0)) throw UsageError("the time limit cannot be negative");
  if (options.digits < 1 || options.digits > kMostDigits)
    throw UsageError(fmt::format("the number of digits must be from 1 to {}", kMostDigits));
  if (!asks_for_addmc(options)) return;
  if (options.engine != Engine::automatic && options.engine != Engine::diagram) {
    throw UsageError("ADDMC's method (a clustering or an order was given) runs on the diagram engine only");
  }
  if (!options.plan.empty()) throw UsageError("ADDMC's method (a clustering or an order was given) makes its own plan");
}

void check_query_options(const Options& options) {
  check_options(options);
  if (options.verify || !options.checkpoint.empty())
    throw UsageError("only a plain count can be verified or have a checkpoint");
}

}  // namespace sumout
