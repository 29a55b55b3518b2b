// Any bytes are a circuit or an InputError, and a circuit that is written reads back with the same count.
#include <cstdlib>

#include "format/circuit/nnf_writing.hpp"
#include "formula/problem_data.hpp"
#include "front/reading.hpp"
#include "sumout/error.hpp"

namespace {

double models_of(const sumout::Circuit& circuit) {
  std::vector<double> values(circuit.gates(), 1);
  for (sumout::Circuit::Gate gate = circuit.literals(); gate < circuit.gates(); ++gate) {
    values[gate] = circuit.is_sum(gate) ? 0 : 1;
    for (const auto input : circuit.inputs(gate))
      values[gate] = circuit.is_sum(gate) ? values[gate] + values[input] : values[gate] * values[input];
  }
  return circuit.root() == sumout::kNone ? 0 : values[circuit.root()];
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sumout;
  ReadOptions reading;
  reading.format = Format::nnf;
  reading.memory = 4 << 20;  // Millions of variables are legal, and would only spend the fuzzer's time.
  Problem problem;
  try {
    problem = parse_problem({reinterpret_cast<const char*>(data), size}, "fuzz", reading);
  } catch (const InputError&) {
    return 0;
  } catch (const Stopped&) {
    return 0;
  }
  const Circuit& circuit = *ProblemAccess::data(problem).circuit;
  const Options options;
  Budget budget(options);
  std::string text;
  write_nnf(
      circuit, size % 2 == 0 ? NnfDialect::d4 : NnfDialect::c2d, [&](std::string_view more) { text += more; }, budget);
  const double again = models_of(*ProblemAccess::data(parse_problem(text, "again")).circuit);
  if (again < 1e15 && again != models_of(circuit)) std::abort();
  return 0;
}
