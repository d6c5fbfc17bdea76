// How often does one case start a large epidemic when R0 is 2?
#include <algorithm>
#include <epinet/builders/spec.hpp>
#include <epinet/engines/ensemble.hpp>
#include <epinet/engines/reproduction.hpp>
#include <iostream>

int main() {
    const epinet::Graph graph = epinet::from_spec("erdos-renyi:n=1600,mean-degree=10", 1).graph;
    const epinet::Model model =
        epinet::Model::sir(epinet::tau_for_r0(2, epinet::Delay::exponential(1), graph), 1);
    const epinet::Scenario scenario(graph, model, {.seed = 1});

    const auto sizes = epinet::final_sizes(scenario, {.count = 1000});
    const auto n_large = std::ranges::count_if(sizes, [](auto size) { return size > 100; });
    std::cout << n_large << " of " << sizes.size() << " outbreaks were large\n";
}
