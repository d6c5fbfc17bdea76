// Which edges of a case transmit. Edges come in blocks of sixteen, each block with its own key.
// Each edge has one uniform, and transmits if that exceeds the case's escape probability. The top
// 16 bits, the edge's coin, come four to a draw and nearly always settle it; the rest are drawn
// only for a tie or a delay.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "epinet/engines/counters.hpp"
#include "epinet/random/keyed.hpp"
#include "epinet/runtime/lanes.hpp"

namespace epinet {

// The key of the block that holds the node's edge number `slot`.
constexpr Key block_key(Key node_key, std::uint32_t slot) {
    return slot < n_lanes ? node_key
                          : draw(node_key, counter::later_blocks + slot - slot % n_lanes);
}

constexpr double edge_uniform(Key key, std::uint64_t lane) {
    // Choices instead of a shift by 16 * lane, which compilers vectorise at half the width.
    const std::uint64_t four_coins = draw(key, counter::coins + lane / 4);
    const std::uint64_t two_coins = (lane & 2) == 0 ? four_coins << 32 : four_coins;
    const std::uint64_t coin = (lane & 1) == 0 ? two_coins << 16 : two_coins;
    return to_uniform((coin >> 48 << 48) | (draw(key, counter::fine_bits + lane) >> 16));
}

// The definition, which flip_blocks computes faster.
[[gnu::noinline]] inline Mask flip_block(Key key, double escape) {
    Mask transmitting = 0;
    for (std::uint32_t lane = 0; lane < n_lanes; ++lane) {
        transmitting |= edge_uniform(key, lane) > escape ? 1U << lane : 0;
    }
    return transmitting;
}

// Among the first `n_edges`, those that transmit, and a few whose coins come close.
inline std::uint32_t may_transmit(Key key, double escape, std::size_t n_edges) {
    // The top 15 bits of four coins are compared at once, and a product gathers the results.
    constexpr std::uint64_t four_times = 0x0001000100010001;
    constexpr std::uint64_t signs = 0x8000 * four_times;
    const std::uint64_t thresholds = static_cast<std::uint32_t>(escape * 0x1p15) * four_times;
    std::uint32_t chosen = 0;
    for (std::uint32_t word = 0; word < 4; ++word) {
        const std::uint64_t above =
            ((draw(key, counter::coins + word) >> 1 | signs) - thresholds) & signs;
        chosen |= static_cast<std::uint32_t>(above * 0x0000200040008001 >> 60) << (4 * word);
    }
    return chosen & ((1U << n_edges) - 1);
}

// For eight blocks. It is laid out across them so that every loop vectorises.
template <Isa isa>
EPINET_KERNEL void flip_blocks(IsaTag<isa> tag, const Key* __restrict keys,
                               const double* __restrict escapes,
                               std::uint64_t* __restrict transmitting) {
    static_assert(std::endian::native == std::endian::little);
    constexpr std::size_t count = 8;
    using Words = std::array<std::uint64_t, count>;
    using Coins = std::array<std::int16_t, 4 * count>;
    // Coins are compared as signed numbers, which is all that SSE2 and AVX2 can do.
    constexpr std::uint64_t four_times = 0x0001000100010001;
    constexpr std::uint64_t signs = 0x8000 * four_times;

    Words threshold_words;
    std::array<Words, 4> coin_words;
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) {
        // The top 16 bits of the escape probability, to the resolution of a uniform.
        const double shifted = 1 + (escapes[i] < 1 - 0x1p-20 ? escapes[i] : 1 - 0x1p-20);
        std::uint64_t threshold = (std::bit_cast<std::uint64_t>(shifted) >> 36) & 0xFFFF;
        threshold |= threshold << 16;
        threshold_words[i] = (threshold | threshold << 32) ^ signs;
    }
#pragma GCC unroll 4
    for (std::size_t word = 0; word < 4; ++word) {
        for_each_draw(tag, count, [&](std::size_t i) {
            coin_words[word][i] = draw(keys[i], counter::coins + word) ^ signs;
        });
    }

    const auto thresholds = std::bit_cast<Coins>(threshold_words);
    const auto coins = std::bit_cast<std::array<Coins, 4>>(coin_words);
    Coins above;
    Coins tied;
#pragma omp simd
    for (std::size_t j = 0; j < thresholds.size(); ++j) {
        std::int16_t bits = 0;
        std::int16_t ties = 0;
        for (std::size_t word = 0; word < 4; ++word) {
            bits = static_cast<std::int16_t>(
                bits | (coins[word][j] > thresholds[j] ? 1 << (4 * word) : 0));
            ties = static_cast<std::int16_t>(ties | (coins[word][j] == thresholds[j] ? -1 : 0));
        }
        above[j] = bits;
        tied[j] = ties;
    }

    const auto above_words = std::bit_cast<Words>(above);
    const auto tied_words = std::bit_cast<Words>(tied);
    std::uint64_t any_tie = 0;
#pragma omp simd reduction(| : any_tie)
    for (std::size_t i = 0; i < count; ++i) {
        const std::uint64_t halves = above_words[i] | above_words[i] >> 30;
        transmitting[i] = (halves | halves >> 15) & 0xFFFF;
        any_tie |= tied_words[i];
    }
    for (std::size_t i = 0; any_tie != 0 && i < count; ++i) {
        if (tied_words[i] != 0) {
            transmitting[i] = flip_block(keys[i], escapes[i]);
        }
    }
}

}  // namespace epinet
