// The largest input that we take. docs/formats.md states the same figures.
#pragma once

#include <cstdint>

namespace sumout {

constexpr std::int64_t kMaxVariables = 50'000'000;
// In all clauses and XORs together.
constexpr std::uint64_t kMaxLiterals = 2'000'000'000;
// Of one variable of a network. The states of all variables together are limited like the variables of a formula.
constexpr std::int64_t kMaxStates = 65'535;
// In all tables of a network together.
constexpr std::int64_t kMaxTableRows = 200'000'000;
// Of a circuit, nodes and edges together.
constexpr std::int64_t kMaxCircuitEdges = 2'000'000'000;
// A circuit's disjunction of more than two is split by one variable after another, at most so deep.
constexpr int kMaxDecisionDepth = 1000;
// Of a file in XML.
constexpr std::uint64_t kMaxXmlBytes = std::uint64_t{256} << 20;
constexpr std::uint64_t kMaxXmlElements = 10'000'000;
constexpr std::uint64_t kMaxXmlDepth = 1000;
// The features of a feature model, or the events or the parameters of a fault tree.
constexpr std::uint64_t kMaxModelElements = 5'000'000;
// Of a feature model's constraint, and of a path through an event tree.
constexpr std::uint64_t kMaxNesting = 1000;
constexpr std::uint64_t kMaxImports = 10'000;
constexpr std::uint64_t kMaxImportDepth = 100;
// The basic events that one common-cause group stands for.
constexpr std::uint64_t kMaxCommonCauses = 100'000;
// The forks and instructions on all paths of a model's event trees.
constexpr std::uint64_t kMaxEventTreeSteps = 2'000'000;
// Of a file, before and after decompression.
constexpr std::uint64_t kMaxInputBytes = std::uint64_t{4} << 30;
// A decompression bomb would take many seconds to reach kMaxInputBytes, so it is stopped by its ratio: beyond the
// first kFreeExpansionBytes, a stream may yield at most kMaxExpansion times what it has consumed.
constexpr std::uint64_t kFreeExpansionBytes = std::uint64_t{64} << 20;
constexpr std::uint64_t kMaxExpansion = 500;

}  // namespace sumout
