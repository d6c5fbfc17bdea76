#include "toml.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <set>
#include <string>
#include <vector>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"

namespace epinet::app {
namespace {

using KeyPath = std::vector<std::string>;

void append_utf8(std::string& out, std::uint32_t code) {
    const int n_more = (code >= 0x80 ? 1 : 0) + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
    const std::uint32_t lead = n_more == 0 ? 0 : 0xFF80U >> n_more;
    out += static_cast<char>(lead | code >> (6 * n_more));
    for (int i = n_more - 1; i >= 0; --i) {
        out += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
    }
}

class TomlParser {
public:
    explicit TomlParser(std::string_view text) : text_(text) { take("\xEF\xBB\xBF"); }

    Value document() {
        Value root;
        std::set<KeyPath> headers;
        KeyPath current;
        for (skip_blank_lines(); at_ < text_.size(); skip_blank_lines()) {
            if (take("[")) {
                current = key_path();
                expect("]");
                check(headers.insert(current).second, "this table is stated twice");
                table_at(root, current);
            } else {
                read_entry(table_at(root, current), 0);
            }
            skip_comment();
            check(at_ == text_.size() || take("\n") || take("\r\n"),
                  "expected the end of the line");
        }
        return root;
    }

private:
    static constexpr std::size_t max_depth = 32;

    template <class... Parts>
    void check(bool holds, const Parts&... message) const {
        if (!holds) {
            reject("line ", std::ranges::count(text_.substr(0, at_), '\n') + 1, ": ", message...);
        }
    }

    void skip_any_of(std::string_view characters) {
        at_ = std::min(text_.find_first_not_of(characters, at_), text_.size());
    }
    void skip_comment() {
        if (take("#")) {
            at_ = std::min(text_.find('\n', at_), text_.size());
        }
    }
    void skip_blank_lines() {
        for (std::size_t before = text_.size() + 1; at_ != before;) {
            before = at_;
            skip_any_of(" \t\r\n");
            skip_comment();
        }
    }
    bool take(std::string_view token) {
        skip_any_of(" \t");
        const bool is_next = text_.substr(at_).starts_with(token);
        at_ += is_next ? token.size() : 0;
        return is_next;
    }
    void expect(std::string_view token) { check(take(token), "expected ", token); }

    std::string_view word(std::string_view also) {
        const std::size_t start = at_;
        while (at_ < text_.size() && (std::isalnum(static_cast<unsigned char>(text_[at_])) != 0 ||
                                      also.find(text_[at_]) != std::string_view::npos)) {
            ++at_;
        }
        return text_.substr(start, at_ - start);
    }

    void read_escape(std::string& out) {
        constexpr std::string_view letters = "btnfr\"\\";
        const char letter = at_ < text_.size() ? text_[at_++] : ' ';
        if (const std::size_t place = letters.find(letter); place != std::string_view::npos) {
            out += "\b\t\n\f\r\"\\"[place];
            return;
        }
        const std::string_view digits = text_.substr(at_, letter == 'u' ? 4 : 8);
        const char* end = digits.data() + digits.size();
        std::uint32_t code = 0;
        check((letter == 'u' || letter == 'U') &&
                  std::from_chars(digits.data(), end, code, 16).ptr == end && code < 0x110000,
              "this escape is not valid; write text with backslashes in 'single quotes'");
        append_utf8(out, code);
        at_ += digits.size();
    }

    // Nothing if no string comes next.
    std::optional<std::string> quoted() {
        check(!take(R"(""")") && !take("'''"), "write each text on one line, in single quotes");
        if (!take("\"") && !take("'")) {
            return std::nullopt;
        }
        const char quote = text_[at_ - 1];
        for (std::string out;;) {
            check(at_ < text_.size() && text_[at_] != '\n', "this text has no closing quote");
            const char next = text_[at_++];
            if (next == quote) {
                return out;
            }
            if (next == '\\' && quote == '"') {
                read_escape(out);
            } else {
                out += next;
            }
        }
    }

    KeyPath key_path() {
        KeyPath path;
        while (path.empty() || take(".")) {
            const std::optional<std::string> text = quoted();
            path.push_back(text ? *text : std::string(word("_-")));
            check(text || !path.back().empty(),
                  "expected a key; put one such as \"65+\" in quotes");
            check(path.size() < max_depth, "this key has too many parts");
        }
        return path;
    }

    Value& table_at(Value& root, const KeyPath& path) const {
        Value* table = &root;
        for (const std::string& key : path) {
            const Value* found = table->find(key);
            table = found == nullptr ? &table->add(key, {})
                                     : &table->items[found - table->items.data()];
            check(table->type == Value::Type::table, key, " is stated twice");
        }
        return *table;
    }

    void read_entry(Value& table, std::size_t depth) {
        KeyPath path = key_path();
        check(take("="), "expected = after ", path.back(), "; put a key such as \"65+\" in quotes");
        const std::string key = path.back();
        path.pop_back();
        Value& owner = table_at(table, path);
        check(owner.find(key) == nullptr, key, " is stated twice");
        owner.add(key, value(depth + 1));
    }

    Value value(std::size_t depth) {
        check(depth < max_depth, "these values are nested too deeply");
        if (const std::optional<std::string> text = quoted()) {
            return Value::of(*text);
        }
        if (take("{")) {
            return items(Value::Type::table, "}", depth);
        }
        if (take("[")) {
            return items(Value::Type::list, "]", depth);
        }
        const std::string_view digits = word("_+-.");
        const std::optional<double> number =
            as_real(digits.substr(digits.starts_with('+') ? 1 : 0));
        check(number.has_value(), "expected a finite number, text in quotes, or a table in braces");
        return Value::of(number.value_or(0));
    }

    Value items(Value::Type type, std::string_view end, std::size_t depth) {
        Value all{type};
        for (skip_blank_lines(); !take(end); skip_blank_lines()) {
            if (type == Value::Type::table) {
                read_entry(all, depth);
            } else {
                all.items.push_back(value(depth + 1));
            }
            skip_blank_lines();
            if (!take(",")) {
                expect(end);
                break;
            }
        }
        return all;
    }

    std::string_view text_;
    std::size_t at_ = 0;
};

}  // namespace

Value parse_toml(std::string_view text) { return TomlParser(text).document(); }

}  // namespace epinet::app
