// The checker of proofs. This folder comes before all methods, so it can share only the readers and GMP with them.
#pragma once

#include <memory>

#include "format/bytes.hpp"
#include "formula/formula.hpp"

namespace sumout::checking {

struct Certified {
  bool is_satisfiable;
  Number count;
};

// The formula has only clauses, and its hidden variables weigh 1. With 0 bits the count is exact; otherwise it is as
// from rounded_count(). Messages call the proof `name`. Throws Rejected, InputError or Stopped.
Certified check_proof(const Formula& formula, std::unique_ptr<ByteSource> proof, const std::string& name, int bits,
                      Budget& budget);

}  // namespace sumout::checking
