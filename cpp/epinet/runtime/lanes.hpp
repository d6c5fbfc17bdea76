// The few things that compilers do not vectorise by themselves, on sixteen lanes at a time. Bit i
// of a mask stands for lane i. All sixteen lanes may be read and written whatever the mask says,
// which a Buffer's slack allows.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "epinet/runtime/isa.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace epinet {

using Mask = std::uint32_t;
inline constexpr std::uint32_t n_lanes = 16;

constexpr Mask first_lanes(std::size_t count) {
    return (1U << (count < n_lanes ? count : n_lanes)) - 1;
}

// For independent steps on 64-bit values. Runs on to a multiple of eight, so that the vector code
// needs no scalar tail. Short bodies overlap better in the processor than one long one.
template <class Body>
EPINET_KERNEL void for_each_padded(std::size_t count, const Body& body) {
    for (std::size_t first = 0; first < count; first += 8) {
#pragma omp simd
        for (std::size_t i = 0; i < 8; ++i) {
            body(first + i);
        }
    }
}

// The same for random draws, whose 64-bit products are slower in narrow vectors than in none.
template <Isa isa, class Body>
EPINET_KERNEL void for_each_draw(IsaTag<isa> /*any*/, std::size_t count, const Body& body) {
    if constexpr (isa == Isa::portable || isa == Isa::neon) {
#pragma omp simd if (simd : false)
        for (std::size_t i = 0; i < count; ++i) {
            body(i);
        }
    } else {
        for_each_padded(count, body);
    }
}

// Moves the chosen lanes to the front of `to`, and returns how many they are. `to` may lie at or
// before `from` in the same array.
template <Isa isa, class T>
std::uint32_t compress(IsaTag<isa> /*any*/, Mask chosen, const T* from, T* to) {
    std::uint32_t count = 0;
    for (; chosen != 0; chosen &= chosen - 1) {
        to[count++] = from[std::countr_zero(chosen)];
    }
    return count;
}

// Those of the `valid` lanes, which are the first few, whose bit in the bit set is clear.
template <Isa isa>
Mask with_clear_bit(IsaTag<isa> /*any*/, Mask valid, const std::uint32_t* indices,
                    const std::uint32_t* bit_set) {
    Mask set = 0;
    for (auto lane = std::bit_width(valid); lane-- > 0;) {
        set = 2 * set + ((bit_set[indices[lane] / 32] >> (indices[lane] % 32)) & 1);
    }
    return valid & ~set;
}

template <Isa isa>
Mask at_most(IsaTag<isa> /*any*/, const double* values, double limit) {
    Mask mask = 0;
    for (std::uint32_t lane = n_lanes; lane-- > 0;) {
        mask = 2 * mask + (values[lane] <= limit ? 1 : 0);
    }
    return mask;
}

namespace detail {

// For each mask over the lanes of one vector, the parts of the vector that make up the chosen
// lanes.
template <class Part, std::size_t n_parts, std::size_t parts_per_lane>
inline constexpr auto chosen_parts = [] {
    std::array<std::array<Part, n_parts>, 1U << (n_parts / parts_per_lane)> table{};
    for (std::size_t mask = 0; mask < table.size(); ++mask) {
        for (std::size_t part = 0, count = 0; part < n_parts; ++part) {
            if (((mask >> (part / parts_per_lane)) & 1) != 0) {
                table[mask][count++] = static_cast<Part>(part);
            }
        }
    }
    return table;
}();

}  // namespace detail

#ifdef __x86_64__

namespace detail {

[[EPINET_AVX2]] inline __m256i load(const void* from) {
    return _mm256_loadu_si256(static_cast<const __m256i*>(from));
}

}  // namespace detail

template <class T>
[[EPINET_AVX2]] std::uint32_t compress(IsaTag<Isa::avx2> /*isa*/, Mask chosen, const T* from,
                                       T* to) {
    constexpr std::uint32_t per_vector = 32 / sizeof(T);
    std::uint32_t count = 0;
    for (std::uint32_t lane = 0; lane < n_lanes; lane += per_vector) {
        const Mask part = (chosen >> lane) & first_lanes(per_vector);
        const __m256i words =
            detail::load(&detail::chosen_parts<std::uint32_t, 8, sizeof(T) / 4>[part]);
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(to + count),
                            _mm256_permutevar8x32_epi32(detail::load(from + lane), words));
        count += std::popcount(part);
    }
    return count;
}

[[EPINET_AVX2]] inline Mask with_clear_bit(IsaTag<Isa::avx2> /*isa*/, Mask valid,
                                           const std::uint32_t* indices,
                                           const std::uint32_t* bit_set) {
    Mask set = 0;
    for (std::uint32_t lane = 0; lane < n_lanes; lane += 8) {
        // Both the gather and movemask look at the top bit of each lane.
        const __m256i index = detail::load(indices + lane);
        const __m256i wanted = _mm256_sllv_epi32(_mm256_set1_epi32(static_cast<int>(valid >> lane)),
                                                 _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24));
        const __m256i words = _mm256_mask_i32gather_epi32(_mm256_setzero_si256(),
                                                          reinterpret_cast<const int*>(bit_set),
                                                          _mm256_srli_epi32(index, 5), wanted, 4);
        const __m256i bits =
            _mm256_sllv_epi32(words, _mm256_andnot_si256(index, _mm256_set1_epi32(31)));
        set |= static_cast<Mask>(_mm256_movemask_ps(_mm256_castsi256_ps(bits))) << lane;
    }
    return valid & ~set;
}

