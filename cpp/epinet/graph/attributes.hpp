// What is known about each person, such as an age or a department.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "epinet/graph/rows.hpp"

namespace epinet {

// How the values are written: as they were given, as 7, as 0.5, or as True and False.
enum class ValueKind : std::uint8_t { text, integer, real, truth };

struct Attribute {
    std::string name;
    std::vector<std::string> values;   // each once, numbers too as text; "" stands for none
    std::vector<std::uint32_t> codes;  // per node, the place of its value
    ValueKind kind = ValueKind::text;
};

// As a builder gives it, which spares a million households their texts.
struct NumberedAttribute {
    std::string name;
    Buffer<Node> numbers;  // per node, or no_node for none; small, as they index a table
    std::vector<std::string> words{};  // that the numbers stand for, if any
};

Attribute as_attribute(const NumberedAttribute& numbered);

}  // namespace epinet
