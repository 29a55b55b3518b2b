// A scanner over a whole text stream, for formats that are read line by line.
#pragma once

#include "format/scanner.hpp"
#include "format/text_stream.hpp"

namespace sumout {

class LineStream {
 public:
  LineStream(TextStream& text, std::string_view name) : in(text.window(), name), text_(text) {}

  // Lets the scanner see further ahead. False at the end of the text.
  bool take_more() {
    if (!text_.advance(in.unread_bytes())) return false;
    in.continue_in(text_.window());
    return true;
  }
  // Moves to the next line that is not blank.
  bool next_line() {
    while (!in.next_line()) {
      if (!take_more()) return false;
    }
    return true;
  }
  // Moves to the next line that is neither blank nor a comment, which starts with a "c".
  bool next() {
    while (next_line()) {
      if (in.peek() != 'c') return true;
      in.rest_of_line();
    }
    return false;
  }

  Scanner in;

 private:
  TextStream& text_;
};

}  // namespace sumout