[[EPINET_AVX2]] inline Mask at_most(IsaTag<Isa::avx2> /*isa*/, const double* values, double limit) {
    Mask mask = 0;
    for (std::uint32_t lane = 0; lane < n_lanes; lane += 4) {
        const __m256d holds =
            _mm256_cmp_pd(_mm256_loadu_pd(values + lane), _mm256_set1_pd(limit), _CMP_LE_OQ);
        mask |= static_cast<Mask>(_mm256_movemask_pd(holds)) << lane;
    }
    return mask;
}

template <class T>
[[EPINET_AVX512]] std::uint32_t compress(IsaTag<Isa::avx512> /*isa*/, Mask chosen, const T* from,
                                         T* to) {
    if constexpr (sizeof(T) == 4) {
        _mm512_storeu_si512(to, _mm512_maskz_compress_epi32(static_cast<__mmask16>(chosen),
                                                            _mm512_loadu_si512(from)));
    } else {
        const auto low = static_cast<__mmask8>(chosen);
        const auto high = static_cast<__mmask8>(chosen >> 8);
        _mm512_storeu_si512(to, _mm512_maskz_compress_epi64(low, _mm512_loadu_si512(from)));
        _mm512_storeu_si512(to + std::popcount(low),
                            _mm512_maskz_compress_epi64(high, _mm512_loadu_si512(from + 8)));
    }
    return std::popcount(chosen);
}

[[EPINET_AVX512]] inline Mask with_clear_bit(IsaTag<Isa::avx512> /*isa*/, Mask valid,
                                             const std::uint32_t* indices,
                                             const std::uint32_t* bit_set) {
    const auto lanes = static_cast<__mmask16>(valid);
    const __m512i index = _mm512_loadu_si512(indices);
    const __m512i words = _mm512_mask_i32gather_epi32(
        _mm512_setzero_si512(), lanes, _mm512_maskz_srli_epi32(lanes, index, 5), bit_set, 4);
    return _mm512_mask_testn_epi32_mask(
        lanes, words, _mm512_maskz_rolv_epi32(lanes, _mm512_set1_epi32(1), index));
}

[[EPINET_AVX512]] inline Mask at_most(IsaTag<Isa::avx512> /*isa*/, const double* values,
                                      double limit) {
    const __m512d limits = _mm512_set1_pd(limit);
    return _mm512_kunpackb(_mm512_cmp_pd_mask(_mm512_loadu_pd(values + 8), limits, _CMP_LE_OQ),
                           _mm512_cmp_pd_mask(_mm512_loadu_pd(values), limits, _CMP_LE_OQ));
}

#elif defined(__aarch64__)

// NEON has no gather, so with_clear_bit stays as it is.

template <class T>
std::uint32_t compress(IsaTag<Isa::neon> /*isa*/, Mask chosen, const T* from, T* to) {
    constexpr std::uint32_t per_vector = 16 / sizeof(T);
    // std::popcount would go through a vector register and back.
    static constexpr std::array<std::uint8_t, 16> n_chosen{0, 1, 1, 2, 1, 2, 2, 3,
                                                           1, 2, 2, 3, 2, 3, 3, 4};
    std::size_t count = 0;
#pragma GCC unroll 8
    for (std::uint32_t lane = 0; lane < n_lanes; lane += per_vector) {
        const Mask part = (chosen >> lane) & first_lanes(per_vector);
        const uint8x16_t bytes =
            vld1q_u8(detail::chosen_parts<std::uint8_t, 16, sizeof(T)>[part].data());
        const uint8x16_t lanes = vld1q_u8(reinterpret_cast<const std::uint8_t*>(from + lane));
        vst1q_u8(reinterpret_cast<std::uint8_t*>(to + count), vqtbl1q_u8(lanes, bytes));
        count += n_chosen[part];
    }
    return static_cast<std::uint32_t>(count);
}

inline Mask at_most(IsaTag<Isa::neon> /*isa*/, const double* values, double limit) {
    // The results are narrowed to 16 bits, and each then gives its own bit to a sum.
    const auto two = [&](std::size_t lane) {
        return vreinterpretq_u32_u64(vcleq_f64(vld1q_f64(values + lane), vdupq_n_f64(limit)));
    };
    const auto four = [&](std::size_t lane) {
        return vreinterpretq_u16_u32(vuzp1q_u32(two(lane), two(lane + 2)));
    };
    const auto eight = [&](std::size_t lane) {
        constexpr uint16x8_t bits{1, 2, 4, 8, 16, 32, 64, 128};
        return vandq_u16(vuzp1q_u16(four(lane), four(lane + 4)), bits);
    };
    return vaddvq_u16(vsliq_n_u16(eight(0), eight(8), 8));
}

#endif

// As compress, also writing first + i to `places` for each chosen lane i.
template <Isa isa>
EPINET_KERNEL std::uint32_t compress_with_places(IsaTag<isa> tag, Mask chosen,
                                                 const std::uint32_t* from, std::uint32_t first,
                                                 std::uint32_t* to, std::uint32_t* places) {
    if constexpr (isa == Isa::portable) {
        std::uint32_t count = 0;
        for (; chosen != 0; chosen &= chosen - 1, ++count) {
            to[count] = from[std::countr_zero(chosen)];
            places[count] = first + std::countr_zero(chosen);
        }
        return count;
    } else {
        std::array<std::uint32_t, n_lanes> all{};
#pragma omp simd
        for (std::uint32_t lane = 0; lane < n_lanes; ++lane) {
            all[lane] = first + lane;
        }
        compress(tag, chosen, all.data(), places);
        return compress(tag, chosen, from, to);
    }
}

}  // namespace epinet
