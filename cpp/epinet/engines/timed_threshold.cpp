#include "epinet/engines/timed_threshold.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <vector>

#include "epinet/random/elementary.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/root.hpp"
#include "epinet/runtime/sort.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// Without recovery, which takes the same factor off everyone.
class Propagator {
public:
    explicit Propagator(const Timeline& timeline)
        : has_instants_(timeline.has_instants()),
          chances_(timeline.graph().n_nodes(), 1),
          term_(chances_.size()),
          next_term_(chances_.size()) {
        const Graph& graph = timeline.graph();
        for (Node source = 0; source < graph.n_nodes(); ++source) {
            checkpoint_at(source);
            for (const Node& target : graph.neighbours(source)) {
                const Meetings all = timeline.meetings(graph.arc_number(&target));
                for (std::size_t i = 0; i < all.count; ++i) {
                    links_.push_back({all.starts[i], all.ends[i], all.weight(i), source, target});
                }
            }
        }
        interruptible_sort(std::span(links_),
                           [](const Link& a, const Link& b) { return a.start < b.start; });
    }

    // By the power method, from the vector that the last call left.
    double log_eigenvalue(double tau) {
        constexpr int most_sweeps = 300;
        double estimate = 0;
        for (int n_sweeps = 0; n_sweeps < most_sweeps; ++n_sweeps) {
            normalise();
            const std::vector<double> before = chances_;
            const double last = std::exchange(estimate, sweep(tau));
            if (std::abs(estimate - last) <= 1e-8 * estimate) {
                break;
            }
            // Near the identity, taking most of it off keeps the eigenvector and finds it sooner.
            const double share = std::max(1.5 * portable_exp(-estimate) - 0.5, 0.0);
            for (std::size_t v = 0; v < chances_.size(); ++v) {
                chances_[v] -= share * before[v];
            }
        }
        return estimate;
    }

private:
    struct Link {
        double start;
        double end;
        double weight;
        Node source;
        Node target;
    };

    // Returns the logarithm of what the chances added up to. None is let sink to 0 for good.
    double normalise() {
        const double total = std::accumulate(chances_.begin(), chances_.end(), 0.0);
        for (double& chance : chances_) {
            chance = std::max(chance / total, 1e-200);
        }
        return portable_log(total);
    }

    // Returns the logarithm of the growth.
    double sweep(double tau) {
        log_scale_ = 0;
        active_.clear();
        double now = 0;
        for (const Link* next = links_.begin(); next != links_.end() || !active_.empty();) {
            now = active_.empty() ? next->start : now;
            for (; next != links_.end() && next->start <= now; ++next) {
                active_.push_back(*next);
            }
            double until = std::ranges::min(active_, {}, &Link::end).end;
            until = next == links_.end() ? until : std::min(until, next->start);
            if (has_instants_) {
                add_terms(1, [tau](double weight) { return chance_of(tau * weight); });
            } else {
                apply_exponential(tau * (until - now));
            }
            now = until;
            std::erase_if(active_, [now](const Link& link) { return link.end <= now; });
        }
        return log_scale_ + normalise();
    }

    // Of `hazard` times the active links' matrix, in strides short enough for its series.
    void apply_exponential(double hazard) {
        double widest = 0;
        for (const Link& link : active_) {
            widest = std::max(widest, next_term_[link.target] += link.weight);
        }
        for (const Link& link : active_) {
            next_term_[link.target] = 0;
        }
        const double n_strides = std::ceil(hazard * widest);
        for (std::uint64_t stride = 0; static_cast<double>(stride) < n_strides; ++stride) {
            int n_terms = 1;
            for (double size = hazard * widest / n_strides, left = size; left > 1e-10;) {
                left *= size / ++n_terms;
            }
            add_terms(n_terms,
                      [step = hazard / n_strides](double weight) { return step * weight; });
        }
    }

    // The first terms of the exponential series, on the people in contact alone.
    void add_terms(int n_terms, const auto& entry_for) {
        constexpr double most_work = 2e10;
        work_ += static_cast<double>(active_.size()) * n_terms;
        require(work_ < most_work, "finding the threshold of this record would take too long; ",
                "cut it, or round its times so that fewer of them differ");
        pacer_.advance(active_.size() * n_terms);
        for (const Link& link : active_) {
            term_[link.source] = chances_[link.source];
        }
        double greatest = 0;
        for (int number = 1; number <= n_terms; ++number) {
            const double share = 1.0 / number;
            for (const Link& link : active_) {
                next_term_[link.target] += share * entry_for(link.weight) * term_[link.source];
            }
            for (const Link& link : active_) {
                term_[link.source] = next_term_[link.source];
            }
            for (const Link& link : active_) {
                chances_[link.target] += std::exchange(next_term_[link.target], 0);
                greatest = std::max(greatest, chances_[link.target]);
            }
        }
        if (greatest > 1e100) {
            log_scale_ += normalise();
        }
    }

    bool has_instants_;
    Buffer<Link> links_;  // by their start
    std::vector<Link> active_;
    std::vector<double> chances_;
    std::vector<double> term_;
    std::vector<double> next_term_;  // all 0 between uses
    double log_scale_ = 0;
    double work_ = 0;
    Pacer pacer_;
};

}  // namespace

double timed_threshold(const Graph& graph, double gamma) {
    const Timing* timing = graph.timing();
    require(timing != nullptr && timing->repeats(), "the threshold is that of a repeated record");
    const double decay = gamma * timing->period;
    require(decay >= 1e-6 && decay <= 1e5, "gamma must be a rate in the contacts' unit of time, ",
            "but at ", gamma, " the record lasts ", decay, " infectious periods; the limits are ",
            "1e-6 and 1e5");
    Propagator propagator(timing->timeline);
    const auto miss = [&](double log_tau) {
        return portable_log(std::max(propagator.log_eigenvalue(portable_exp(log_tau)), 1e-300) /
                            decay);
    };
    // About the threshold of the aggregated network.
    const Graph& totals = timing->timeline.graph();
    const double guess = decay / (totals.mean_weight() * (totals.mean_excess_degree() + 1));
    const std::optional<double> root = root_near(portable_log(guess), miss, {1, 25, 1e-7, 40});
    return root ? portable_exp(*root) : std::numeric_limits<double>::infinity();
}

}  // namespace epinet
