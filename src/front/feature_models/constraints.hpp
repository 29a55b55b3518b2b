// The constraints of UVL: Boolean connectives over features, and comparisons of sums of attributes.
#pragma once

#include "front/feature_models/tokens.hpp"
#include "front/feature_models/tree.hpp"

namespace sumout::uvl {

// Reads one constraint, and adds its gates to the tree's logic. The tree has all its features.
Lit parse_constraint(Cursor& cursor, const Scope& scope, Tree& tree, Intake& intake);

}  // namespace sumout::uvl
