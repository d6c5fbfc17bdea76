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

// These have `compress`, and can gather.
constexpr bool has_wide_vectors(Isa isa) { return isa == Isa::avx2 || isa == Isa::avx512; }

// For independent steps. Runs on to a multiple of `width`, so that the vector code needs no scalar
// tail: eight suits 64-bit values. Short bodies overlap better in the processor than one long one.
template <std::size_t width = 8, class Body>
EPINET_KERNEL void for_each_padded(std::size_t count, const Body& body) {
    for (std::size_t first = 0; first < count; first += width) {
#pragma omp simd
        for (std::size_t i = 0; i < width; ++i) {
            body(first + i);
        }
    }
}

// The same for random draws, whose 64-bit products are slower in narrow vectors than in none.
template <Isa isa, class Body>
EPINET_KERNEL void for_each_draw(IsaTag<isa> /*any*/, std::size_t count, const Body& body) {
    if constexpr (!has_wide_vectors(isa)) {
#pragma omp simd if (simd : false)
        for (std::size_t i = 0; i < count; ++i) {
            body(i);
        }
    } else {
        for_each_padded(count, body);
    }
}

namespace detail {

// For each mask over eight lanes, the lanes that it chooses.
struct ChosenLanes {
    alignas(64) std::array<std::array<std::uint32_t, 8>, 256> lanes{};
    // std::popcount is a call on the oldest x86, and goes through a vector register on ARM.
    std::array<std::uint8_t, 256> count{};
};

inline constexpr ChosenLanes chosen_lanes = [] {
    ChosenLanes table;
    for (std::size_t mask = 0; mask < table.count.size(); ++mask) {
        for (std::uint32_t lane = 0; lane < 8; ++lane) {
            if (((mask >> lane) & 1) != 0) {
                table.lanes[mask][table.count[mask]++] = lane;
            }
        }
    }
    return table;
}();

}  // namespace detail

// Writes first + i for each chosen lane i, and returns how many they are. It has no branch, since
// the processor could not foresee one.
template <Isa isa>
EPINET_KERNEL std::uint32_t list_lanes(IsaTag<isa> /*any*/, Mask chosen, std::uint32_t first,
                                       std::uint32_t* to) {
    const auto list_eight = [](Mask part, std::uint32_t start, std::uint32_t* out) {
        const auto& lanes = detail::chosen_lanes.lanes[part];
#pragma omp simd
        for (std::size_t i = 0; i < 8; ++i) {
            out[i] = start + lanes[i];
        }
        return std::uint32_t{detail::chosen_lanes.count[part]};
    };
    const std::uint32_t n_low = list_eight(chosen & 0xFF, first, to);
    return n_low + list_eight(chosen >> 8, first + 8, to + n_low);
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
    // As a sum of doubles, because that is what every compiler vectorises.
    static constexpr std::array<double, n_lanes> bits{
        1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    double mask = 0;
#pragma omp simd reduction(+ : mask)
    for (std::size_t lane = 0; lane < n_lanes; ++lane) {
        const double bit = bits[lane];
        mask += values[lane] <= limit ? bit : 0;
    }
    return static_cast<Mask>(mask);
}

// The lanes in which the i-th 16 bits of the words are at most `scale` times values[i].
template <Isa isa>
EPINET_KERNEL Mask quarters_at_most(IsaTag<isa> tag, const std::array<std::uint64_t, 4>& words,
                                    double scale, const double* values) {
    const auto quarters = std::bit_cast<std::array<std::uint16_t, n_lanes>>(words);
    std::array<double, n_lanes> margins;
#pragma omp simd
    for (std::size_t lane = 0; lane < n_lanes; ++lane) {
        margins[lane] = quarters[lane] - scale * values[lane];
    }
    return at_most(tag, margins.data(), 0);
}

#ifdef __x86_64__

namespace detail {

// For each mask over four 64-bit lanes, their 32-bit halves.
alignas(32) inline constexpr auto chosen_halves = [] {
    std::array<std::array<std::uint32_t, 8>, 16> table{};
    for (std::size_t mask = 0; mask < table.size(); ++mask) {
        for (std::uint32_t half = 0; half < 8; ++half) {
            table[mask][half] = 2 * chosen_lanes.lanes[mask][half / 2] + half % 2;
        }
    }
    return table;
}();

[[EPINET_AVX2]] inline __m256i load(const void* from) {
    return _mm256_loadu_si256(static_cast<const __m256i*>(from));
}

}  // namespace detail

// Moves the chosen lanes to the front of `to`, and returns how many they are. `to` may lie at or
// before `from` in the same array.
[[EPINET_AVX2]] inline std::uint32_t compress(IsaTag<Isa::avx2> /*isa*/, Mask chosen,
                                              const std::uint32_t* from, std::uint32_t* to) {
    std::uint32_t count = 0;
    for (std::uint32_t lane = 0; lane < n_lanes; lane += 8) {
        const Mask part = (chosen >> lane) & 0xFF;
        const __m256i lanes = detail::load(&detail::chosen_lanes.lanes[part]);
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(to + count),
                            _mm256_permutevar8x32_epi32(detail::load(from + lane), lanes));
        count += std::popcount(part);
    }
    return count;
}

