// Which edges of a case transmit. Each edge has one uniform, and transmits if that exceeds the
// case's escape probability. The top 16 bits, the edge's coin, come four to a draw and nearly
// always settle it; the rest are drawn only for a tie or a delay. Sixteen coins are compared at a
// time, and every instruction set gives the same answer.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "epinet/random/keyed.hpp"
#include "epinet/runtime/isa.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace epinet {

// The counters under a node's key. Coins take those from 0 up.
namespace counter {
inline constexpr std::uint64_t fine_bits = std::uint64_t{1} << 32;
inline constexpr std::uint64_t attempts = std::uint64_t{2} << 32;
inline constexpr std::uint64_t period = std::uint64_t{3} << 32;
inline constexpr std::uint64_t contact_stream = period + 1;
inline constexpr std::uint64_t tie_break = period + 2;
}  // namespace counter

inline constexpr std::uint32_t coin_block = 16;

constexpr double edge_uniform(Key node_key, std::uint64_t slot) {
    const std::uint64_t coin = draw(node_key, slot / 4) >> (16 * (slot % 4));
    return to_uniform((coin << 48) | (draw(node_key, counter::fine_bits + slot) >> 16));
}

// Coins above this transmit, and coins below it do not.
constexpr std::int32_t coin_threshold(double escape) {
    const double scaled = escape * 65536;
    return static_cast<std::int32_t>(scaled < 65535 ? scaled : 65535);
}

// Bit i speaks of slot first + i.
struct CoinMasks {
    std::uint32_t above;
    std::uint32_t tied;
};

namespace detail {

struct BitPositions {
    alignas(32) std::array<std::array<std::uint32_t, 8>, 256> of{};
    std::array<std::uint8_t, 256> count{};
};

inline constexpr BitPositions bit_positions = [] {
    BitPositions table;
    for (unsigned byte = 0; byte < 256; ++byte) {
        for (unsigned bit = 0; bit < 8; ++bit) {
            if (((byte >> bit) & 1) != 0) {
                table.of[byte][table.count[byte]++] = bit;
            }
        }
    }
    return table;
}();

using FourSlots [[gnu::vector_size(16)]] = std::uint32_t;
using FourWords [[gnu::vector_size(32)]] = std::uint64_t;

inline void draw_coin_block(Key node_key, std::uint32_t first, FourWords& words) {
    words = FourWords{1, 2, 3, 4} * golden_gamma + (node_key + first / 4 * golden_gamma);
    scramble(words);
}

}  // namespace detail

template <Isa isa>
CoinMasks flip_coins(IsaTag<isa> /*any*/, Key node_key, std::uint32_t first,
                     std::int32_t threshold) {
    // Four coins to a word: with the top bit of each set aside, one subtraction compares all four.
    constexpr std::uint64_t ones = 0x0001000100010001;
    constexpr std::uint64_t tops = 0x8000 * ones;
    const auto at_least = [](std::uint64_t x, std::uint64_t y) {
        const std::uint64_t low_bits_at_least = (x | tops) - (y & ~tops);
        return ((x & ~y) | (~(x ^ y) & low_bits_at_least)) & tops;
    };
    const std::uint64_t thresholds = static_cast<std::uint64_t>(threshold) * ones;
    std::uint64_t reach = 0;
    std::uint64_t within = 0;
    for (unsigned word = 0; word < 4; ++word) {
        const std::uint64_t coins = draw(node_key, first / 4 + word);
        reach |= at_least(coins, thresholds) >> (15 - 4 * word);
        within |= at_least(thresholds, coins) >> (15 - 4 * word);
    }
    const auto gather = [](std::uint64_t x) {
        return static_cast<std::uint32_t>((x | x >> 15 | x >> 30 | x >> 45) & 0xFFFF);
    };
    return {gather(reach & ~within), gather(reach & within)};
}

// Writes first + i for each set bit i, and returns how many. It may scribble on all 16 places.
template <Isa isa>
std::uint32_t store_slots(IsaTag<isa> /*any*/, std::uint32_t mask, std::uint32_t first,
                          std::uint32_t* slots) {
    std::uint32_t count = 0;
    for (std::uint32_t shift = 0; shift < coin_block; shift += 8) {
        const std::uint32_t byte = (mask >> shift) & 0xFF;
        for (std::uint32_t half = 0; half < 8; half += 4) {
            detail::FourSlots four;
            std::memcpy(&four, &detail::bit_positions.of[byte][half], sizeof four);
            four += first + shift;
            std::memcpy(slots + count + half, &four, sizeof four);
        }
        count += detail::bit_positions.count[byte];
    }
    return count;
}

#ifdef __x86_64__

[[EPINET_AVX2]] inline CoinMasks flip_coins(IsaTag<Isa::avx2> /*isa*/, Key node_key,
                                            std::uint32_t first, std::int32_t threshold) {
    detail::FourWords words;
    detail::draw_coin_block(node_key, first, words);
    // AVX2 compares signed numbers only.
    const __m256i coins = _mm256_xor_si256(__m256i(words), _mm256_set1_epi16(-0x8000));
    const __m256i limit = _mm256_set1_epi16(static_cast<std::int16_t>(threshold - 0x8000));
    const __m256i bytes =
        _mm256_packs_epi16(_mm256_cmpgt_epi16(coins, limit), _mm256_cmpeq_epi16(coins, limit));
    const auto both =
        static_cast<std::uint32_t>(_mm256_movemask_epi8(_mm256_permute4x64_epi64(bytes, 0xD8)));
    return {both & 0xFFFF, both >> 16};
}

[[EPINET_AVX512]] inline CoinMasks flip_coins(IsaTag<Isa::avx512> /*isa*/, Key node_key,
                                              std::uint32_t first, std::int32_t threshold) {
    detail::FourWords words;
    detail::draw_coin_block(node_key, first, words);
    const __m256i limit = _mm256_set1_epi16(static_cast<std::int16_t>(threshold));
    return {_mm256_cmpgt_epu16_mask(__m256i(words), limit),
            _mm256_cmpeq_epu16_mask(__m256i(words), limit)};
}

[[EPINET_AVX512]] inline std::uint32_t store_slots(IsaTag<Isa::avx512> /*isa*/, std::uint32_t mask,
                                                   std::uint32_t first, std::uint32_t* slots) {
    const __m512i block =
        _mm512_add_epi32(_mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
                         _mm512_set1_epi32(static_cast<int>(first)));
    _mm512_storeu_si512(slots, _mm512_maskz_compress_epi32(static_cast<__mmask16>(mask), block));
    return static_cast<std::uint32_t>(std::popcount(mask));
}

#endif

}  // namespace epinet
