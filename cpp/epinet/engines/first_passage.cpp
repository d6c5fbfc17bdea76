#include "epinet/engines/first_passage.hpp"

#include <algorithm>
#include <iterator>
#include <utility>
#include <vector>

#include "epinet/engines/counters.hpp"
#include "epinet/runtime/lanes.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

// Opening a window costs a pass over the waiting contacts, and a wide one expands cases twice.
// Aiming for about as much work per window as there are contacts waiting keeps both costs small.
constexpr double work_per_waiting_contact = 1;
constexpr std::size_t few_contacts = 64;

template <Isa isa>
EPINET_KERNEL void append(IsaTag<isa> tag, Mask chosen, const Cursor& from, Cursor& to) {
    compress(tag, chosen, from.times, to.times);
    compress(tag, chosen, from.nodes, to.nodes);
    to.advance(compress(tag, chosen, from.sources, to.sources));
}

}  // namespace

FirstPassageEngine::FirstPassageEngine(const Scenario& scenario)
    : scenario_(scenario),
      state_(scenario),
      sampler_(state_),
      paths_(state_.make_path_sampler()),
      final_(scenario.immune_set()),
      entry_numbers_(Buffer<std::uint32_t>::zeros(scenario.graph().n_nodes())) {}

void FirstPassageEngine::run(std::uint64_t run) {
    const Conditions& conditions = scenario_.conditions();
    start(run);
    while (true) {
        const Trigger trigger = state_.next_trigger();
        advance(std::min(conditions.t_max, trigger.time),
                std::min(conditions.max_cases, trigger.cases));
        stop_time_ = std::min(conditions.t_max, time_of_case_number(conditions.max_cases));
        const double moment = std::max(std::min(trigger.time, time_of_case_number(trigger.cases)),
                                       state_.last_change());
        if (moment > stop_time_ || moment == never) {
            return;
        }
        if (state_.apply_next_change(moment)) {
            start_again_at(moment);
        }
    }
}

void FirstPassageEngine::start(std::uint64_t run) {
    horizon_ = 0;
    later_.resize(0);
    state_.restart(run, final_, cases_.nodes);
    set_widths();

    n_final_ = cases_.size();
    cases_.resize(n_final_);
    std::ranges::fill(cases_.times, 0);
    std::ranges::fill(cases_.sources, no_node);
    expand_cases(0);
}

void FirstPassageEngine::set_widths() {
    const Model& model = scenario_.model();
    const auto time_scale = [](const Delay& wait, double hazard) {
        const double quantile = wait.is_memoryless() ? 0 : wait.time_at(hazard);
        return quantile > 0 ? quantile : hazard / wait.rate();
    };
    const auto width_for = [&](double n_edges) {
        const double factor = std::max(n_edges * state_.typical_factor(), 1 / longest_wait);
        const double contact = time_scale(model.stages().transmission, 1 / factor);
        const auto& latent = model.stages().latent;
        const double latency = latent ? time_scale(*latent, 1 / n_edges) : 0;
        return std::min(latency + 1 / (1 / contact + model.recovery_hazard()), longest_wait);
    };
    width_ = width_for(std::max(state_.graph().mean_excess_degree(), 1.0));
    usual_width_ = width_for(1);
}

void FirstPassageEngine::advance(double until, std::uint64_t n_cases) {
    for (bool idle = true; cases_.size() < n_cases && later_.size() > 0 && horizon_ < until;) {
        const auto waiting = static_cast<double>(std::max(later_.size(), few_contacts));
        open_window(idle || later_.size() < few_contacts, until);
        const auto work = static_cast<double>(exhaust_window());
        close_window();
        idle = work == 0;
        // Only a long tail of waits, which leaves many contacts and little work, may go wider.
        const double widest = 16 * work < waiting ? longest_wait : std::max(usual_width_, width_);
        const double change = std::clamp(work_per_waiting_contact * waiting / (work + 1), 0.5, 2.0);
        width_ = std::min(width_ * change, later_.size() > few_contacts ? widest : usual_width_);
    }
}

