#include "epinet/engines/reproduction.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "epinet/engines/path_exposure.hpp"
#include "epinet/graph/playback.hpp"
#include "epinet/random/elementary.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/root.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

constexpr double knots_per_fold = 64;

// Integrates over y, the log of the unit exponential from which the period is drawn.
class PeriodQuadrature {
public:
    explicit PeriodQuadrature(const Stages& stages) : stages_(stages) {}

    std::vector<Exposure> rule() {
        for (int start = -36; start < 4; ++start) {
            refine(start, start + 1);
        }
        return rule_;
    }

private:
    using Panel = std::array<Exposure, 4>;

    [[nodiscard]] double hazard_at(double y) const {
        return stages_.transmission.hazard_by(stages_.infectious.time_at(portable_exp(y)));
    }
    static double on_log_scale(double hazard) {
        return portable_log(std::clamp(hazard, 1e-200, 1e200));
    }

    // Gauss-Legendre.
    [[nodiscard]] Panel panel(double start, double end) const {
        constexpr std::array places{-0.8611363115940526, -0.3399810435848563, 0.3399810435848563,
                                    0.8611363115940526};
        constexpr std::array weights{0.3478548451374538, 0.6521451548625461, 0.6521451548625461,
                                     0.3478548451374538};
        Panel points{};
        for (std::size_t i = 0; i < points.size(); ++i) {
            const double half = (end - start) / 2;
            const double y = start + half * (1 + places[i]);
            points[i] = {hazard_at(y), half * weights[i] * portable_exp(y - portable_exp(y))};
        }
        return points;
    }
    static double total(const Panel& points) {
        double sum = 0;
        for (const auto& [hazard, probability] : points) {
            sum += probability * (1 + on_log_scale(hazard));
        }
        return sum;
    }

    void refine(double start, double end) {
        const double middle = (start + end) / 2;
        const Panel whole = panel(start, end);
        const double mass = portable_exp(-portable_exp(start)) - portable_exp(-portable_exp(end));
        const double rise = on_log_scale(hazard_at(end)) - on_log_scale(hazard_at(start));
        const double error = total(panel(start, middle)) + total(panel(middle, end)) - total(whole);
        if (mass > 1e-12 && (rise > 1 || std::abs(error) > 1e-11)) {
            refine(start, middle);
            refine(middle, end);
        } else {
            rule_.insert(rule_.end(), whole.begin(), whole.end());
        }
    }

    const Stages& stages_;
    std::vector<Exposure> rule_;
};

// Without going through the pairs.
Reproduction on_complete_graph(Node n_nodes, Transmissibility& chance, double factor) {
    const double n = n_nodes;
    const double mean = chance(factor);
    double mean_square = 0;
    for (Node v = 0; v < n_nodes; ++v) {
        mean_square += chance.of_node(v, factor) * chance.of_node(v, factor) / n;
    }
    return {mean * (n - 1),
            mean > 0 && n > 2 ? (n * mean * mean - mean_square) * (n - 2) / (mean * (n - 1)) : 0};
}

Reproduction reproduction_at(const Graph& graph, Transmissibility& chance, double factor) {
    const double n_nodes = graph.n_nodes();
    const bool is_mixed = chance.differs_between_people();
    if (is_mixed && graph.is_complete()) {
        return on_complete_graph(graph.n_nodes(), chance, factor);
    }
    if (!graph.is_weighted() && !is_mixed) {
        return {chance(factor) * static_cast<double>(graph.n_arcs()) / n_nodes,
                chance(factor) * graph.mean_excess_degree()};
    }
    std::vector<double> incoming(graph.n_nodes());
    std::vector<double> outgoing(graph.n_nodes());
    double total = 0;
    double two_steps = 0;
    const auto chance_on = [&](Node source, const Node* arc) {
        return arc == nullptr || graph.weight(arc) == 0
                   ? 0
                   : chance.of_node(source, factor * graph.weight(arc));
    };
    for (Node u = 0; u < graph.n_nodes(); ++u) {
        checkpoint_at(u);
        for (const Node& v : graph.neighbours(u)) {
            const double there = chance_on(u, &v);
            outgoing[u] += there;
            incoming[v] += there;
            total += there;
            const Node* back = graph.is_directed() ? graph.find_arc(v, u) : &v;
            two_steps -= there * (graph.is_directed() || is_mixed ? chance_on(v, back) : there);
        }
    }
    for (Node v = 0; v < graph.n_nodes(); ++v) {
        two_steps += incoming[v] * outgoing[v];
    }
    return {total / n_nodes, total > 0 ? std::max(two_steps, 0.0) / total : 0};
}

// `offspring` picks the mean that is to equal `r0`.
template <class Offspring>
double solve_for_tau(double r0, const Model& model, const Graph& graph,
                     const Offspring& offspring) {
    const double gamma = model.recovery_hazard();
    require(gamma > 0,
            model.table() == nullptr ? "gamma must be above 0" : "cases must stop being infectious",
            " for R0 to be defined", model.table() == nullptr ? ", got 0" : "");
    const Model unit_rate = model.with_rate(1);
    Transmissibility chance(unit_rate);
    const double ceiling = offspring(reproduction_at(graph, chance, 1e100 * gamma));
    require(r0 >= 0 && r0 < ceiling, "r0 must be 0 or more and below ",
            std::round(ceiling * 1e4) / 1e4,
            ", which is what these degrees give if every edge transmits, got ", r0);
    const double if_exponential = gamma * r0 / (ceiling - r0);
    if (r0 == 0 || (unit_rate.has_constant_hazards() && !graph.is_weighted())) {
        return if_exponential;
    }
    const auto miss = [&](double log_tau) {
        return offspring(reproduction_at(graph, chance, portable_exp(log_tau))) / r0 - 1;
    };
    const auto root =
        root_near(portable_log(if_exponential / graph.mean_weight()), miss, {2, 120, 1e-12, 200});
    if (!root) {
        reject("no rate of transmission gives this r0");
    }
    return portable_exp(*root);
}

}  // namespace

