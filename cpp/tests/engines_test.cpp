#include "epinet/builders/spec.hpp"
#include "epinet/engines/coins.hpp"
#include "epinet/engines/ensemble.hpp"
#include "epinet/engines/outbreak.hpp"
#include "epinet/engines/time_grid.hpp"
#include "support.hpp"

namespace epinet::test {

TEST_CASE("every instruction set flips the coins that edge_uniform defines") {
    for (const Isa isa : supported_isas()) {
        Stream random(7);
        for (int trial = 0; trial < 3000; ++trial) {
            const Key key = random.bits();
            const auto first = static_cast<std::uint32_t>(coin_block * random.below(1000));
            const auto coin = [&](std::uint64_t i) {
                return coin_threshold(edge_uniform(key, first + i));
            };
            // One of the coins themselves, so that there is always a tie.
            const std::int32_t threshold = coin(random.below(coin_block));
            std::vector<std::uint32_t> above;
            std::uint32_t tied = 0;
            for (std::uint32_t i = 0; i < coin_block; ++i) {
                if (coin(i) > threshold) {
                    above.push_back(first + i);
                }
                tied |= coin(i) == threshold ? 1U << i : 0;
            }
            std::vector<std::uint32_t> slots(coin_block);
            const CoinMasks masks = dispatch(isa, [&](auto tag) {
                const CoinMasks flipped = flip_coins(tag, key, first, threshold);
                slots.resize(store_slots(tag, flipped.above, first, slots.data()));
                return flipped;
            });
            REQUIRE(slots == above);
            REQUIRE(masks.tied == tied);
        }
    }
}

TEST_CASE("engines, threads and instruction sets agree on every run") {
    for (const char* spec : {"configuration:n=1500,degree=power-law(2.1)", "torus:side=12,dim=2",
                             "erdos-renyi:n=700,mean-degree=600"}) {
        const Graph graph = from_spec(spec, 3).graph;
        for (const Model& model :
             {Model::sir(0.6, 1), Model::sir(0.004, 1), Model::si(1), Model::reed_frost(0.6),
              Model::reed_frost(0.01), Model::max_bound(3), Model::discrete_sir(0.2, 0.3)}) {
            Conditions conditions{.seed = 5, .n_initial = 2, .immune = {4, 9}};
            const Scenario scenario(graph, model, conditions);
            const Ensemble expected = run_ensemble(scenario, {.count = 3, .threads = 1});
            CHECK(listed(final_sizes(scenario, {.count = 3})) == listed(expected.final_sizes));
            CHECK(std::ssize(simulate(scenario, 2).nodes) == expected.final_sizes[2]);
            for (const Isa isa : supported_isas()) {
                conditions.isa = isa;
                const Ensemble other =
                    run_ensemble({graph, model, conditions}, {.count = 3, .threads = 2});
                CHECK(listed(other.final_sizes) == listed(expected.final_sizes));
                CHECK(listed(other.durations) == listed(expected.durations));
            }
        }
    }
}

TEST_CASE("a time grid finds the first observation at or after an event") {
    for (const std::vector<double>& times :
         {std::vector{0.0, 0.1, 0.2, 0.3}, {1.0}, {2.0, 2.0}, {0.0, 1e-320}, {0.0, 0.01, 5.0}}) {
        for (const double time : {0.0, 5e-321, 0.005, 0.1, 0.2, 0.25, 1.0, 2.0, 7.0, never}) {
            CHECK(TimeGrid(times).first_to_see(time) ==
                  std::ranges::lower_bound(times, time) - times.begin());
        }
    }
}

}  // namespace epinet::test
