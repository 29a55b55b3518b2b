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
                  : kind == "not" ? engine.negation(gates.at(a), ticks)
                                  : engine.of_factor(a, ticks);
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
