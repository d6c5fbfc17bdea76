#include "epinet/engines/coins.hpp"

#include <array>
#include <cmath>
#include <limits>

#include "support.hpp"

namespace epinet::test {

TEST_CASE("a threshold is less than one coin from the exact one") {
    double worst = 0;
    for (int step = 0; step < 240'000; ++step) {
        const double exposure = 1e-9 * std::pow(1.0001, step);
        const auto found = static_cast<double>(threshold_at(rough_exposure(exposure)) & 0xFFFF);
        worst = std::max(worst, std::abs(found - std::min(65536 * std::exp(-exposure), 65535.0)));
    }
    CHECK(worst < 0.8);
    CHECK(threshold_at(0) == ~std::uint64_t{0});
    CHECK(threshold_at(rough_exposure(std::numeric_limits<double>::infinity())) == 0);
}

TEST_CASE("every instruction set flips the coins that edge_uniform defines, ties included") {
    Coins coins;
    coins.make_room(Coins::group);
    for (const Isa isa : supported_isas()) {
        Stream random(7);
        for (int trial = 0; trial < 2000; ++trial) {
            std::array<Key, Coins::group> keys{};
            std::ranges::generate(keys, [&] { return random.bits(); });
            const auto near_a_coin = [&](Key key, double shift) {
                return std::clamp(edge_uniform(key, random.below(n_lanes)) + shift, 1e-300, 1.0);
            };
            const std::array escapes{1e-300,
                                     1.0,
                                     random.uniform(),
                                     near_a_coin(keys[3], (random.uniform() - 0.5) * 0x1p-14),
                                     near_a_coin(keys[4], 0),
                                     near_a_coin(keys[5], -0x1p-53),
                                     near_a_coin(keys[6], -1e-9),
                                     0.5 - 0x1p-54};
            std::array<std::uint64_t, Coins::group> thresholds{};
            std::ranges::transform(escapes, thresholds.begin(), [](double escape) {
                return threshold_at(rough_exposure(-std::log(escape)));
            });
            const auto exact = [&](std::size_t i) { return flip_block(keys[i], escapes[i]); };
            std::array<std::uint64_t, Coins::group> masks{};
            dispatch(isa, [&](auto tag) {
                coins.toss(tag, 0, keys.data());
                coins.compare(0, thresholds.data(), exact, masks.data());
            });
            for (std::size_t i = 0; i < keys.size(); ++i) {
                REQUIRE(masks[i] == exact(i));
            }
        }
    }
}

}  // namespace epinet::test
