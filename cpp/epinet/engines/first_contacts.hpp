// The contacts that ContactSampler draws, for one case at a time. An engine that takes events in
// order of time cannot wait for a batch. The draws are the same, so the outbreak is too.
#pragma once

#include <bit>

#include "epinet/engines/coins.hpp"
#include "epinet/engines/contact_stream.hpp"
#include "epinet/engines/run_state.hpp"

namespace epinet {

// Calls meet(target, time, factor) for the contacts with nodes that are not in `ignored`. The
// factor is that on the edge's hazard if this is only its first contact, and 0 if all are drawn.
template <class Meet>
void for_each_contact(const RunState& state, const Course& course, const NodeSet& ignored,
                      const Meet& meet) {
    const Graph& graph = state.graph();
    const std::span<const Node> row = graph.neighbours(course.node);
    if (const std::uint32_t attempts = state.scenario().model().attempts(); attempts > 0) {
        for (std::uint32_t i = 0; i < attempts && !row.empty() && course.last_age > 0; ++i) {
            const Node target = row[to_index(draw(course.key, counter::attempts + i), row.size())];
            if (!ignored.contains(target)) {
                meet(target, course.onset + 1, 0.0);
            }
        }
        return;
    }
    if (course.exposure == 0) {
        return;
    }
    const auto weigh = [&](const Node* arc, Node target, double exponential, bool is_only_first) {
        const double factor = state.factor_on(course, arc, target);
        if (const double hazard = exponential / factor; state.gets_to(course, hazard)) {
            meet(target, state.first_contact_time(course, hazard), is_only_first ? factor : 0);
        }
    };
    if (is_streamed(row.size(), course.exposure)) {
        stream_contacts(graph, course.node, course.key, course.exposure,
                        [&](const Node* arc, Node target, double exponential) {
                            if (!ignored.contains(target)) {
                                weigh(arc, target, exponential, false);
                            }
                        });
        return;
    }
    const double escape = portable_exp(-course.exposure);
    for (std::uint32_t first = 0; first < row.size(); first += n_lanes) {
        const Key key = block_key(course.key, first);
        const auto n_edges = std::min<std::size_t>(row.size() - first, n_lanes);
        std::uint32_t chosen = may_transmit(key, escape, n_edges);
        for (std::uint32_t left = chosen; left != 0; left &= left - 1) {
            const int lane = std::countr_zero(left);
            chosen &= ~((ignored.contains(row[first + lane]) ? 1U : 0U) << lane);
        }
        for (; chosen != 0; chosen &= chosen - 1) {
            const int lane = std::countr_zero(chosen);
            if (const double uniform = edge_uniform(key, lane); uniform > escape) {
                weigh(&row[first + lane], row[first + lane], -portable_log(uniform), true);
            }
        }
    }
}

}  // namespace epinet
