// The small pieces of syntax that graph specs, laws and command lines share.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace epinet {

// Lower case, without spaces, and with '-' for '_', so that either spelling of a name works.
std::string canonical_name(std::string_view text);

// Splits at the commas outside parentheses.
std::vector<std::string_view> split_arguments(std::string_view text);

// Both accept 1e6 and 1_000_000. `name` is for the error message.
double parse_real(std::string_view name, std::string_view text);
std::uint64_t parse_count(std::string_view name, std::string_view text);

// Nothing unless the text is a finite number.
std::optional<double> as_real(std::string_view text);
// The shortest text that reads as this number, without an exponent if it is a whole one.
std::string shortest_text(double number);

// The first few, as in "a, b or c".
std::string in_words(std::span<const std::string> names, std::string_view last_joint);

// Numbers and START:STOP:STEP ranges, with commas between.
std::vector<double> parse_numbers(std::string_view name, std::string_view text);

// key=value pairs with commas between. The text must outlive them.
class Settings {
public:
    explicit Settings(std::string_view text);

    [[nodiscard]] const auto& all() const { return values_; }
    [[nodiscard]] bool has(const std::string& key) const { return values_.contains(key); }
    [[nodiscard]] std::string_view text(const std::string& key) const { return values_.at(key); }
    [[nodiscard]] double real(const std::string& key) const { return parse_real(key, text(key)); }
    [[nodiscard]] std::uint64_t count(const std::string& key) const {
        return parse_count(key, text(key));
    }
    [[nodiscard]] double real(const std::string& key, double otherwise) const {
        return has(key) ? real(key) : otherwise;
    }
    [[nodiscard]] std::string word(const std::string& key, const char* otherwise) const {
        return has(key) ? canonical_name(text(key)) : otherwise;
    }

private:
    std::map<std::string, std::string_view> values_;
};

}  // namespace epinet