void FirstPassageEngine::start_again_at(double moment) {
    Infections infectious;
    std::size_t n_kept = 0;
    for (std::size_t i = 0; i < cases_.size(); ++i) {
        if (cases_.times[i] > moment) {
            final_.erase(cases_.nodes[i]);
            continue;
        }
        if (recoveries_[i] > moment) {
            infectious.append(cases_, i);
        }
        cases_.times[n_kept] = cases_.times[i];
        cases_.nodes[n_kept] = cases_.nodes[i];
        cases_.sources[n_kept] = cases_.sources[i];
        recoveries_[n_kept++] = recoveries_[i];
    }
    n_final_ = n_kept;
    cases_.resize(n_kept);
    recoveries_.resize(n_kept);

    horizon_ = moment;
    set_widths();
    later_.resize(0);
    Buffer<double> known_already(infectious.size());
    for (std::size_t first = 0; first < infectious.size();) {
        first +=
            sampler_.draw_timed(std::span(infectious.nodes).subspan(first),
                                &infectious.times[first], final_, known_already.data(), &later_);
    }
}

void FirstPassageEngine::open_window(bool skip_ahead, double until) {
    if (skip_ahead) {
        horizon_ = std::ranges::min(later_.times);
    }
    horizon_ = std::min(horizon_ + width_, until);
    take_due_contacts<true>(0);
}

std::size_t FirstPassageEngine::exhaust_window() {
    std::size_t work = 0;
    std::size_t n_given_up = 0;
    n_struck_ = 0;
    while (due_.size() > 0) {
        const std::size_t n_standing = cases_.size() - n_final_ - n_given_up - n_struck_;
        if (n_struck_ > n_standing + few_contacts) [[unlikely]] {
            n_given_up += narrow_window() + std::exchange(n_struck_, 0);
        }
        const std::size_t n_expanded = cases_.size();
        work += due_.size();
        admit_due_contacts();
        work += expand_cases(n_expanded);
    }
    return work;
}

// To the earlier half of its cases. The others wait again as contacts. Returns how many those are.
std::size_t FirstPassageEngine::narrow_window() {
    std::vector<double> standing;
    std::copy_if(cases_.times.begin() + n_final_, cases_.times.end(), std::back_inserter(standing),
                 [](double time) { return time < never; });
    const auto middle = standing.begin() + std::ssize(standing) / 2;
    std::ranges::nth_element(standing, middle);
    horizon_ = *middle;
    width_ = std::max(horizon_ - std::ranges::min(standing), just_after(horizon_) - horizon_);

    const std::size_t n_later = later_.size();
    for (std::size_t i = n_final_; i < cases_.size(); ++i) {
        if (cases_.times[i] > horizon_ && cases_.times[i] < never) {
            later_.append(cases_, i);
            entry_numbers_[cases_.nodes[i]] = 0;
            cases_.times[i] = never;
        }
    }
    const std::size_t n_returned = later_.size() - n_later;
    for (std::size_t i = 0; i < due_.size(); ++i) {
        later_.append(due_, i);
    }
    due_.resize(0);
    take_due_contacts<false>(n_later);
    return n_returned;
}

// From position `first` of the later contacts on.
template <bool drop_needless>
void FirstPassageEngine::take_due_contacts(std::size_t first) {
    const std::size_t count = later_.size() - first;
    const std::size_t n_due = due_.size();
    due_.resize(n_due + count);
    dispatch(scenario_.conditions().isa, [&](auto isa) {
        const double horizon = horizon_;
        const std::uint32_t* is_final = final_.words();
        Cursor due(due_, n_due);
        Cursor later(later_, first);
        Cursor next = later;
        for (std::size_t i = 0; i < count; i += n_lanes, next.advance(n_lanes)) {
            Mask needed = first_lanes(count - i);
            if constexpr (drop_needless) {
                needed = with_clear_bit(isa, needed, next.nodes, is_final);
            }
            const Mask is_due = at_most(isa, next.times, horizon);
            append(isa, needed & is_due, next, due);
            append(isa, needed & ~is_due, next, later);
        }
        due.end(due_);
        later.end(later_);
    });
}

