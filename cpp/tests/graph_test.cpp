#include "epinet/builders/torus.hpp"
#include "epinet/graph/components.hpp"
#include "epinet/graph/distances.hpp"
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

TEST_CASE("the implicit complete graph has the edges of the explicit one") {
    const Graph stored = graph_of(4, {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}).graph;
    CHECK(listed(Graph::complete(4).edges()) == listed(stored.edges()));
    CHECK(Graph::complete(4).mean_excess_degree() == stored.mean_excess_degree());
}

TEST_CASE("both distance searches count a ring rightly") {
    for (const Node n : {101U, 1001U}) {
        const Graph ring = torus(n, 1).graph;
        std::vector<std::int64_t> expected(n / 2 + 1, std::int64_t{2} * n);
        expected[0] = 0;
        CHECK(listed(count_distances(ring, sample_nodes(ring, n, 1))) == expected);
    }
    const Graph cube = torus(2, 9).graph;
    CHECK(count_distances(cube, sample_nodes(cube, 300, 1))[4] == 300 * 126);
}

TEST_CASE("an edge outside the graph is refused") {
    CHECK_THROWS_AS(graph_of(2, {{0, 2}}), std::invalid_argument);
}

}  // namespace epinet::test
