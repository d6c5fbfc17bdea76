// Which edges of a case transmit. Edges come in blocks of sixteen, each block with its own key.
// Each edge has one uniform, and transmits if that exceeds the case's escape probability. The top
// 16 bits, the edge's coin, come four to a draw and nearly always settle it; the rest are drawn
// only for a tie or a delay.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <numbers>

#include "epinet/engines/counters.hpp"
#include "epinet/random/keyed.hpp"
#include "epinet/runtime/buffer.hpp"
#include "epinet/runtime/lanes.hpp"

namespace epinet {

// The key of the block that holds the node's edge number `slot`.
constexpr Key block_key(Key node_key, std::uint32_t slot) {
    return slot < n_lanes ? node_key
                          : draw(node_key, counter::later_blocks + slot - slot % n_lanes);
}

constexpr double uniform_of(std::uint64_t coin, std::uint64_t fine_bits) {
    return to_uniform(coin << 48 | fine_bits >> 16);
}

constexpr double edge_uniform(Key key, std::uint64_t lane) {
    const std::uint64_t coin = draw(key, counter::coins + lane / 4) >> (16 * (lane % 4));
    return uniform_of(coin, draw(key, counter::fine_bits + lane));
}

// The definition, which Coins computes faster.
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

// Beyond this, the chance of escape is less than that of any one coin.
constexpr float rough_exposure(double exposure) {
    return static_cast<float>(exposure < 16 ? exposure : 16);
}

// Four copies of the coin that decides at a rough exposure: a whole number less than 1 away from
// 2^16 e^-exposure. Single precision is enough for that, and fills twice the lanes.
constexpr std::uint64_t threshold_at(float exposure) {
    constexpr float round_to_integer = 0x1.8p23F;
    const float rounded = round_to_integer - exposure * std::numbers::log2e_v<float>;
    const float r = (round_to_integer - rounded) * std::numbers::ln2_v<float> - exposure;
    const float r2 = r * r;
    const float tail = (0.5F + r * (1.0F / 6)) + r2 * (1.0F / 24 + r * (1.0F / 120));
    const auto scaled = std::bit_cast<float>(std::bit_cast<std::uint32_t>((1 + r) + r2 * tail) +
                                             ((std::bit_cast<std::uint32_t>(rounded) + 16) << 23));
    const std::uint32_t whole = std::bit_cast<std::uint32_t>(scaled + round_to_integer) & 0x1FFFF;
    const std::uint32_t coin = whole - (whole >> 16);  // the highest stands in for 2^16
    const std::uint64_t twice = coin | coin << 16;
    return twice | twice << 32;
}

// The coins of many blocks. They are laid out across the blocks so that every loop vectorises.
class Coins {
    static_assert(std::endian::native == std::endian::little);

public:
    static constexpr std::size_t group = 8;

    void make_room(std::size_t n_blocks) {
        // Columns that lay a multiple of a page apart would compete for the cache.
        stride_ = (n_blocks / group + 1) / 2 * 2 * group + group;
        words_ = Buffer<std::uint64_t>::zeros(4 * stride_);
        for (std::size_t lane = 0; lane < n_lanes; ++lane) {
            places_[lane] = 8 * (lane / 4 * stride_) + 2 * (lane % 4);
        }
    }

    // For the group of blocks that starts at `first`.
    template <Isa isa>
    EPINET_KERNEL void toss(IsaTag<isa> tag, std::size_t first, const Key* __restrict keys) {
        const std::size_t stride = stride_;
        std::uint64_t* __restrict words = &words_[first];
        for_each_draw(tag, group, [=](std::size_t i) {
            const Key key = keys[first + i];
            words[i] = draw(key, counter::coins);
            words[stride + i] = draw(key, counter::coins + 1);
            words[2 * stride + i] = draw(key, counter::coins + 2);
            words[3 * stride + i] = draw(key, counter::coins + 3);
        });
    }

    // Which edges of the group transmit. A coin that equals its threshold or is one below it does
    // not settle that, and only then is settle(block) asked for the block's mask.
    template <class Settle>
    EPINET_KERNEL void compare(std::size_t first, const std::uint64_t* __restrict thresholds,
                               const Settle& settle, std::uint64_t* __restrict transmitting) const {
        using Words = std::array<std::uint64_t, group>;
        using Quarters = std::array<std::int16_t, 4 * group>;
        const std::size_t stride = stride_;
        const std::uint64_t* words = &words_[first];
        Quarters above;
        Quarters tied;
#pragma omp simd
        for (std::size_t j = 0; j < above.size(); ++j) {
            const std::int16_t threshold = quarter(thresholds + first, j);
            std::int16_t bits = 0;
            std::int16_t closest = 0;
            for (std::size_t word = 0; word < 4; ++word) {
                // As signed numbers, which is all that SSE2 and AVX2 can compare.
                const auto coin =
                    static_cast<std::int16_t>(quarter(words + word * stride, j) ^ 0x8000);
                const auto gap = static_cast<std::int16_t>(threshold - coin);
                const bool is_above = coin > static_cast<std::int16_t>(threshold ^ 0x8000);
                bits = static_cast<std::int16_t>(bits | (is_above ? 1 << (4 * word) : 0));
                closest = gap < closest ? gap : closest;
            }
            above[j] = bits;
            tied[j] = closest < -0x8000 + 2 ? -1 : 0;
        }

        const auto above_words = std::bit_cast<Words>(above);
        const auto tied_words = std::bit_cast<Words>(tied);
        std::uint64_t any_tie = 0;
#pragma omp simd reduction(| : any_tie)
        for (std::size_t i = 0; i < group; ++i) {
            const std::uint64_t halves = above_words[i] | above_words[i] >> 30;
            transmitting[first + i] = (halves | halves >> 15) & 0xFFFF;
            any_tie |= tied_words[i];
        }
        for (std::size_t i = 0; any_tie != 0 && i < group; ++i) {
            if (tied_words[i] != 0) {
                transmitting[first + i] = settle(first + i);
            }
        }
    }

    [[nodiscard]] std::uint64_t coin(std::size_t block, std::size_t lane) const {
        std::uint16_t coin = 0;
        std::memcpy(&coin, reinterpret_cast<const char*>(&words_[block]) + places_[lane], 2);
        return coin;
    }

    // Those edges of a block that may transmit if the hazard on each is at most `bound` times its
    // weight. An edge needs -log(uniform) below its hazard, and that is at least 1 - uniform.
    template <Isa isa>
    EPINET_KERNEL Mask heavy_enough(IsaTag<isa> tag, std::size_t block, double bound,
                                    const double* weights) const {
        const double scale = bound * 0x1.0001p16;  // with room for rounding
        const auto from_the_top = [&](std::size_t word) { return ~words_[word * stride_ + block]; };
        return quarters_at_most(
            tag, {from_the_top(0), from_the_top(1), from_the_top(2), from_the_top(3)}, scale,
            weights);
    }

private:
    EPINET_KERNEL static std::int16_t quarter(const std::uint64_t* words, std::size_t i) {
        using Quarter [[gnu::may_alias]] = std::int16_t;
        return reinterpret_cast<const Quarter*>(words)[i];
    }

    std::size_t stride_ = 0;
    Buffer<std::uint64_t> words_;                // four columns, with one word of each to a block
    std::array<std::size_t, n_lanes> places_{};  // of the coins, in bytes from a block's first word
};

}  // namespace epinet
