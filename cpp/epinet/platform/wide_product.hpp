// The upper 64 bits of a 128-bit product, for which standard C++ has no type.
#pragma once

#include <cstdint>

namespace epinet::platform {

constexpr std::uint64_t high_product_by_halves(std::uint64_t a, std::uint64_t b) {
    constexpr std::uint64_t low = 0xFFFFFFFF;
    const std::uint64_t first = (a >> 32) * (b & low) + ((a & low) * (b & low) >> 32);
    const std::uint64_t second = (a & low) * (b >> 32) + (first & low);
    return (a >> 32) * (b >> 32) + (first >> 32) + (second >> 32);
}

constexpr std::uint64_t high_product(std::uint64_t a, std::uint64_t b) {
#ifdef __SIZEOF_INT128__
    return static_cast<std::uint64_t>((static_cast<__uint128_t>(a) * b) >> 64);
#else
    return high_product_by_halves(a, b);
#endif
}

}  // namespace epinet::platform
