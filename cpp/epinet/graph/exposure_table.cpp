#include "epinet/graph/exposure_table.hpp"

#include "epinet/graph/timeline.hpp"

namespace epinet {

ExposureTable::ExposureTable(const Timeline& timeline) : begin_(timeline.begin()) {
    const Graph& graph = timeline.graph();
    const double span = timeline.end() - begin_;
    if (span > 1e-100 && std::isfinite(span)) {
        const std::uint64_t room = std::max<std::uint64_t>(2 * timeline.n_contacts(), 1 << 18);
        const std::uint64_t n_rows = std::min(room / graph.n_arcs(), 64 + timeline.n_contacts());
        last_step_ = std::max(static_cast<double>(n_rows) - 1, 1.0);
        steps_per_time_ = last_step_ / span;
    }
    const auto last = static_cast<std::size_t>(last_step_);
    shares_ = Buffer<Share>::zeros(graph.n_arcs() * (last + 1) + 16);
    Pacer pacer;
    for (Node u = 0; u < graph.n_nodes(); ++u) {
        const std::span<const Node> partners = graph.neighbours(u);
        Share* column = &shares_[graph.arc_number(partners.data()) * (last + 1)];
        for (const Node& v : partners) {
            const Meetings own = timeline.meetings(graph.arc_number(&v));
            const double total = graph.weight(&v);
            pacer.advance(own.count + last);
            for (std::size_t step = 1, i = 0; step < last; ++step) {
                const double time = begin_ + static_cast<double>(step) / steps_per_time_;
                while (i < own.count && own.ends[i] < time) {
                    ++i;
                }
                const double exposure =
                    i == own.count
                        ? total
                        : own.before[i] + std::max(time - own.starts[i], 0.0) * own.weight(i);
                column[step * partners.size()] =
                    static_cast<Share>(exposure < total ? whole * exposure / total : whole);
            }
            column++ [last * partners.size()] = static_cast<Share>(whole);
        }
    }
}

}  // namespace epinet
