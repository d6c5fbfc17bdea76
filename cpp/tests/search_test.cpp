// The batched, windowed, threaded search against Dijkstra's algorithm, one case at a time.
#include <cmath>
#include <queue>
#include <string>
#include <utility>

#include "epinet/builders/spec.hpp"
#include "epinet/engines/case_order.hpp"
#include "epinet/engines/ensemble.hpp"
#include "epinet/engines/entry_index.hpp"
#include "epinet/engines/first_contacts.hpp"
#include "epinet/engines/outbreak.hpp"
#include "epinet/graph/weights.hpp"
#include "support.hpp"

namespace epinet::test {
namespace {

using Arrival = std::pair<double, Node>;

std::vector<Arrival> by_dijkstra(const Scenario& scenario) {
    RunState state(scenario);
    NodeSet reached = scenario.immune_set();
    Buffer<Node> index_cases;
    state.restart(0, reached, index_cases);
    std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> waiting;
    for (const Node v : index_cases) {
        reached.erase(v);
        waiting.emplace(0, v);
    }
    std::vector<Arrival> arrivals;
    while (!waiting.empty()) {
        const auto [time, v] = waiting.top();
        waiting.pop();
        if (reached.insert(v)) {
            arrivals.emplace_back(time, v);
            for_each_contact(state, state.course_of(v, draw(state.key(), v), time, {}), reached,
                             [&](Node target, double at, double) { waiting.emplace(at, target); });
        }
    }
    return arrivals;
}

std::vector<Arrival> arrivals_of(const Outbreak& outbreak) {
    std::vector<Arrival> arrivals(outbreak.nodes.size());
    for (std::size_t i = 0; i < arrivals.size(); ++i) {
        arrivals[i] = {outbreak.infection_times[i], outbreak.nodes[i]};
    }
    return arrivals;
}

Graph with_heavy_tailed_weights(const Graph& graph, double unit) {
    std::vector<double> weights(graph.n_edges());
    std::ranges::generate(weights, [unit, random = Stream(4)]() mutable {
        return unit * (1 / std::sqrt(random.uniform()) - 1) * static_cast<double>(random.below(3));
    });
    return weigh(graph, graph.edges(), weights, Combine::same);
}

}  // namespace

TEST_CASE("a large outbreak is that of Dijkstra's algorithm, on any number of threads") {
    const Graph graph = from_spec("erdos-renyi:n=90000,mean-degree=6", 2).graph;
    REQUIRE(!graph.fits_in_cache());
    for (const Model& model : {Model::sir(0.8, 1), Model::discrete_sir(0.3, 0.4),
                               Model::continuous({Delay::lognormal(0, 6), Delay::fixed(1e6)})}) {
        const Scenario scenario(graph, model, {.seed = 3, .n_initial = 5});
        const Outbreak alone = simulate(scenario, 0, 1);
        REQUIRE(alone.nodes.size() > 70'000);
        CHECK(arrivals_of(alone) == by_dijkstra(scenario));
        for (const int threads : {2, 7}) {
            const Outbreak shared = simulate(scenario, 0, threads);
            CHECK(arrivals_of(shared) == arrivals_of(alone));
            CHECK(listed(shared.infectors) == listed(alone.infectors));
            CHECK(listed(shared.generations) == listed(alone.generations));
            CHECK(listed(shared.recovery_times) == listed(alone.recovery_times));
        }
        CHECK(final_sizes(scenario, {})[0] == std::ssize(alone.nodes));
    }
}

TEST_CASE("a window that has grown too wide is narrowed, on any number of threads") {
    // A hub's slow contacts widen the windows, until one of them reaches a fast lattice.
    const Graph lattice = from_spec("torus:side=150,dim=2", 1).graph;
    const Node hub = lattice.n_nodes();
    Buffer<Edge> edges = lattice.edges();
    std::vector<double> weights(edges.size(), 1);
    edges.push_back({hub, 0});
    weights.push_back(1e-7);
    for (Node leaf = 1; leaf <= 30'000; ++leaf) {
        edges.push_back({hub, hub + leaf});
        weights.push_back(std::pow(10, -3 - 0.002 * leaf));
    }
    Buffer<Edge> copy;
    copy.append(edges);
    const Graph plain = graph_from_edges(hub + 30'001, std::move(copy)).graph;
    const Scenario scenario(weigh(plain, edges, weights, Combine::same), Model::si(1),
                            {.seed = 1, .index_cases = {hub}});
    const std::vector<Arrival> expected = by_dijkstra(scenario);
    REQUIRE(expected.size() == plain.n_nodes());
    for (const int threads : {1, 3}) {
        CHECK(arrivals_of(simulate(scenario, 0, threads)) == expected);
    }
}

TEST_CASE("ruling out light edges early loses no contact, whatever the unit of the weights") {
    const Graph graph = from_spec("erdos-renyi:n=600,mean-degree=40", 2).graph;
    for (const double unit : {1e-90, 1.0, 1e90}) {
        const Graph weighted = with_heavy_tailed_weights(graph, unit);
        for (const Isa isa : supported_isas()) {
            CAPTURE(std::string(name_of(isa)));
            Conditions conditions{.seed = 8, .n_initial = 9, .isa = isa};
            conditions.susceptibility.assign(600, 0.5);
            std::fill_n(conditions.susceptibility.begin(), 200, 3);
            const Scenario scenario(weighted, Model::sir(0.06 / unit, 1), conditions);
            const std::vector<Arrival> expected = by_dijkstra(scenario);
            REQUIRE(expected.size() > 200);
            CHECK(arrivals_of(simulate(scenario, 0)) == expected);
        }
    }
}

TEST_CASE("the entry index finds just the nodes that it holds, as it grows and is emptied") {
    constexpr Node n_nodes = 300'000;
    EntryIndex index(n_nodes);
    Stream random(6);
    for (const std::size_t count : {900, 900, 3000, 40'000, 10}) {
        Infections entries;
        NodeSet held(n_nodes);
        std::size_t n_wrong = 0;
        while (entries.size() < count) {
            const auto v = static_cast<Node>(random.below(2 * count) * 3);
            const EntryIndex::View view = index.view(entries, 1);
            std::uint32_t& slot = view.slot_of(v, entries.data());
            n_wrong += view.is_taken(slot) == held.contains(v) ? 0 : 1;
            if (held.insert(v)) {
                slot = view.first_number + static_cast<std::uint32_t>(entries.size());
                entries.push_back({0, v, 0});
            }
        }
        CHECK(n_wrong == 0);
        index.replace(entries.size(), {});
    }
}

TEST_CASE("cases come in order of time and node, however their times are spread") {
    struct Record {
        double infected;
        Node node;
    };
    Stream random(5);
    const std::vector<std::function<double()>> laws{
        [&] { return random.exponential(); }, [&] { return std::floor(3 * random.exponential()); },
        [&] { return std::exp(690 * random.uniform()); },
        [&] { return 5e-324 * static_cast<double>(random.below(3)); }, [] { return 0.0; }};
    Crew crew(3);
    for (const auto& time : laws) {
        for (const auto& [n_cases, n_lists] : {std::pair{0, 1}, {20, 1}, {900, 1}, {20'000, 3}}) {
            std::vector<Buffer<Record>> lists(n_lists);
            std::vector<Arrival> expected;
            for (int i = 0; i < n_cases; ++i) {
                const Record one{time(), static_cast<Node>(random.below(1000))};
                lists[i % n_lists].push_back(one);
                expected.emplace_back(one.infected, one.node);
            }
            std::ranges::sort(expected);
            std::vector<Arrival> found;
            for (const Record& one : in_order_of_time(std::move(lists), 1000, crew)) {
                found.emplace_back(one.infected, one.node);
            }
            CHECK(found == expected);
        }
    }
}

}  // namespace epinet::test
