// Turns what editors, shells and word processors make of a text file back into plain text.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace sumout {

// In a network, a typographic dash is most likely part of a name, like the range "0 to 8", and has to stay.
enum class Dashes { plain, kept };

// Takes UTF-8, UTF-16, UTF-32 or a one-byte encoding. In the result each line ends in "\n", typographic spaces and
// minus signs are ASCII, and invisible marks are gone. Other bytes stay, for comments may hold any.
// Throws InputError for what is clearly not text.
std::string decode_text(std::string_view bytes, const std::string& name, Dashes dashes = Dashes::plain);

// The text with each typographic dash or minus sign as '-'.
std::string with_plain_dashes(std::string text);

// UTF-16 or UTF-32.
struct WideEncoding {
  std::size_t width;
  bool big_endian;

  [[nodiscard]] char32_t unit(std::string_view bytes, std::size_t index) const;
};

// decode_text() for bytes that come in chunks. The first chunk decides the encoding.
class TextDecoder {
 public:
  TextDecoder(std::string name, Dashes dashes) : name_(std::move(name)), dashes_(dashes) {}

  void make_dashes_plain() { dashes_ = Dashes::plain; }

  // Appends the lines that are now complete to `text`, and after the last chunk all that is left.
  void decode(std::string_view chunk, bool is_last, std::string& text);
  // Of the line that is not complete yet.
  [[nodiscard]] std::size_t held_bytes() const { return lines_.size(); }

 private:
  void append_wide(std::string_view chunk, WideEncoding encoding, bool is_last);

  std::string name_;
  Dashes dashes_;
  bool has_started_ = false;
  std::optional<WideEncoding> wide_;
  std::string units_;  // Wide units that are not a whole character yet.
  std::string lines_;  // In UTF-8 or a one-byte encoding.
};

// A name from a file, as valid UTF-8 that is safe to print. Stray bytes are read as Latin-1, and controls become
// spaces.
std::string printable(std::string_view name);

// The text in quotes, fit for a message: cut short, and with all but printable ASCII spelled out, like <U+FF11>.
std::string excerpt(std::string_view text);

}  // namespace sumout
