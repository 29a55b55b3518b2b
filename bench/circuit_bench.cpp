// Builds the diagrams of a circuit, for diagram_kernel.py, which describes the input.
// usage: circuit_bench THREADS < CIRCUIT
#include <fstream>
#include <iostream>
#include <map>

#include "diagram/diagrams.hpp"
#include "plan/graph.hpp"

namespace sumout {
namespace {

using diagram::Diagram;

// The product has no use for this.
Diagram negation(const Diagram& given, Budget& budget) {
  const auto flipped = [](diagram::Edge edge) { return edge ^ (edge <= diagram::kOne ? 1 : 0); };
  const diagram::Forest& from = *given.forest;
  auto forest = std::make_shared<diagram::Forest>(budget);
  forest->layers.resize(from.layers.size());
  std::copy_n(from.layers.data(), from.layers.size(), forest->layers.data());
  forest->nodes.resize(from.nodes.size());
  constexpr std::size_t kNodesForATask = 1 << 15;
  const auto flip = [&](std::size_t task) {
    const std::size_t end = std::min<std::size_t>((task + 1) * kNodesForATask, from.nodes.size());
    for (std::size_t edge = std::max<std::size_t>(task * kNodesForATask, diagram::kOne + 1); edge < end; ++edge)
      forest->nodes[edge] = {flipped(from.nodes[edge].low), flipped(from.nodes[edge].high)};
  };
  budget.arena().for_each(from.nodes.size() / kNodesForATask + 1, flip);
  return {std::move(forest), flipped(given.root)};
}

std::size_t peak_bytes() {
  std::ifstream status("/proc/self/status");
  std::size_t kilobytes = 0;
  for (std::string word; status >> word && word != "VmHWM:";) continue;
  status >> kilobytes;
  return 1024 * kilobytes;
}

void build(int threads) {
  const std::size_t bytes_before = peak_bytes();
  Var variables = 0;
  std::cin >> variables;
  Formula formula(variables);
  for (Var var = 0; var < variables; ++var) formula.clauses.add({Lit::of(var)});
  const Weights weights(formula, {});
  Options options;
  options.threads = threads;
  Budget budget(options);
  Ticks ticks(budget);
  diagram::Diagrams engine(formula, weights, numbers_below(variables), budget);

  std::map<int, Diagram> gates;
  std::size_t nodes = 0;
  std::size_t most_nodes = 0;
  std::string kind;
  for (int gate = 0, a = 0, b = 0; std::cin >> kind >> gate >> a >> b;) {
    if (kind == "drop") {
      nodes -= gates.extract(gate).mapped().size();
      continue;
    }
    if (kind == "and") engine.start_product(gates.at(a), gates.at(b));
    gates[gate] = kind == "and"   ? engine.resume(ticks).value()
                  : kind == "not" ? negation(gates.at(a), budget)
                                  : engine.of_factor(a);
    most_nodes = std::max(most_nodes, nodes += gates[gate].size());
  }
  const double seconds = budget.seconds();
  const std::size_t bytes = peak_bytes() - bytes_before;

  // The last gate's models, by which the script checks that all have built the same function.
  const Diagram& last = gates.rbegin()->second;
  std::vector<double> share{0, 1};
  for (diagram::Edge edge = diagram::kOne + 1; edge < last.size(); ++edge)
    share.push_back((share[last.forest->branch(edge, false)] + share[last.forest->branch(edge, true)]) / 2);
  fmt::print("{} {} {} {}\n", seconds, std::ldexp(share[last.root], static_cast<int>(variables)), most_nodes, bytes);
}

}  // namespace
}  // namespace sumout

int main(int argc, char** argv) { sumout::build(argc > 1 ? std::stoi(argv[1]) : 1); }
