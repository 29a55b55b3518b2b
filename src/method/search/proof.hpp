// A proof that is being written, which several searches of one formula may add to.
#pragma once

#include "format/circuit/proof_writer.hpp"

namespace sumout::search {

// It finds the number of a clause from its literals, so propagation need not keep numbers.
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
  [[nodiscard]] ClauseId find(Key key) const { return slots_[place_of(key)].id; }

  // A checker takes a clause with both x and not x as proven only if every model of the circuit names x.
  [[nodiscard]] bool must_name(Var var) const { return must_name_[var]; }

  ProofWriter writer;

 private:
  struct Slot {
    Key key = 0;
    ClauseId id = 0;
  };

  [[nodiscard]] std::size_t place_of(Key key) const {
    std::size_t at = key & (slots_.size() - 1);
    while (slots_[at].id != 0 && slots_[at].key != key) at = (at + 1) & (slots_.size() - 1);
    return at;
  }

  Reservation memory_;
  std::vector<Slot> slots_{16};
  std::size_t used_ = 0;
  std::vector<bool> must_name_;
};

}  // namespace sumout::search
