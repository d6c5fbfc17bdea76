#include "epinet/engines/outbreak.hpp"

#include <compare>

#include "epinet/engines/first_passage.hpp"
#include "epinet/runtime/sort.hpp"

namespace epinet {

Outbreak simulate(const Scenario& scenario, std::uint64_t run) {
    struct Case {
        double infected;
        Node node;
        Node infector;
        double recovered;
        auto operator<=>(const Case&) const = default;
    };
    Outbreak outbreak;
    Buffer<Case> cases;
    {
        FirstPassageEngine engine(scenario);
        engine.run(run);
        outbreak.stop_time = engine.stop_time();
        const auto& [times, nodes, sources] = engine.cases();
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            if (times[i] <= outbreak.stop_time) {
                cases.push_back({times[i], nodes[i], sources[i], engine.recovery_times()[i]});
            }
        }
    }
    interruptible_sort(std::span(cases));

    auto generation_of = Buffer<Node>::zeros(scenario.graph().n_nodes());
    for (const auto& [infected, node, infector, recovered] : cases) {
        checkpoint_at(outbreak.nodes.size());
        generation_of[node] = infector == no_node ? 0 : generation_of[infector] + 1;
        outbreak.nodes.push_back(node);
        outbreak.infection_times.push_back(infected);
        outbreak.recovery_times.push_back(recovered <= outbreak.stop_time ? recovered : never);
        outbreak.infectors.push_back(infector);
        outbreak.generations.push_back(generation_of[node]);
    }
    return outbreak;
}

}  // namespace epinet
