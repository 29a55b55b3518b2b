// Gets the SAT oracle its first model, and notes the later ones.
#pragma once

#include "sat/oracle.hpp"
#include "simplify/reduction.hpp"

namespace sumout {

// After a yes, the values in the notes are a model. If they were not one before, CaDiCaL has found it.
Sat::Answer find_model(const Formula& formula, Notes& notes, Ticks& ticks);

std::vector<State> noted_model(const Notes& notes);

// Calls find_model() for a technique. False if there is no model, or the ticks run out. In the first case the formula
// gains the empty clause, so the technique has changed it.
bool has_model(Reduction& reduction, Ticks& ticks);
bool has_empty_clause(const Reduction& reduction);

// The oracle for the formula and its implied clauses, which lasts until the formula is next settled. Null if there is
// no model, or not enough memory.
Oracle* oracle_of(Reduction& reduction, Ticks& ticks);

// A further one, whose kept model is that of the notes.
std::unique_ptr<Oracle> new_oracle(const Reduction& reduction, Ticks& ticks);

// Asks such an oracle, with the cursor's conflicts. A model that it finds goes into the notes.
Sat::Answer ask_oracle(Oracle& oracle, Notes& notes, std::span<const Lit> assumptions, const Cursor& cursor,
                       Ticks& ticks);

}  // namespace sumout
