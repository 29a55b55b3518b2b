#include "execute/outcome.hpp"

#include <algorithm>

namespace sumout {

void Outcome::multiply(const Outcome& part) {
  tally = {tally.value * part.tally.value, tally.roundings + part.tally.roundings};
  other_roundings += part.other_roundings + 1;
  width = std::max(width, part.width);
  engines |= part.engines;
}

Outcome outcome_of_run(Tally tally, const Formula& formula, std::uint32_t width, std::uint32_t engines,
                       std::uint64_t edge_roundings) {
  const std::uint64_t for_tables =
      std::accumulate(formula.sizes.begin(), formula.sizes.end(), 2 * std::uint64_t{formula.table_rows.size()});
  return {std::move(tally), 3 * std::uint64_t{formula.variables()} + for_tables + edge_roundings, width, engines};
}

Outcome scale_outcome(std::span<const Number> factors, Arithmetic arithmetic) {
  Product product;
  for (const Number& factor : factors) product.multiply(arithmetic.convert(factor));
  return {{product.value()}, 2 * factors.size()};
}

std::string engine_names(std::uint32_t engines) {
  std::string names;
  for (const auto& [bit, name] : {std::pair(kDiagramBit, "+diagram"), {kSearchBit, "+search"}, {kTableBit, "+table"}}) {
    if ((engines & bit) != 0) names += name;
  }
  return names.empty() ? "none" : names.substr(1);
}

}  // namespace sumout
