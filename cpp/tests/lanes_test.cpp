#include "epinet/runtime/lanes.hpp"

#include <array>
#include <numeric>
#include <span>
#include <string>

#include "epinet/random/keyed.hpp"
#include "support.hpp"

namespace epinet::test {
namespace {

std::vector<std::uint32_t> lanes_of(Mask chosen, std::uint32_t first) {
    std::vector<std::uint32_t> lanes;
    for (std::uint32_t lane = 0; lane < n_lanes; ++lane) {
        if (((chosen >> lane) & 1) != 0) {
            lanes.push_back(first + lane);
        }
    }
    return lanes;
}

// `fill` takes an instruction set, a mask and the numbers from 99 on, and returns a count.
bool gives_the_lanes_of_every_mask(Isa isa, const auto& fill) {
    for (Mask chosen = 0; chosen <= first_lanes(n_lanes); ++chosen) {
        std::array<std::uint32_t, n_lanes + 1> values{};
        std::iota(values.begin(), values.end(), 99);
        const std::uint32_t count =
            dispatch(isa, [&](auto tag) { return fill(tag, chosen, values.data()); });
        if (!std::ranges::equal(std::span(values).first(count), lanes_of(chosen, 100))) {
            return false;
        }
    }
    return true;
}

}  // namespace

TEST_CASE("every instruction set keeps just the chosen lanes, in order") {
    const auto list = [](auto tag, Mask chosen, std::uint32_t* values) {
        return list_lanes(tag, chosen, 100, values);
    };
    // In place and one lane back, as the engines do it.
    const auto move = [&](auto tag, Mask chosen, std::uint32_t* values) {
        if constexpr (has_wide_vectors(decltype(tag)::value)) {
            return compress(tag, chosen, values + 1, values);
        } else {
            return list(tag, chosen, values);
        }
    };
    for (const Isa isa : supported_isas()) {
        CAPTURE(std::string(name_of(isa)));
        CHECK(gives_the_lanes_of_every_mask(isa, list));
        CHECK(gives_the_lanes_of_every_mask(isa, move));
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

            std::array<std::uint16_t, n_lanes> quarters{};
            expected = 0;
            for (std::uint32_t lane = 0; lane < n_lanes; ++lane) {
                quarters[lane] = static_cast<std::uint16_t>(random.below(4) * 20'000);
                expected |= quarters[lane] <= values[lane] * 20'000 ? 1U << lane : 0;
            }
            const auto words = std::bit_cast<std::array<std::uint64_t, 4>>(quarters);
            REQUIRE(dispatch(isa, [&](auto tag) {
                        return quarters_at_most(tag, words, 20'000, values.data());
                    }) == expected);
        }
    }
}

}  // namespace epinet::test
