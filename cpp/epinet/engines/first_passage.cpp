#include "epinet/engines/first_passage.hpp"

#include <algorithm>
#include <vector>

#include "epinet/engines/coins.hpp"

namespace epinet {
namespace {

// Opening a window costs a pass over the waiting contacts, and a wide one expands cases twice.
// Aiming for about as much work per window as there are contacts waiting keeps both costs small.
constexpr double work_per_waiting_contact = 1.5;
constexpr std::size_t few_contacts = 64;

}  // namespace

FirstPassageEngine::FirstPassageEngine(const Scenario& scenario)
    : scenario_(scenario),
      sampler_(scenario),
      final_(scenario.immune_set()),
      open_numbers_(Buffer<Node>::zeros(scenario.graph().n_nodes())) {
    const Model& model = scenario.model();
    const double branching = std::max(scenario.graph().mean_excess_degree(), 1.0);
    first_width_ = 1 / (model.transmission_hazard() * branching + model.recovery_hazard());
    max_width_ = 1 / (model.transmission_hazard() + model.recovery_hazard());
}

void FirstPassageEngine::run(std::uint64_t run) {
    const Conditions& conditions = scenario_.conditions();
    start(run);
    for (bool idle = true;;) {
        if (cases_.size() >= conditions.max_cases) {
            stop_time_ = time_of_case_number(conditions.max_cases);
            return;
        }
        if (later_.empty() || horizon_ >= conditions.t_max) {
            return;
        }
        const auto waiting = static_cast<double>(std::max(later_.size(), few_contacts));
        open_window(idle || later_.size() < few_contacts);
        const auto work = static_cast<double>(exhaust_window());
        close_window();
        idle = work == 0;
        const double change = work_per_waiting_contact * waiting / (work + 1);
        width_ = std::min(width_ * std::clamp(change, 0.5, 2.0), max_width_);
    }
}

void FirstPassageEngine::start(std::uint64_t run) {
    for (const Case& previous : cases_) {
        final_.erase(previous.node);
    }
    cases_.clear();
    later_.clear();
    key_ = scenario_.run_key(run);
    width_ = first_width_;
    horizon_ = 0;
    stop_time_ = scenario_.conditions().t_max;

    scenario_.draw_index_cases(run, final_, queued_nodes_);
    for (const Node node : queued_nodes_) {
        queued_positions_.push_back(static_cast<Node>(cases_.size()));
        cases_.push_back({0, never, node, no_node});
    }
    n_final_ = cases_.size();
    expand_queued_cases();
}

void FirstPassageEngine::open_window(bool skip_ahead) {
    if (skip_ahead) {
        horizon_ = std::ranges::min(later_, {}, &Contact::time).time;
    }
    horizon_ = std::min(horizon_ + width_, scenario_.conditions().t_max);

    due_.reserve(later_.size());
    dispatch(scenario_.conditions().isa, [this](auto /*isa*/) {
        const double horizon = horizon_;
        Contact* due = due_.data();
        Contact* later = later_.data();
        for (const Contact contact : later_) {
            const std::size_t matters = final_.contains(contact.target) ? 0 : 1;
            const std::size_t is_due = contact.time <= horizon ? 1 : 0;
            *due = *later = contact;
            due += matters & is_due;
            later += matters & ~is_due;
        }
        due_.resize(static_cast<std::size_t>(due - due_.data()));
        later_.resize(static_cast<std::size_t>(later - later_.data()));
    });
}

std::size_t FirstPassageEngine::exhaust_window() {
    std::size_t work = 0;
    while (!due_.empty()) {
        work += due_.size();
        admit_due_contacts();
        work += expand_queued_cases();
    }
    return work;
}

void FirstPassageEngine::admit_due_contacts() {
    constexpr std::size_t ahead = 16;
    const std::size_t n_due = due_.size();
    const std::size_t n_expanded = cases_.size();
    for (std::size_t i = 0; i < n_due; ++i) {
        checkpoint_at(i);
        prefetch(&open_numbers_[due_[std::min(i + ahead, n_due - 1)].target]);
        const Contact& contact = due_[i];
        Node& number = open_numbers_[contact.target];
        if (number == 0) {
            cases_.push_back({contact.time, never, contact.target, contact.source});
            number = static_cast<Node>(cases_.size());
        } else {
            const bool earlier = contact.time < cases_[number - 1].infected;
            reconsider(contact, number - 1);
            if (!earlier || number > n_expanded) {
                continue;
            }
        }
        queued_nodes_.push_back(contact.target);
        queued_positions_.push_back(number - 1);
    }
    due_.clear();
}

void FirstPassageEngine::reconsider(const Contact& contact, Node position) {
    Case& known = cases_[position];
    // In discrete time several cases may reach a node in one step. Each is equally likely to count
    // as its infector.
    const auto rank = [&](Node source) {
        return draw(draw(draw(key_, known.node), counter::tie_break), cases_[source].node);
    };
    if (contact.time < known.infected ||
        (contact.time == known.infected && rank(contact.source) < rank(known.infector))) {
        known.infected = contact.time;
        known.infector = contact.source;
    }
}

std::size_t FirstPassageEngine::expand_queued_cases() {
    std::size_t n_contacts = 0;
    for (std::span<const Node> nodes = queued_nodes_; !nodes.empty();) {
        const Node* positions = queued_positions_.end() - nodes.size();
        nodes = nodes.subspan(sampler_.draw_timed(key_, nodes, final_));
        schedule(positions);
        n_contacts += sampler_.targets().size();
    }
    queued_nodes_.clear();
    queued_positions_.clear();
    return n_contacts;
}

void FirstPassageEngine::schedule(const Node* positions) {
    const std::span<const double> periods = sampler_.periods();
    Case* cases = cases_.data();
    for (std::size_t i = 0; i < periods.size(); ++i) {
        cases[positions[i]].recovered = cases[positions[i]].infected + periods[i];
    }

    const std::span<const Node> targets = sampler_.targets();
    const std::span<const Node> sources = sampler_.sources();
    const std::span<const double> delays = sampler_.delays();
    due_.reserve(due_.size() + targets.size());
    later_.reserve(later_.size() + targets.size());
    Contact* due = due_.end();
    Contact* later = later_.end();
    const double horizon = horizon_;
    for (std::size_t i = 0; i < targets.size(); ++i) {
        const Node source = positions[sources[i]];
        const Contact contact{cases[source].infected + delays[i], targets[i], source};
        const std::size_t is_due = contact.time <= horizon ? 1 : 0;
        *due = *later = contact;
        due += is_due;
        later += 1 - is_due;
    }
    due_.resize(static_cast<std::size_t>(due - due_.data()));
    later_.resize(static_cast<std::size_t>(later - later_.data()));
}

void FirstPassageEngine::close_window() {
    for (const Case& settled : cases().subspan(n_final_)) {
        final_.insert(settled.node);
        open_numbers_[settled.node] = 0;
    }
    n_final_ = cases_.size();
}

double FirstPassageEngine::time_of_case_number(std::size_t number) const {
    std::vector<double> times(cases_.size());
    std::ranges::transform(cases_, times.begin(), &Case::infected);
    const auto nth = times.begin() + static_cast<std::ptrdiff_t>(number - 1);
    std::ranges::nth_element(times, nth);
    return *nth;
}

}  // namespace epinet
