#include "engine/text/encoding.hpp"

#include <algorithm>
#include <array>

namespace hadal::detail {
namespace {

constexpr char32_t replacement = 0xfffd;

unsigned byte_at(std::string_view text, std::size_t i) { return static_cast<unsigned char>(text[i]); }

char32_t code_of(std::string_view character) {
  if (character.size() == 1) return byte_at(character, 0);
  char32_t code = byte_at(character, 0) & (0x7fU >> character.size());
  for (std::size_t i = 1; i < character.size(); ++i) code = code << 6 | (byte_at(character, i) & 0x3f);
  return code;
}

void append_utf8(char32_t code, std::string& text) {
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned, 4> lead{0, 0xc0, 0xe0, 0xf0};
  text += static_cast<char>(lead[static_cast<std::size_t>(tail)] | code >> 6 * tail);
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3f));
}

char32_t from_windows_1252(unsigned byte) {
  constexpr std::u32string_view from_0x80 = U"€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ";
  static_assert(from_0x80.size() == 32);
  return byte < 0xa0 ? from_0x80[byte - 0x80] : byte;
}

void append_plain(char32_t code, std::string& text) {
  const auto within = [code](char32_t first, char32_t last) { return code >= first && code <= last; };
  if (code == 0xad || within(0x200b, 0x200f) || within(0x202a, 0x202e) || code == 0x2060 || code == 0xfeff) return;
  if (code == 0xa0 || within(0x2000, 0x200a) || code == 0x202f || code == 0x3000) code = ' ';
  if (within(U'‘', U'‛')) code = '\'';
  if (within(U'“', U'‟') || code == U'«' || code == U'»') code = '"';
  if (within(0x2010, 0x2015) || code == U'−') code = '-';
  if (code == U'×') code = 'x';
  if (within(0xff01, 0xff5e)) code -= 0xff01 - '!';  // ASCII at full width.
  append_utf8(code, text);
}

// UTF-16 or UTF-32.
struct WideEncoding {
  std::size_t width;
  bool big_endian;

  [[nodiscard]] char32_t unit(std::string_view bytes, std::size_t index) const {
    char32_t code = 0;
    for (std::size_t i = 0; i < width; ++i) {
      code = code << 8 | byte_at(bytes, index * width + (big_endian ? i : width - 1 - i));
    }
    return code;
  }

  // Without a byte-order mark, ASCII at the start shows the encoding.
  [[nodiscard]] bool suits(std::string_view bytes) const {
    const auto is_ascii = [&](std::size_t index) { return unit(bytes, index) > 0 && unit(bytes, index) < 0x80; };
    if (bytes.size() >= width && unit(bytes, 0) == 0xfeff) return true;
    return bytes.size() >= 2 * width && is_ascii(0) && is_ascii(1);
  }

  [[nodiscard]] std::string to_utf8(std::string_view bytes) const {
    std::string text;
    const std::size_t size = bytes.size() / width;
    for (std::size_t i = 0; i < size; ++i) {
      char32_t code = unit(bytes, i);
      if (code >> 10 == 0xd800 >> 10 && i + 1 < size && unit(bytes, i + 1) >> 10 == 0xdc00 >> 10) {
        code = 0x10000 + ((code & 0x3ff) << 10 | (unit(bytes, ++i) & 0x3ff));
      }
      append_utf8(code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? replacement : code, text);
    }
    return text;
  }
};

// Empties the lines of ``` around a text that was copied from Markdown.
void remove_fence(std::string& text) {
  const std::size_t first = text.find("```");
  if (first == std::string::npos || text.find_first_not_of(" \n") != first) return;
  text.erase(first, text.find('\n', first) - first);
  if (const std::size_t last = text.rfind("\n```"); last != std::string::npos) text.erase(last + 1);
}

bool is_binary(std::string_view text) {
  const auto is_control = [](unsigned char c) { return c < ' ' && c != '\t' && c != '\n'; };
  // A stray control character in a comment does not make a file binary. Random bytes are one in eight.
  return text.find('\0') != std::string_view::npos ||
         std::count_if(text.begin(), text.end(), is_control) > std::ssize(text) / 32;
}

}  // namespace

std::size_t character_length(std::string_view text) {
  const unsigned lead = text.empty() ? 0xff : byte_at(text, 0);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (lead < 0xc2 || lead > 0xf4 || text.size() < length) return 0;
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte_at(text, i) & 0xc0) != 0x80) return 0;
  }
  constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
  const char32_t code = code_of(text.substr(0, length));
  return code < least[length] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0 : length;
}

std::string plain_text(std::string_view text) {
  std::string result;
  result.reserve(text.size());
  while (!text.empty()) {
    std::size_t length = 1;
    if (text.front() == '\r') {
      // \r\r\n is what a second conversion for Windows makes of a line end.
      length = text.starts_with("\r\r\n") ? 3 : text.starts_with("\r\n") ? 2 : 1;
      result += '\n';
    } else if (byte_at(text, 0) < 0x80) {
      const auto is_plain = [](char c) { return static_cast<unsigned char>(c) < 0x80 && c != '\r'; };
      length = static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), is_plain) - text.begin());
      result += text.substr(0, length);
    } else if (const std::size_t valid = character_length(text); valid > 0) {
      length = valid;
      append_plain(code_of(text.substr(0, length)), result);
    } else {
      append_plain(from_windows_1252(byte_at(text, 0)), result);
    }
    text.remove_prefix(length);
  }
  return result;
}

std::optional<std::string> decode_text(std::string_view bytes) {
  constexpr std::array<WideEncoding, 4> encodings{{{4, false}, {4, true}, {2, false}, {2, true}}};
  const auto* wide = std::find_if(encodings.begin(), encodings.end(), [&](auto& e) { return e.suits(bytes); });
  std::string text = wide == encodings.end() ? plain_text(bytes) : plain_text(wide->to_utf8(bytes));
  // DOS ends a file with Ctrl-Z, and C ends a string in an image with a zero.
  if (text.size() > 1 && (text.back() == '\x1a' || text.back() == '\0')) text.pop_back();
  if (is_binary(text)) return {};
  remove_fence(text);
  return text;
}

}  // namespace hadal::detail
