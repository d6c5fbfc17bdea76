#include "epinet/runtime/lanes.hpp"

#include <array>
#include <span>
#include <string>

#include "epinet/random/keyed.hpp"
#include "support.hpp"

namespace epinet::test {
namespace {

// In place and one lane back, as the engines do it.
template <class T>
bool compresses_every_mask(Isa isa) {
    for (Mask chosen = 0; chosen <= first_lanes(n_lanes); ++chosen) {
        std::array<T, n_lanes + 1> values{};
        std::ranges::generate(
            values, [random = Stream(chosen)]() mutable { return static_cast<T>(random.bits()); });
        std::vector<T> expected;
        for (std::uint32_t lane = 0; lane < n_lanes; ++lane) {
            if (((chosen >> lane) & 1) != 0) {
                expected.push_back(values[lane + 1]);
            }
        }
        const std::uint32_t count = dispatch(
            isa, [&](auto tag) { return compress(tag, chosen, &values[1], values.data()); });
        if (!std::ranges::equal(std::span(values).first(count), expected)) {
            return false;
        }
    }
    return true;
}

}  // namespace

TEST_CASE("every instruction set keeps just the chosen lanes, in order") {
    for (const Isa isa : supported_isas()) {
        CAPTURE(std::string(name_of(isa)));
        CHECK(compresses_every_mask<std::uint32_t>(isa));
        CHECK(compresses_every_mask<double>(isa));
    }
}

TEST_CASE("every instruction set marks the lanes at or below a limit") {
    for (const Isa isa : supported_isas()) {
        Stream random(9);
        for (int trial = 0; trial < 1000; ++trial) {
            std::array<double, n_lanes> values{};
            Mask expected = 0;
            for (std::uint32_t lane = 0; lane < n_lanes; ++lane) {
                values[lane] = static_cast<double>(random.below(4));
                expected |= values[lane] <= 1 ? 1U << lane : 0;
            }
            REQUIRE(dispatch(isa, [&](auto tag) { return at_most(tag, values.data(), 1); }) ==
                    expected);
        }
    }
}

}  // namespace epinet::test
