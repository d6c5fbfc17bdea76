#include "epinet/graph/playback.hpp"

#include <cmath>
#include <memory>
#include <sstream>
#include <string>

#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

// Time stamps have more digits than a message shows of other numbers.
std::string in_full(double time) {
    std::ostringstream text;
    text.precision(15);
    text << time;
    return text.str();
}

double period_of(const Timeline& timeline, const Playback& playback) {
    if (!playback.repeats && !playback.period) {
        return std::numeric_limits<double>::infinity();
    }
    const double span = timeline.end() - timeline.begin();
    require(std::isfinite(span), "a record with contacts that last for ever cannot be repeated");
    const double period = playback.period.value_or(timeline.shortest_period());
    require(std::isfinite(period) && period > 0,
            "the period of repeat must be above 0 and finite, ", "got ", period);
    require(timeline.has_instants() ? period > span : period >= span, "the record lasts ",
            in_full(span), ", so it cannot be repeated every ", in_full(period),
            "; give a longer period, or cut the record first");
    return period;
}

}  // namespace

Graph played(const Timeline& timeline, const Playback& playback) {
    Timing timing{timeline, playback.start.value_or(timeline.begin()),
                  period_of(timeline, playback)};
    const double start = timing.start.value_or(0);
    const double span = timeline.end() - timeline.begin();
    require(std::isfinite(start), "start must be finite, got ", start);
    const bool is_over = timeline.has_instants() ? start > timeline.end() : start >= timeline.end();
    require(timing.repeats() || (!is_over && start >= timeline.begin() - span), "start is ",
            in_full(start), ", but the record runs from ", in_full(timeline.begin()), " to ",
            in_full(timeline.end()), "; give a time on the record's own clock");
    if (playback.starts_at_random) {
        require(std::isfinite(span), "a record with contacts that last for ever has no end, so ",
                "start cannot be random");
        timing.start.reset();
    }
    return timeline.graph().unweighted().with_timing(std::make_shared<const Timing>(timing));
}

Graph played_in_a_loop(const Graph& graph) {
    const Timing& timing = *graph.timing();
    if (!std::isfinite(timing.timeline.end())) {
        return graph;
    }
    const double period = timing.repeats() ? timing.period : timing.timeline.shortest_period();
    return played(timing.timeline, {.starts_at_random = true, .period = period});
}

Graph averaged_over_time(const Graph& graph) {
    const Timeline& timeline = graph.timing()->timeline;
    const double period = played_in_a_loop(graph).timing()->period;
    const double* totals = timeline.graph().adjacency().weights;
    Buffer<double> shares(graph.n_arcs());
    for (std::size_t arc = 0; arc < shares.size(); ++arc) {
        const Meetings meetings = timeline.meetings(arc);
        const std::size_t last = meetings.count - 1;
        shares[arc] =
            std::isinf(meetings.ends[last]) ? meetings.weight(last) : totals[arc] / period;
    }
    return timeline.graph().with_weights(std::move(shares));
}

}  // namespace epinet
