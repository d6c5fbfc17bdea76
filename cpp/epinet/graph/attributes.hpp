// What is known about each person, such as an age or a department.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace epinet {

struct Attribute {
    std::string name;
    std::vector<std::string> values;   // each once, numbers too as text; "" stands for none
    std::vector<std::uint32_t> codes;  // per node, the place of its value
};

}  // namespace epinet
