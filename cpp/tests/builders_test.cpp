#include <set>

#include "epinet/builders/configuration.hpp"
#include "epinet/builders/degree_sequence.hpp"
#include "epinet/builders/rewire.hpp"
#include "epinet/builders/spec.hpp"
#include "epinet/builders/twin.hpp"
#include "epinet/graph/weights.hpp"
#include "epinet/random/keyed.hpp"
#include "support.hpp"

namespace epinet::test {

TEST_CASE("the twin keeps the degrees at any density, with weights and directions") {
    Stream random(3);
    for (int trial = 0; trial < 200; ++trial) {
        const auto n = static_cast<Node>(2 + random.below(30));
        std::vector<Edge> pairs(1 + random.below(std::uint64_t{3} * n * n));
        std::vector<double> weights;
        Buffer<Edge> edges;
        for (Edge& pair : pairs) {
            pair = {static_cast<Node>(random.below(n)), static_cast<Node>(random.below(n))};
            edges.push_back(pair);
            weights.push_back(static_cast<double>(random.below(4)));
        }
        const Graph plain = trial % 2 == 0 ? graph_from_arcs(n, std::move(edges)).graph
                                           : graph_from_edges(n, std::move(edges)).graph;
        const Graph graph = weigh(plain, pairs, weights, Combine::max);
        const Graph twin = configuration_twin(graph, trial);
        CHECK(std::ranges::equal(twin.degrees(), graph.degrees()));
        CHECK(std::ranges::equal(twin.in_degrees(), graph.in_degrees()));
    }
}

TEST_CASE("every family gives a well-formed graph") {
    for (const char* spec : {
             "torus:side=1,dim=3",
             "torus:side=2,dim=4",
             "torus:side=5,dim=3,rewire=0.3",
             "erdos-renyi:n=1,mean-degree=0",
             "erdos-renyi:n=30,mean-degree=29",
             "erdos-renyi:n=500,mean-degree=1e-30",
             "random-regular:n=40,degree=37",
             "configuration:n=3000,degree=power-law(2.1)",
             "lattice-like:n=1,degree=0",
             "lattice-like:n=500,degree=poisson(5),order=closest",
             "watts-strogatz:n=8,degree=6,p=1",
             "watts-strogatz:n=5,degree=0,p=1",
             "barabasi-albert:n=300,m=4",
             "power-law:n=3000,exponent=2.1",
             "households:n=3000,commute=0.9,shuffle-workplaces=true",
             "households:n=1,employment=0",
             "lattice-like:n=2000,degree=negative-binomial(6,0.5),rewire=0.1",
         }) {
        CAPTURE(spec);
        CHECK(is_well_formed(from_spec(spec, 1).graph));
    }
}

TEST_CASE("on five nodes, exactly the degree sequences that occur are built") {
    constexpr Node n = 5;
    std::set<std::vector<Node>> occurring;
    for (unsigned subset = 0; subset < 1024; ++subset) {
        std::vector<Node> degrees(n);
        for (Node u = 0, bits = subset; u < n; ++u) {
            for (Node v = 0; v < u; ++v, bits /= 2) {
                degrees[u] += bits % 2;
                degrees[v] += bits % 2;
            }
        }
        occurring.insert(degrees);
    }
    for (Node code = 0; code < 3125; ++code) {
        const std::vector<Node> degrees{code % n, code / 5 % n, code / 25 % n, code / 125 % n,
                                        code / 625};
        REQUIRE(why_impossible(degrees).has_value() != occurring.contains(degrees));
        if (occurring.contains(degrees)) {
            const Graph random = configuration(degrees, code);
            for (const Graph& graph : {random, rewire(random, 0.7, code),
                                       graph_from_edges(n, havel_hakimi(degrees)).graph}) {
                REQUIRE(is_well_formed(graph));
                REQUIRE(listed(graph.degrees()) == degrees);
            }
        }
    }
}

}  // namespace epinet::test
