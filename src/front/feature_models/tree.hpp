// The features of a model and of all that it imports.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "front/logic.hpp"

namespace sumout::uvl {

struct Feature {
  std::string name;  // With the aliases of the imports that lead to it, like "engine.Diesel".
  Lit selected;
  Var end = 0;  // The features under it come right after it, and before this one.
  std::map<std::string, std::optional<Number>> attributes{};  // Empty where the value is no number.
};

struct Tree {
  Logic logic;
  std::vector<Feature> features;
  std::unordered_map<std::string, Var> by_name;
};

// One file's place in the whole model.
struct Scope {
  std::string prefix;  // Of its features' names.
  Var root;
};

}  // namespace sumout::uvl
