// Null models for timed contacts (Holme and Saramaki 2012). Each takes one kind of order away, and
// keeps the extent of the record. No contacts merge, so no exposure is lost.
#pragma once

#include <cstdint>
#include <string_view>

#include "epinet/graph/timeline.hpp"

namespace epinet {

enum class Shuffle : std::uint8_t {
    // Contacts trade their starts, unless one would then overlap another of its pair or outlast the
    // record. Each keeps its pair, length and weight, and the list keeps its daily rhythm.
    times,
    // Pairs trade all their contacts. Who ever meets whom stays, and so do the bursts.
    timelines,
    // Each pair's contacts are placed at random over the record, without overlaps.
    uniform,
};

Shuffle parse_shuffle(std::string_view name);

Timeline shuffled(const Timeline& timeline, Shuffle kind, std::uint64_t seed);

// The aggregated network on the record's clock: each pair has one contact with its whole exposure,
// which lasts for the shortest period. For instants, that is one step beyond the record's end.
Timeline spread_evenly(const Timeline& timeline);

}  // namespace epinet
