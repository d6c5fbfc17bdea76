// log and exp from IEEE additions, multiplications and one division, without branches or tables.
// Unlike the system's, they vectorise and give the same bits on every platform and instruction
// set, provided multiply-adds are not fused (-ffp-contract=off). Both are good to a few ulp.
#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <numbers>

namespace epinet {

// For positive, finite, normal x.
constexpr double portable_log(double x) {
    constexpr auto one = std::bit_cast<std::uint64_t>(1.0);
    constexpr auto sqrt_half = std::bit_cast<std::uint64_t>(0x1.6a09e667f3bcdp-1);
    constexpr auto two_to_52 = std::bit_cast<std::uint64_t>(0x1p52);
    constexpr std::uint64_t mantissa_mask = (std::uint64_t{1} << 52) - 1;

    // x = m 2^e with m in [sqrt(1/2), sqrt(2)), and log m = 2 atanh(s).
    const std::uint64_t shifted = std::bit_cast<std::uint64_t>(x) + (one - sqrt_half);
    const double e = std::bit_cast<double>(two_to_52 | (shifted >> 52)) - (0x1p52 + 1023);
    const auto m = std::bit_cast<double>((shifted & mantissa_mask) + sqrt_half);
    const double s = (m - 1) / (m + 1);

    const double s2 = s * s;
    const double s4 = s2 * s2;
    const double s8 = s4 * s4;
    const double low = (2.0 / 3 + s2 * (2.0 / 5)) + s4 * (2.0 / 7 + s2 * (2.0 / 9));
    const double high = (2.0 / 11 + s2 * (2.0 / 13)) + s4 * (2.0 / 15 + s2 * (2.0 / 17));
    const double series = low + s8 * (high + s8 * (2.0 / 19));
    return (e * std::numbers::ln2 + 2 * s) + (s * s2) * series;
}

// For x <= 700, minus infinity included. Results below e^-700 come out as e^-700.
constexpr double portable_exp(double x) {
    // NOLINTNEXTLINE(modernize-use-std-numbers): cut short so that k * ln2_high is exact
    constexpr double ln2_high = 0x1.62e42fp-1;
    constexpr double ln2_low = 0x1.df473de6af279p-26;
    constexpr double round_to_integer = 0x1.8p52;

    // x = k ln 2 + r with |r| <= ln(2) / 2.
    x = x < -700 ? -700 : x;
    const double rounded = x * std::numbers::log2e + round_to_integer;
    const double k = rounded - round_to_integer;
    const double r = (x - k * ln2_high) - k * ln2_low;

    // The [6/6] Padé approximant, (even + odd) / (even - odd).
    const double r2 = r * r;
    const double even = (1 + r2 * (5.0 / 44)) + (r2 * r2) * (1.0 / 792 + r2 * (1.0 / 665280));
    const double odd = r * (0.5 + r2 * (1.0 / 66 + r2 * (1.0 / 15840)));
    const double exp_r = (even + odd) / (even - odd);
    return std::bit_cast<double>(std::bit_cast<std::uint64_t>(exp_r) +
                                 (std::bit_cast<std::uint64_t>(rounded) << 52));
}

// -log(1 - p): the constant hazard under which an event has probability p within one unit.
constexpr double hazard_of(double p) {
    if (p == 1) {
        return std::numeric_limits<double>::infinity();
    }
    // The ratio undoes the rounding of 1 - p.
    const double escape = 1 - p;
    return escape == 1 ? p : -portable_log(escape) * p / (1 - escape);
}

// 1 - exp(-hazard), its inverse.
constexpr double chance_of(double hazard) {
    if (hazard < 1e-3) {
        return hazard * (1 - hazard / 2 * (1 - hazard / 3 * (1 - hazard / 4 * (1 - hazard / 5))));
    }
    return 1 - portable_exp(-hazard);
}

}  // namespace epinet
