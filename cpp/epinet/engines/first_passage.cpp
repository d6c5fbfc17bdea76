#include "epinet/engines/first_passage.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace epinet {
namespace {

// Opening a window costs a pass over the waiting contacts, and a wide one expands cases twice.
// Aiming for about as much work per window as there are contacts waiting keeps both costs small.
// This much more pays for what any window costs.
constexpr double work_per_window = 128;
constexpr std::size_t few_contacts = 64;

// With fewer, handing the work to other threads would cost more than it saves.
constexpr std::size_t contacts_per_part = 2048;
constexpr std::size_t contacts_per_step = 256;
// Every part looks at every other's contacts for it in each round.
constexpr std::size_t max_parts = 64;

}  // namespace

FirstPassageEngine::FirstPassageEngine(const Scenario& scenario, int threads)
    : scenario_(scenario),
      crew_(threads),
      state_(scenario),
      paths_(state_.make_path_sampler()),
      search_{.final = scenario.immune_set()} {
    share_out(0);
}

template <auto count>
std::size_t FirstPassageEngine::total() const {
    std::size_t sum = 0;
    for (const auto& part : parts_) {
        sum += ((*part).*count)();
    }
    return sum;
}

template <class Step>
void FirstPassageEngine::for_each_part(std::size_t work, const Step& step) {
    if (parts_.size() > 1 && work >= contacts_per_step) [[unlikely]] {
        crew_.share(parts_.size(), [&](std::size_t i) { step(*parts_[i]); });
        return;
    }
    for (const auto& part : parts_) {
        step(*part);
    }
}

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
    share_out(0);
    std::ranges::transform(cases_, cleared_.extend(cases_.size()), &Infection::node);
    state_.restart(run, search_.final, cleared_);
    set_widths();

    cases_.clear();
    for (const Node v : cleared_) {
        cases_.push_back({0, v, no_node});
    }
    cleared_.clear();
    recoveries_.resize(cases_.size());
    search_.horizon = 0;
    parts_[0]->start_with(cases_, recoveries_.data());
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
    usual_width_ = std::min(2 * width_for(1), longest_wait);
}

void FirstPassageEngine::advance(double until, std::uint64_t n_cases) {
    for (bool idle = true; cases_.size() < n_cases && search_.horizon < until;) {
        const std::size_t n_waiting = total<&SearchPart::n_waiting>();
        if (n_waiting == 0) {
            return;
        }
        const auto waiting = static_cast<double>(std::max(n_waiting, few_contacts));
        share_out(n_waiting);
        open_window(idle || n_waiting < few_contacts, until);
        const auto work = static_cast<double>(exhaust_window());
        close_window();
        idle = work == 0;
        // Only a long tail of waits, which leaves many contacts and little work, may go wider.
        const double widest = 16 * work < waiting ? longest_wait : std::max(usual_width_, width_);
        // What is found beyond the last case that counts is wasted.
        const double wanted =
            std::max(static_cast<double>(n_cases) - static_cast<double>(cases_.size()), 0.0);
        const double aim = std::min(waiting + work_per_window, wanted + few_contacts);
        const double change = std::clamp(aim / (work + 1), 0.25, 2.0);
        const bool many_wait = total<&SearchPart::n_waiting>() > few_contacts;
        width_ = std::min(width_ * change, many_wait ? widest : usual_width_);
    }
}

void FirstPassageEngine::start_again_at(double moment) {
    Infections infectious;
    std::size_t n_kept = 0;
    for (std::size_t i = 0; i < cases_.size(); ++i) {
        if (cases_[i].time > moment) {
            search_.final.erase(cases_[i].node);
            continue;
        }
        if (recoveries_[i] > moment) {
            infectious.push_back(cases_[i]);
        }
        cases_[n_kept] = cases_[i];
        recoveries_[n_kept++] = recoveries_[i];
    }
    cases_.resize(n_kept);
    recoveries_.resize(n_kept);

    search_.horizon = moment;
    set_widths();
    share_out(0);
    Buffer<double> known_already(infectious.size());
    parts_[0]->start_with(infectious, known_already.data());
}

