// Weights as people write them. Whether 1.200 is a fraction or a thousand is decided by the rest of
// the column.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "epinet/runtime/buffer.hpp"

namespace epinet {

class WeightColumn {
public:
    void add(std::uint64_t line, std::string_view text);
    Buffer<double> finish(char separator);

private:
    Buffer<double> weights_;
    std::string proven_decimal_marks_;
    // Read as fractions for now.
    std::vector<std::pair<std::size_t, char>> doubtful_;
    std::uint64_t first_doubtful_line_ = 0;
};

}  // namespace epinet
