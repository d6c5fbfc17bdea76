#include "epinet/graph/components.hpp"
#include "support.hpp"

namespace epinet::test {

TEST_CASE("loops and repeats are dropped and counted") {
    const auto [graph, dropped] = graph_of(5, {{1, 0}, {0, 1}, {0, 1}, {2, 2}, {3, 1}});
    CHECK(listed(graph.edges()) == std::vector<Edge>{{0, 1}, {1, 3}});
    CHECK(dropped.loops == 1);
    CHECK(dropped.repeats == 2);
    CHECK(graph.n_isolated() == 2);
    CHECK(component_sizes(graph) == std::vector<Node>{3, 1, 1});
}

TEST_CASE("a mutual pair needs both directions, not two statements") {
    const auto [graph, dropped] = graph_of(4, {{0, 1}, {1, 0}, {2, 1}, {2, 1}, {2, 3}}, true);
    CHECK(listed(graph.edges()) == std::vector<Edge>{{0, 1}});
    CHECK(dropped.one_way == 2);
}

TEST_CASE("an edge outside the graph is refused") {
    CHECK_THROWS_AS(graph_of(2, {{0, 2}}), std::invalid_argument);
}

}  // namespace epinet::test
