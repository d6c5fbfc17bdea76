#include "epinet/graph/attributes.hpp"

namespace epinet {

Attribute as_attribute(const NumberedAttribute& numbered) {
    const auto& [name, numbers, words] = numbered;
    Attribute attribute{name, {}, {}, words.empty() ? ValueKind::integer : ValueKind::text};
    attribute.codes.reserve(numbers.size());
    std::vector<std::uint32_t> code_of;  // by the number plus 1, which makes no_node 0
    for (const Node number : numbers) {
        const Node place = number + 1;
        if (place >= code_of.size()) {
            code_of.resize(std::size_t{place} + 1, no_node);
        }
        if (code_of[place] == no_node) {
            code_of[place] = static_cast<std::uint32_t>(attribute.values.size());
            std::string& value = attribute.values.emplace_back();
            if (number != no_node) {
                value = words.empty() ? std::to_string(number) : words[number];
            }
        }
        attribute.codes.push_back(code_of[place]);
    }
    return attribute;
}

}  // namespace epinet