[[EPINET_AVX2]] inline std::uint32_t compress(IsaTag<Isa::avx2> /*isa*/, Mask chosen,
                                              const double* from, double* to) {
    std::uint32_t count = 0;
    for (std::uint32_t lane = 0; lane < n_lanes; lane += 4) {
        const Mask part = (chosen >> lane) & 0xF;
        const __m256i halves = detail::load(&detail::chosen_halves[part]);
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(to + count),
                            _mm256_permutevar8x32_epi32(detail::load(from + lane), halves));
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

[[EPINET_AVX2]] inline Mask quarters_at_most(IsaTag<Isa::avx2> /*isa*/,
                                             const std::array<std::uint64_t, 4>& words,
                                             double scale, const double* values) {
    Mask mask = 0;
    for (std::size_t word = 0; word < 4; ++word) {
        const __m128i four =
            _mm_cvtepu16_epi32(_mm_cvtsi64_si128(static_cast<long long>(words[word])));
        const __m256d limits =
            _mm256_mul_pd(_mm256_set1_pd(scale), _mm256_loadu_pd(values + 4 * word));
        const __m256d holds = _mm256_cmp_pd(_mm256_cvtepi32_pd(four), limits, _CMP_LE_OQ);
        mask |= static_cast<Mask>(_mm256_movemask_pd(holds)) << (4 * word);
    }
    return mask;
}

[[EPINET_AVX512]] inline Mask quarters_at_most(IsaTag<Isa::avx512> /*isa*/,
                                               const std::array<std::uint64_t, 4>& words,
                                               double scale, const double* values) {
    std::array<__mmask8, 2> holds{};
    for (std::size_t half = 0; half < 2; ++half) {
        const __m128i eight = _mm_set_epi64x(static_cast<long long>(words[2 * half + 1]),
                                             static_cast<long long>(words[2 * half]));
        const __m512d limits =
            _mm512_mul_pd(_mm512_set1_pd(scale), _mm512_loadu_pd(values + 8 * half));
        holds[half] = _mm512_cmp_pd_mask(
            _mm512_maskz_cvtepi32_pd(0xFF, _mm256_cvtepu16_epi32(eight)), limits, _CMP_LE_OQ);
    }
    return _mm512_kunpackb(holds[1], holds[0]);
}

[[EPINET_AVX512]] inline std::uint32_t list_lanes(IsaTag<Isa::avx512> /*isa*/, Mask chosen,
                                                  std::uint32_t first, std::uint32_t* to) {
    const __m512i all =
        _mm512_add_epi32(_mm512_set1_epi32(static_cast<int>(first)),
                         _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
    _mm512_storeu_si512(to, _mm512_maskz_compress_epi32(static_cast<__mmask16>(chosen), all));
    return std::popcount(chosen);
}

[[EPINET_AVX512]] inline std::uint32_t compress(IsaTag<Isa::avx512> /*isa*/, Mask chosen,
                                                const std::uint32_t* from, std::uint32_t* to) {
    const auto lanes = static_cast<__mmask16>(chosen);
    _mm512_storeu_si512(to, _mm512_maskz_compress_epi32(lanes, _mm512_loadu_si512(from)));
    return std::popcount(chosen);
}

[[EPINET_AVX512]] inline std::uint32_t compress(IsaTag<Isa::avx512> /*isa*/, Mask chosen,
                                                const double* from, double* to) {
    const auto low = static_cast<__mmask8>(chosen);
    const auto high = static_cast<__mmask8>(chosen >> 8);
    _mm512_storeu_pd(to, _mm512_maskz_compress_pd(low, _mm512_loadu_pd(from)));
    _mm512_storeu_pd(to + std::popcount(low),
                     _mm512_maskz_compress_pd(high, _mm512_loadu_pd(from + 8)));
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

}  // namespace epinet
