// A count and a sum of doubles that come out the same in whatever order the terms are added, so
// that threads cannot change a mean. Each term is cut into slices at fixed powers of two, which add
// up as integers, and the highest three are kept (Demmel and Nguyen 2015). All zero bytes is empty.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

namespace epinet {

class Tally {
public:
    static constexpr std::uint64_t max_terms = 0xFFFFFFFF;

    // Finite, and 0 or more.
    void add(double term) {
        constexpr std::uint64_t leading_one = std::uint64_t{1} << 52;
        const auto bits = std::bit_cast<std::uint64_t>(term);
        const auto exponent = static_cast<std::uint32_t>(bits >> 52);
        const std::uint64_t digits = bits % leading_one + (exponent > 0 ? leading_one : 0);
        const std::uint64_t upper_slices = digits >> (32 - exponent % 32);
        Tally one;
        one.count_ = 1;
        one.level_ = exponent / 32;
        one.slices_ = {static_cast<std::uint32_t>(digits << (exponent % 32)),
                       static_cast<std::uint32_t>(upper_slices), upper_slices >> 32};
        add(one);
    }

    void add(const Tally& other) {
        const std::uint32_t level = std::max(level_, other.level_);
        for (std::uint32_t i = 0; i < slices_.size(); ++i) {
            slices_[i] = slice_at(level + i) + other.slice_at(level + i);
        }
        level_ = level;
        count_ += other.count_;
    }

    [[nodiscard]] std::uint32_t count() const { return count_; }
    [[nodiscard]] double sum() const {
        double total = 0;
        for (std::uint32_t i = 0; i < slices_.size(); ++i) {
            total += std::ldexp(static_cast<double>(slices_[i]),
                                32 * static_cast<int>(level_ + i) - 1075);
        }
        return total;
    }

private:
    [[nodiscard]] std::uint64_t slice_at(std::uint32_t level) const {
        return level - level_ < slices_.size() ? slices_[level - level_] : 0;
    }

    std::array<std::uint64_t, 3> slices_{};
    std::uint32_t level_ = 0;  // of the lowest slice
    std::uint32_t count_ = 0;
};

}  // namespace epinet
