#include "epinet/runtime/isa.hpp"

#include <array>
#include <cstdlib>
#include <string>

#include "epinet/runtime/require.hpp"

namespace epinet {

std::string_view name_of(Isa isa) {
    constexpr std::array<std::string_view, 4> names{"portable", "avx2", "avx512", "neon"};
    return names.at(static_cast<std::size_t>(isa));
}

std::vector<Isa> supported_isas() {
    std::vector<Isa> isas{Isa::portable};
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) {
        isas.push_back(Isa::avx2);
        if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
            __builtin_cpu_supports("avx512vl")) {
            isas.push_back(Isa::avx512);
        }
    }
#elif defined(__aarch64__)
    isas.push_back(Isa::neon);
#endif
    return isas;
}

Isa active_isa() {
    const std::vector<Isa> isas = supported_isas();
    const char* wanted = std::getenv("EPINET_ISA");
    if (wanted == nullptr || *wanted == '\0') {
        return isas.back();
    }
    std::string choices;
    for (const Isa isa : isas) {
        if (name_of(isa) == wanted) {
            return isa;
        }
        choices += concat(choices.empty() ? "" : ", ", name_of(isa));
    }
    reject("EPINET_ISA must be one of ", choices, " on this processor, got '", wanted, "'");
}

}  // namespace epinet