// Between windows no node belongs to a part, so their number can follow the size of the outbreak.
void FirstPassageEngine::share_out(std::size_t n_waiting) {
    const std::size_t n_parts = std::clamp<std::size_t>(n_waiting / contacts_per_part, 1,
                                                        std::min(crew_.size(), max_parts));
    while (all_parts_.size() < n_parts) {
        all_parts_.push_back(std::make_unique<SearchPart>(state_, search_, all_parts_.size()));
    }
    for (std::size_t i = n_parts; i < parts_.size(); ++i) {
        all_parts_[i % n_parts]->take_over(*all_parts_[i]);
    }
    parts_ = SearchParts(all_parts_).first(n_parts);
    search_.n_parts = n_parts;
}

void FirstPassageEngine::open_window(bool skip_ahead, double until) {
    if (skip_ahead) {
        search_.horizon = never;
        for (const auto& part : parts_) {
            search_.horizon = std::min(search_.horizon, part->next_contact_time());
        }
    }
    search_.horizon = std::min(search_.horizon + width_, until);
    // Looking at a contact, or closing a case, costs a fraction of handling it.
    for_each_part(total<&SearchPart::n_waiting>() / 8,
                  [](SearchPart& part) { part.open_window(); });
}

std::size_t FirstPassageEngine::exhaust_window() {
    for (std::size_t n_due = 0; (n_due = total<&SearchPart::n_due>()) > 0;) {
        if (total<&SearchPart::n_struck>() > total<&SearchPart::n_standing>() + few_contacts) {
            narrow_window();
        }
        for (const auto& part : parts_) {
            part->send_due_contacts();
        }
        for_each_part(n_due, [this](SearchPart& part) { part.take_round(parts_); });
    }
    return total<&SearchPart::work>();
}

// To the earlier half of its cases.
[[gnu::noinline]] void FirstPassageEngine::narrow_window() {
    std::vector<double> standing;
    for (const auto& part : parts_) {
        part->list_standing_times(standing);
    }
    const auto middle = standing.begin() + std::ssize(standing) / 2;
    std::ranges::nth_element(standing, middle);
    const double horizon = search_.horizon = *middle;
    width_ = std::max(horizon - std::ranges::min(standing), just_after(horizon) - horizon);
    for (const auto& part : parts_) {
        part->narrow_window();
    }
}

void FirstPassageEngine::close_window() {
    const std::size_t n_before = cases_.size();
    const std::size_t n_new = total<&SearchPart::n_standing>();
    if (const Node n_nodes = state_.graph().n_nodes(); n_before + n_new > n_nodes / 8) {
        // Growing step by step would copy them again and again, and unused room costs nothing.
        cases_.reserve(n_nodes);
        recoveries_.reserve(n_nodes);
    }
    cases_.resize(n_before + n_new);
    recoveries_.resize(n_before + n_new);
    std::array<std::size_t, max_parts> places;
    for (std::size_t i = 0, place = n_before; i < parts_.size(); ++i) {
        places[i] = std::exchange(place, place + parts_[i]->n_standing());
    }
    for_each_part(n_new / 4, [&](SearchPart& part) {
        const std::size_t place = places[part.number()];
        part.close_window(cases_.data() + place, recoveries_.data() + place);
    });
}

double FirstPassageEngine::time_of_case_number(std::size_t number) const {
    if (number > cases_.size()) {
        return never;
    }
    std::vector<double> times(cases_.size());
    std::ranges::transform(cases_, times.begin(), &Infection::time);
    const auto nth = times.begin() + static_cast<std::ptrdiff_t>(number - 1);
    std::ranges::nth_element(times, nth);
    return *nth;
}

}  // namespace epinet