// A case that is struck out leaves its contacts in the queue. That is safe only because an earlier
// infection shifts the same contacts earlier, so that each stale one loses to its own replacement.
void FirstPassageEngine::admit_due_contacts() {
    constexpr std::size_t ahead = 24;
    const std::size_t n_due = due_.size();
    const std::size_t n_expanded = cases_.size() - n_final_;
    require(n_expanded + n_due <= max_nodes, "too many contacts fall within one moment");
    cases_.resize(cases_.size() + n_due);
    const Cursor due(due_);
    const Cursor open(cases_, n_final_);
    std::uint32_t* entry_numbers = entry_numbers_.data();
    const std::uint32_t first_entry = first_open_entry_;

    auto n_open = static_cast<std::uint32_t>(n_expanded);
    for (std::size_t i = 0; i < n_due; ++i) {
        if (i + ahead < n_due) {
            prefetch(entry_numbers + due.nodes[i + ahead]);
        }
        const Node node = due.nodes[i];
        const double time = due.times[i];
        if (entry_numbers[node] >= first_entry) [[unlikely]] {
            const std::uint32_t known = entry_numbers[node] - first_entry;
            if (time == open.times[known] && wins_tie(node, due.sources[i], open.sources[known])) {
                open.sources[known] = due.sources[i];
            }
            if (time >= open.times[known]) {
                continue;
            }
            if (known >= n_expanded) {
                open.times[known] = time;
                open.sources[known] = due.sources[i];
                continue;
            }
            open.times[known] = never;
            ++n_struck_;
        }
        entry_numbers[node] = first_entry + n_open;
        open.times[n_open] = time;
        open.nodes[n_open] = node;
        open.sources[n_open++] = due.sources[i];
    }
    cases_.resize(n_final_ + n_open);
    due_.resize(0);
}

// In discrete time several cases may reach a node in one step. Each is equally likely to count as
// its infector.
bool FirstPassageEngine::wins_tie(Node node, Node source, Node rival) const {
    const Key key = draw(draw(state_.key(), node), counter::tie_break);
    return draw(key, source) < draw(key, rival);
}

std::size_t FirstPassageEngine::expand_cases(std::size_t first) {
    std::size_t n_contacts = 0;
    recoveries_.resize(cases_.size());
    while (first < cases_.size()) {
        const std::size_t n_later = later_.size();
        first += sampler_.draw_timed(std::span(cases_.nodes).subspan(first), &cases_.times[first],
                                     final_, &recoveries_[first], &later_);
        n_contacts += later_.size() - n_later;
        take_due_contacts<false>(n_later);
    }
    return n_contacts;
}

void FirstPassageEngine::close_window() {
    const std::size_t n_entries = cases_.size() - n_final_;
    dispatch(scenario_.conditions().isa, [&](auto isa) {
        Cursor kept(cases_, n_final_);
        Cursor next = kept;
        double* recoveries = &recoveries_[n_final_];
        for (std::size_t i = 0, n_kept = 0; i < n_entries; i += n_lanes, next.advance(n_lanes)) {
            const Mask standing = first_lanes(n_entries - i) & at_most(isa, next.times, horizon_);
            n_kept += compress(isa, standing, recoveries + i, recoveries + n_kept);
            append(isa, standing, next, kept);
        }
        kept.end(cases_);
        for (const Node node : std::span(cases_.nodes).subspan(n_final_)) {
            final_.insert(node);
        }
    });
    n_final_ = cases_.size();
    recoveries_.resize(n_final_);

    first_open_entry_ += static_cast<std::uint32_t>(n_entries);
    if (first_open_entry_ > max_nodes) {
        std::ranges::fill(entry_numbers_, 0);
        first_open_entry_ = 1;
    }
}

double FirstPassageEngine::time_of_case_number(std::size_t number) const {
    if (number > cases_.size()) {
        return never;
    }
    std::vector<double> times(cases_.times.begin(), cases_.times.end());
    const auto nth = times.begin() + static_cast<std::ptrdiff_t>(number - 1);
    std::ranges::nth_element(times, nth);
    return *nth;
}

}  // namespace epinet
