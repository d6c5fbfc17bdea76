// Whole words, as headers and remarks are compared by them.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace epinet {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_capital(char c) { return c >= 'A' && c <= 'Z'; }
inline bool is_small_letter(char c) { return c >= 'a' && c <= 'z'; }
// The bytes of letters beyond ASCII count too.
inline bool is_letter(char c) {
    return is_capital(c) || is_small_letter(c) || static_cast<unsigned char>(c) >= 0x80;
}

using Words = std::vector<std::string>;

// In lower case. "fromNode_2" has the words from, node and 2.
Words words_of(std::string_view text);

// Quick to say no, since every row of a file may be asked about.
class WordSet {
public:
    // In lower case, with a space between words.
    explicit WordSet(std::string_view words);

    // In any letter case.
    [[nodiscard]] bool has(std::string_view word) const {
        return !word.empty() && word.size() < 32 &&
               (lengths_[word[0] & 31] >> word.size() & 1U) != 0 && search(word);
    }
    [[nodiscard]] bool has_any(const Words& words) const;

private:
    [[nodiscard]] bool search(std::string_view word) const;

    std::vector<std::string_view> words_;
    std::array<std::uint32_t, 32> lengths_{};  // as bits, by the first letter
};

}  // namespace epinet
