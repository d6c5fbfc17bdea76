// Vector instruction sets, chosen at run time. A kernel is written once, as a generic lambda, and
// dispatch() compiles it for each set by inlining it whole into a function with that target. No
// file needs special flags, so no vector instruction can leak into code that every processor runs.
// NEON needs no target, since every 64-bit ARM processor has it.
#pragma once

#include <cstdint>
#include <string_view>
#include <type_traits>
#include <vector>

#ifdef __x86_64__
#define EPINET_AVX2 gnu::target("avx2,bmi,bmi2,popcnt")
#ifdef __clang__
#define EPINET_AVX512 gnu::target("avx512f,avx512dq,avx512bw,avx512vl,bmi,bmi2,popcnt")
#else
#define EPINET_AVX512 \
    gnu::target("avx512f,avx512dq,avx512bw,avx512vl,bmi,bmi2,popcnt,prefer-vector-width=512")
#endif
#endif

// For a function that a kernel calls. Clang's flatten goes only one call deep, and what is not
// inlined is compiled for the oldest processor.
#ifdef __clang__
#define EPINET_KERNEL [[gnu::always_inline]]
#else
#define EPINET_KERNEL
#endif

namespace epinet {

enum class Isa : std::uint8_t { portable, avx2, avx512, neon };

std::string_view name_of(Isa isa);

// What this processor can run, slowest first.
std::vector<Isa> supported_isas();

// The fastest supported set, or the one named by the environment variable EPINET_ISA.
Isa active_isa();

template <Isa isa>
using IsaTag = std::integral_constant<Isa, isa>;

namespace detail {

template <Isa isa, class Kernel>
[[gnu::flatten]] auto run_baseline(const Kernel& kernel) {
    return kernel(IsaTag<isa>{});
}

#ifdef __x86_64__
template <class Kernel>
[[EPINET_AVX2, gnu::flatten]] auto run_avx2(const Kernel& kernel) {
    return kernel(IsaTag<Isa::avx2>{});
}

template <class Kernel>
[[EPINET_AVX512, gnu::flatten]] auto run_avx512(const Kernel& kernel) {
    return kernel(IsaTag<Isa::avx512>{});
}
#endif

}  // namespace detail

template <class Kernel>
auto dispatch([[maybe_unused]] Isa isa, const Kernel& kernel) {
#ifdef __x86_64__
    if (isa == Isa::avx512) {
        return detail::run_avx512(kernel);
    }
    if (isa == Isa::avx2) {
        return detail::run_avx2(kernel);
    }
#elif defined(__aarch64__)
    if (isa == Isa::neon) {
        return detail::run_baseline<Isa::neon>(kernel);
    }
#endif
    return detail::run_baseline<Isa::portable>(kernel);
}

}  // namespace epinet
