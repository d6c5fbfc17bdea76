#include "epinet/engines/outbreak.hpp"

#include <algorithm>
#include <compare>

#include "epinet/engines/first_passage.hpp"
#include "epinet/runtime/sort.hpp"

namespace epinet {

Outbreak simulate(const Scenario& scenario, std::uint64_t run) {
    FirstPassageEngine engine(scenario);
    engine.run(run);
    const std::span<const Case> cases = engine.cases();

    struct Entry {
        double time;
        Node node;
        Node position;
        auto operator<=>(const Entry&) const = default;
    };
    Buffer<Entry> order;
    for (Node position = 0; position < cases.size(); ++position) {
        if (cases[position].infected <= engine.stop_time()) {
            order.push_back({cases[position].infected, cases[position].node, position});
        }
    }
    interruptible_sort(std::span<Entry>(order));

    Outbreak outbreak;
    outbreak.stop_time = engine.stop_time();
    auto generation_at = Buffer<Node>::zeros(cases.size());
    for (const Entry& entry : order) {
        checkpoint_at(outbreak.nodes.size());
        const Case& one = cases[entry.position];
        const bool is_index = one.infector == no_node;
        generation_at[entry.position] = is_index ? 0 : generation_at[one.infector] + 1;
        outbreak.nodes.push_back(one.node);
        outbreak.infection_times.push_back(one.infected);
        outbreak.recovery_times.push_back(one.recovered <= outbreak.stop_time ? one.recovered
                                                                              : never);
        outbreak.infectors.push_back(is_index ? no_node : cases[one.infector].node);
        outbreak.generations.push_back(generation_at[entry.position]);
    }
    return outbreak;
}

}  // namespace epinet
