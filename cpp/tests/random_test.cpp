#include <cmath>

#include "epinet/random/keyed.hpp"
#include "support.hpp"

namespace epinet::test {

TEST_CASE("draws are the published SplitMix64 sequence") {
    CHECK(draw(1234567, 0) == 6457827717110365317U);
    CHECK(draw(1234567, 1) == 3203168211198807973U);
    CHECK(draw(1234567, 4) == 16408922859458223821U);
}

TEST_CASE("the high half of a product needs no 128-bit type") {
    constexpr std::uint64_t most = ~std::uint64_t{0};
    CHECK(platform::high_product_by_halves(most, most) == most - 1);
    Stream random(2);
    for (int i = 0; i < 10'000; ++i) {
        const std::uint64_t bits = random.bits();
        const std::uint64_t bound = random.bits() >> (i % 64);
        REQUIRE(platform::high_product_by_halves(bits, bound) == to_index(bits, bound));
    }
}

TEST_CASE("uniforms never reach 0 or 1") {
    CHECK(to_uniform(0) == 0x1p-53);
    CHECK(to_uniform(~std::uint64_t{0}) == 1 - 0x1p-53);
}

TEST_CASE("the portable functions agree with the system's to a few ulp") {
    Stream random(1);
    double worst = 0;
    const auto compare = [&](double ours, double exact) {
        worst = std::max(worst, std::abs(ours / exact - 1));
    };
    for (int i = 0; i < 100'000; ++i) {
        const double u = random.uniform();
        const double tiny = std::ldexp(u, -static_cast<int>(random.below(900)));
        compare(portable_log(u), std::log(u));
        compare(portable_log(tiny), std::log(tiny));
        compare(portable_log(1 / tiny), std::log(1 / tiny));
        compare(portable_exp(-700 * u), std::exp(-700 * u));
        compare(portable_exp(-tiny), std::exp(-tiny));
        compare(hazard_of(tiny), -std::log1p(-tiny));
    }
    CHECK(worst < 1e-15);
    CHECK(portable_exp(0) == 1);
}

}  // namespace epinet::test
