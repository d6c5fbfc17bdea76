// The first two comments of a KONECT file: "% bip unweighted", and then the numbers of edges and of
// the nodes on either side.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace epinet {

struct Konect {
    bool is_undirected;
    bool is_two_mode;
    bool has_one_row_per_edge;
    std::optional<std::array<std::int64_t, 3>> sizes{};

    static std::optional<Konect> from_banner(std::uint64_t line, std::string_view comment);
    void take_sizes(std::string_view comment);
};

}  // namespace epinet
