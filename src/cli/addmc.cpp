#include "cli/addmc.hpp"

#include <fmt/format.h>

#include <array>

#include "sumout/error.hpp"

namespace sumout::cli {
namespace {

// By ADDMC's numbers, from 1.
constexpr std::array kWeightFormats{Format::automatic, Format::minic2d, Format::cachet, Format::mcc2020};
constexpr std::array kClusterings{Clustering::mono,    Clustering::linear,  Clustering::be_list,
                                  Clustering::be_tree, Clustering::bm_list, Clustering::bm_tree};
constexpr std::array kOrders{Order::appearance, Order::declaration, Order::random,
                             Order::mcs,        Order::lexp,        Order::lexm};
constexpr std::array kInverseOrders{Order::inv_appearance, Order::inv_declaration, Order::random,
                                    Order::inv_mcs,        Order::inv_lexp,        Order::inv_lexm};

template <class List>
auto numbered(const List& list, std::string_view flag, std::int64_t number) {
  if (number < 1 || number > std::ssize(list))
    throw UsageError(fmt::format("{}: expected a number from 1 to {}", flag, list.size()));
  return list[number - 1];
}

Order numbered_order(std::string_view flag, std::int64_t number) {
  return numbered(number < 0 ? kInverseOrders : kOrders, flag, std::abs(number));
}

}  // namespace

void apply_addmc_flags(const AddmcFlags& flags, bool has_own_file, bool has_own_seed, Arguments& arguments) {
  const bool names_method = flags.clustering || flags.cluster_order || flags.diagram_order;
  arguments.as_addmc = names_method || flags.file || flags.weight_format || flags.seed || flags.verbosity;
  if (!arguments.as_addmc) return;
  if (flags.file && has_own_file) throw UsageError("--cf names the formula, so no other file may be given");
  if (flags.file) arguments.files = {*flags.file};
  if (flags.weight_format || arguments.reading.format == Format::automatic) {
    arguments.reading.format = numbered(kWeightFormats, "--wf", flags.weight_format.value_or(4));
  }
  arguments.ignored = {.weights = flags.weight_format == 1, .projection = true};
  Options& options = arguments.options;
  if (flags.seed || !has_own_seed) options.seed = static_cast<std::uint64_t>(flags.seed.value_or(10));
  if (flags.clustering) options.clustering = numbered(kClusterings, "--ch", *flags.clustering);
  if (flags.cluster_order) options.cluster_order = numbered_order("--cv", *flags.cluster_order);
  if (flags.diagram_order) options.diagram_order = numbered_order("--dv", *flags.diagram_order);
  const int verbosity = flags.verbosity.value_or(0);
  if (verbosity < 0 || verbosity > 4) throw UsageError("--vl: expected a number from 0 to 4");
  arguments.verbose = arguments.verbose || verbosity > 0;
}

}  // namespace sumout::cli
