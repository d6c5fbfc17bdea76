// Nested numbers, text, lists and tables, as a TOML file or Python states them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace epinet {

struct Value {
    enum class Type : std::uint8_t { number, text, list, table };

    Type type = Type::table;
    double number = 0;
    std::string text{};
    std::vector<std::string> keys{};  // of a table, in the order given
    std::vector<Value> items{};       // of a list, or one for each key

    static Value of(double number) { return {Type::number, number}; }
    static Value of(std::string text) { return {Type::text, 0, std::move(text)}; }

    // Null if there is no such key.
    [[nodiscard]] const Value* find(std::string_view key) const {
        const auto found = std::ranges::find(keys, key);
        return found == keys.end() ? nullptr
                                   : &items[static_cast<std::size_t>(found - keys.begin())];
    }
    Value& add(std::string key, Value item) {
        keys.push_back(std::move(key));
        return items.emplace_back(std::move(item));
    }
};

}  // namespace epinet
