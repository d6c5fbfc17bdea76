// Keyed randomness. A draw is a pure function of a 64-bit key and a counter: output number
// `counter` of SplitMix64 (Steele, Lea and Flood 2014) seeded with the key. A draw can key further
// draws, which gives the tree seed -> purpose -> run -> node -> slot. No result depends on the
// order in which draws are made.
#pragma once

#include <bit>
#include <cstdint>

#include "epinet/platform/wide_product.hpp"
#include "epinet/random/elementary.hpp"

namespace epinet {

using Key = std::uint64_t;

inline constexpr std::uint64_t golden_gamma = 0x9E3779B97F4A7C15;

// In place, so that it serves vectors of words too without passing them by value.
template <class Words>
constexpr void scramble(Words& z) {
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    z = z ^ (z >> 31);
}

constexpr std::uint64_t draw(Key key, std::uint64_t counter) {
    std::uint64_t state = key + (counter + 1) * golden_gamma;
    scramble(state);
    return state;
}

// The key whose draw number i is this key's number count + i.
constexpr Key skip_draws(Key key, std::uint64_t count) { return key + count * golden_gamma; }

// One seed may build a graph and run epidemics on it; these keep the two independent.
// The values decide what a seed gives, so they never change.
enum class Purpose : std::uint8_t {
    epidemics = 0,
    degrees = 1,
    positions = 2,
    edges = 3,
    rewiring = 4,
    sampling = 5,
    replicates = 6,
    ages = 7,
    schools = 8,
};

constexpr Key key_for(std::uint64_t seed, Purpose purpose) {
    return draw(draw(seed, 0), static_cast<std::uint64_t>(purpose));
}

// The seed of one of many independent replicates.
constexpr std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t replicate) {
    return draw(key_for(seed, Purpose::replicates), replicate);
}

// The midpoint of one of 2^52 equal cells of (0, 1), so never 0 or 1.
constexpr double to_uniform(std::uint64_t bits) {
    constexpr auto one = std::bit_cast<std::uint64_t>(1.0);
    return std::bit_cast<double>(one | (bits >> 12)) - (1 - 0x1p-53);
}

constexpr double to_exponential(std::uint64_t bits) { return -portable_log(to_uniform(bits)); }

// An integer in [0, bound), uneven by at most bound / 2^64.
constexpr std::uint64_t to_index(std::uint64_t bits, std::uint64_t bound) {
    return platform::high_product(bits, bound);
}

// The draws of one key in order, for work that is sequential anyway.
class Stream {
public:
    explicit Stream(Key key) : key_(key) {}
    Stream(std::uint64_t seed, Purpose purpose) : key_(key_for(seed, purpose)) {}

    std::uint64_t bits() { return draw(key_, counter_++); }
    double uniform() { return to_uniform(bits()); }
    double exponential() { return to_exponential(bits()); }
    std::uint64_t below(std::uint64_t bound) { return to_index(bits(), bound); }

private:
    Key key_;
    std::uint64_t counter_ = 0;
};

}  // namespace epinet