std::vector<Exposure> exposure_law(const Model& model) {
    if (const StateTable* table = model.table()) {
        require(table->n_kinds() == 1,
                "this formula needs a disease that is the same for everyone");
        return PathExposure(model).law(0);
    }
    const Stages& stages = model.stages();
    if (stages.infectious.rate() == 0) {
        return {{stages.transmission.hazard_by(never), 1}};
    }
    std::vector<Exposure> law;
    double passed = 0;
    for (const double period : stages.infectious.atoms()) {
        const double chance = chance_of(stages.infectious.hazard_by(period));
        law.push_back(
            {stages.transmission.hazard_by(period), chance - std::exchange(passed, chance)});
    }
    if (law.empty()) {
        law = PeriodQuadrature(stages).rule();
    }
    double total = 0;
    for (const Exposure& exposure : law) {
        total += exposure.probability;
    }
    for (Exposure& exposure : law) {
        exposure.probability /= total;
    }
    return law;
}

Transmissibility::Transmissibility(const Model& model) : model_(model) {
    require(model.attempts() == 0,
            "maximum bound has no single transmissibility: it depends on the case's degree");
    if (const StateTable* table = model.table()) {
        paths_ = std::make_shared<PathExposure>(model);
        latest_.resize(table->n_kinds());
        if (table->kinds) {
            kind_shares_.resize(table->n_kinds());
            for (const std::uint32_t kind : *table->kinds) {
                kind_shares_[kind] += 1.0 / static_cast<double>(table->kinds->size());
            }
        }
    } else if (!model.has_constant_hazards()) {
        law_ = exposure_law(model);
    }
}

double Transmissibility::of_kind(std::size_t kind, double factor) {
    Known& known = latest_[kind];
    if (known.factor != factor) {
        known = {factor, paths_->chance(kind, std::min(factor, 1e150))};
    }
    return known.chance;
}

double Transmissibility::of_node(Node v, double factor) {
    return paths_ ? of_kind(model_.table()->kind_of(v), factor) : (*this)(factor);
}

double Transmissibility::at_knot(int knot) {
    const auto [place, is_new] = knots_.try_emplace(knot, 0);
    if (is_new) {
        const double factor = portable_exp(knot / knots_per_fold);
        for (const auto& [hazard, probability] : law_) {
            place->second += probability * chance_of(factor * hazard);
        }
    }
    return place->second;
}

double Transmissibility::operator()(double factor) {
    if (paths_) {
        double mean = kind_shares_.empty() ? of_kind(0, factor) : 0;
        for (std::size_t kind = 0; kind < kind_shares_.size(); ++kind) {
            mean += kind_shares_[kind] * of_kind(kind, factor);
        }
        return mean;
    }
    const auto& latent = model_.stages().latent;
    if (factor == 0 || model_.transmission_hazard() == 0 || (latent && latent->rate() == 0)) {
        return 0;
    }
    factor = std::clamp(factor, 1e-250, 1e200);
    if (law_.empty()) {
        const double hazard = factor * model_.transmission_hazard();
        if (!model_.is_discrete()) {
            return hazard == 0 ? 0 : hazard / (hazard + model_.recovery_hazard());
        }
        return hazard == 0 ? 0 : chance_of(hazard) / chance_of(hazard + model_.recovery_hazard());
    }
    const double place = portable_log(factor) * knots_per_fold;
    const auto knot = static_cast<int>(std::floor(place));
    const double t = place - knot;
    const double cubic =
        t * (t - 1) * ((t + 1) * at_knot(knot + 2) - (t - 2) * at_knot(knot - 1)) / 6 +
        (t + 1) * (t - 2) * ((t - 1) * at_knot(knot) - t * at_knot(knot + 1)) / 2;
    return std::clamp(cubic, 0.0, 1.0);
}

Reproduction reproduction(const Graph& graph, const Model& model) {
    if (graph.timing() != nullptr) {
        return reproduction(averaged_over_time(graph), model);
    }
    Transmissibility chance(model);
    return reproduction_at(graph, chance, 1);
}

double tau_for_r0(double r0, const Model& model, const Graph& graph) {
    if (graph.timing() != nullptr) {
        return tau_for_r0(r0, model, averaged_over_time(graph));
    }
    return solve_for_tau(r0, model, graph,
                         [](Reproduction means) { return means.of_next_generation; });
}

double tau_for_r0(double r0, const Delay& infectious_period, const Graph& graph) {
    return tau_for_r0(r0, Model::continuous({Delay::exponential(1), infectious_period}), graph);
}

double tau_for_index_r0(double r0, const Model& model, const Graph& graph) {
    if (graph.timing() != nullptr) {
        return tau_for_index_r0(r0, model, averaged_over_time(graph));
    }
    const double n_nodes = graph.n_nodes();
    const double share = (n_nodes - graph.n_isolated()) / n_nodes;
    return solve_for_tau(r0, model, graph, [share](Reproduction means) {
        return share > 0 ? means.of_index_case / share : 0;
    });
}

double tau_for_index_r0(double r0, const Delay& infectious_period, const Graph& graph) {
    return tau_for_index_r0(r0, Model::continuous({Delay::exponential(1), infectious_period}),
                            graph);
}

}  // namespace epinet
