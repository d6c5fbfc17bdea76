#include "epinet/io/words.hpp"

#include <algorithm>

#include "epinet/io/fields.hpp"

namespace epinet {

Words words_of(std::string_view text) {
    Words words;
    char before = ' ';
    for (const char c : text) {
        const bool goes_on = is_digit(c)
                                 ? is_digit(before)
                                 : is_letter(before) && !(is_capital(c) && is_small_letter(before));
        if (is_digit(c) || is_letter(c)) {
            (goes_on ? words.back() : words.emplace_back()) += c;
        }
        before = c;
    }
    std::ranges::transform(words, words.begin(), to_lower);
    return words;
}

WordSet::WordSet(std::string_view words) {
    while (!words.empty()) {
        const std::string_view word = words_.emplace_back(words.substr(0, words.find(' ')));
        lengths_[word[0] & 31] |= 1U << word.size();
        words.remove_prefix(std::min(word.size() + 1, words.size()));
    }
}

bool WordSet::has_any(const Words& words) const {
    return std::ranges::any_of(words, [&](const std::string& word) { return has(word); });
}

bool WordSet::search(std::string_view word) const {
    return std::ranges::any_of(words_, [&](std::string_view known) {
        return std::ranges::equal(
            word, known, [](char c, char lower) { return (is_capital(c) ? c + 32 : c) == lower; });
    });
}

}  // namespace epinet
