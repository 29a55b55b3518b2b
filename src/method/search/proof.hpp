// A proof that is being written, which several searches of one formula may add to.
#pragma once

#include <tsl/robin_map.h>

#include "format/circuit/proof_writer.hpp"

namespace sumout::search {

// The proof finds the number of a clause from its literals, so propagation need not keep numbers.
class Proof {
 public:
  using ClauseId = ProofWriter::ClauseId;
  // Of a clause: the sum of key_of() over its distinct literals. Should two clauses ever share a key, a hint would be
  // wrong, and a checker would reject the proof.
  using Key = std::uint64_t;

  Proof(const Formula& formula, TextSink sink, Budget& budget);

  static Key key_of(Lit lit);
  void remember(Key key, ClauseId id);
  // 0 if it has none.
  [[nodiscard]] ClauseId find(Key key) const {
    const auto found = ids_.find(key);
    return found == ids_.end() ? 0 : found->second;
  }

  // A checker takes a clause with both x and not x as proven only if every model of the circuit names x.
  [[nodiscard]] bool must_name(Var var) const { return must_name_[var]; }

  ProofWriter writer;

 private:
  Reservation memory_;
  tsl::robin_map<Key, ClauseId> ids_;
  std::vector<bool> must_name_;
};

}  // namespace sumout::search
