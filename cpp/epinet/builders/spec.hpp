// Graphs from text such as "lattice-like:n=1600,degree=poisson(10),rewire=0.05". Every family
// takes `rewire`. A spec gives the same graph as its builder does with the same seed.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/builders/built_graph.hpp"

namespace epinet {

// Whether `text` has the shape of a spec rather than of a path. It may still be a wrong one.
bool looks_like_spec(std::string_view text);

// The keys that the family of this spec takes.
std::vector<std::string> spec_keys(std::string_view spec);

BuiltGraph from_spec(std::string_view spec, std::uint64_t seed);

}  // namespace epinet
