#include "epinet/builders/degree_law.hpp"

#include <algorithm>
#include <functional>

#include "epinet/builders/degree_sequence.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// A law on least..greatest, given by log(P(k + 1) / P(k)).
struct Shape {
    std::uint64_t least;
    std::uint64_t greatest;
    std::function<double(double k)> log_ratio;
};

using Arguments = std::vector<std::string_view>;

double safe_log(double x) { return portable_log(std::clamp(x, 1e-300, 1e300)); }

double parse_mean(std::string_view text, std::uint64_t greatest) {
    const double mean = parse_real("the mean degree", text);
    require(mean >= 0 && mean <= static_cast<double>(greatest),
            "the mean degree must be between 0 and n - 1 = ", greatest, ", got ", mean);
    return mean;
}

Shape constant(std::uint64_t degree, std::uint64_t greatest) {
    require(degree <= greatest, "the degree must be at most n - 1 = ", greatest, ", got ", degree);
    return {degree, degree, nullptr};
}

Shape negative_binomial(double mean, double dispersion, std::uint64_t greatest) {
    require(dispersion > 0, "the dispersion must be above 0, got ", dispersion);
    return {0, greatest, [=](double k) {
                return safe_log((k + dispersion) / (k + 1) * (mean / (mean + dispersion)));
            }};
}

Shape binomial(const Arguments& arguments, std::uint64_t greatest) {
    const std::uint64_t trials = parse_count("the number of trials", arguments[0]);
    const double p = parse_real("p", arguments[1]);
    require_probability("p", p);
    if (p == 1) {
        return constant(trials, greatest);
    }
    const auto n = static_cast<double>(trials);
    require(n * p <= static_cast<double>(greatest),
            "the mean degree must be at most n - 1 = ", greatest, ", got ", n * p);
    return {0, std::min(trials, greatest),
            [=](double k) { return safe_log((n - k) / (k + 1) * (p / (1 - p))); }};
}

Shape truncated_power_law(const Arguments& arguments, std::uint64_t greatest) {
    const double exponent = parse_real("the exponent", arguments[0]);
    require(exponent > 1 && exponent <= 100, "the exponent must be above 1 and at most 100, got ",
            exponent);
    const std::uint64_t low = arguments.size() > 1 ? parse_count("min", arguments[1]) : 1;
    const std::uint64_t high =
        arguments.size() > 2 ? std::min(greatest, parse_count("max", arguments[2])) : greatest;
    require(low >= 1 && low <= high, "the least degree of a power law must be between 1 and ", high,
            ", got ", low);
    return {low, high, [=](double k) { return -exponent * hazard_of(1 / (k + 1)); }};
}

Shape parse_shape(std::string_view text, std::uint64_t greatest) {
    text = text.substr(0, text.find_last_not_of(' ') + 1);
    const std::size_t open = text.find('(');
    if (!text.empty() && text.find_first_not_of(" 0123456789") == std::string_view::npos) {
        return constant(parse_count("degree", text), greatest);
    }
    if (open != std::string_view::npos && text.back() == ')') {
        const std::string name = canonical_name(text.substr(0, open));
        const Arguments arguments = split_arguments(text.substr(open + 1, text.size() - open - 2));
        const std::size_t count = arguments.size();
        if (name == "constant" && count == 1) {
            return constant(parse_count("degree", arguments[0]), greatest);
        }
        if (name == "poisson" && count == 1) {
            const double mean = parse_mean(arguments[0], greatest);
            return {0, greatest, [mean](double k) { return safe_log(mean / (k + 1)); }};
        }
        if (name == "geometric" && count == 1) {
            return negative_binomial(parse_mean(arguments[0], greatest), 1, greatest);
        }
        if (name == "negative-binomial" && count == 2) {
            return negative_binomial(parse_mean(arguments[0], greatest),
                                     parse_real("the dispersion", arguments[1]), greatest);
        }
        if (name == "binomial" && count == 2) {
            return binomial(arguments, greatest);
        }
        if (name == "power-law" && count >= 1 && count <= 3) {
            return truncated_power_law(arguments, greatest);
        }
    }
    reject(
        "degree must be poisson(mean), binomial(trials,p), negative-binomial(mean,dispersion), "
        "geometric(mean), power-law(exponent[,min[,max]]) or constant(k), got '",
        text, "'");
}

}  // namespace

DegreeLaw::DegreeLaw(std::string_view text, std::uint64_t n_nodes)
    : text_(text), n_nodes_(n_nodes) {
    require(n_nodes >= 1, "n must be 1 or more, got 0");
    require_buildable(static_cast<double>(n_nodes), 0);
    const Shape shape = parse_shape(text, n_nodes - 1);
    least_ = static_cast<Node>(shape.least);

    // All these laws have one peak, so the table can end where the tail is too thin to be drawn.
    std::vector<double> log_weights{0};
    double peak = 0;
    for (std::uint64_t k = shape.least; k < shape.greatest && log_weights.back() > peak - 60; ++k) {
        checkpoint_at(k);
        log_weights.push_back(log_weights.back() + shape.log_ratio(static_cast<double>(k)));
        peak = std::max(peak, log_weights.back());
    }
    double total = 0;
    double moment = 0;
    for (const double log_weight : log_weights) {
        const double weight = portable_exp(log_weight - peak);
        moment += weight * static_cast<double>(least_ + cumulative_.size());
        cumulative_.push_back(total += weight);
    }
    const auto n = static_cast<double>(n_nodes);
    require_buildable(n, n * moment / total / 2);
}

Node DegreeLaw::draw_one(Stream& random) const {
    const auto found = std::ranges::lower_bound(cumulative_, random.uniform() * cumulative_.back());
    return least_ + static_cast<Node>(found - cumulative_.begin());
}

Buffer<Node> DegreeLaw::draw_all(Stream& random) const {
    Buffer<Node> degrees(n_nodes_);
    for (std::size_t v = 0; v < n_nodes_; ++v) {
        checkpoint_at(v);
        degrees[v] = draw_one(random);
    }
    return degrees;
}

Buffer<Node> DegreeLaw::sample(std::uint64_t seed) const {
    Stream random(seed, Purpose::degrees);
    return draw_all(random);
}

Buffer<Node> DegreeLaw::sample_possible(std::uint64_t seed) const {
    constexpr int max_samples = 50;
    constexpr int max_redraws = 100'000;
    Stream random(seed, Purpose::degrees);
    for (int samples = 1;; ++samples) {
        Buffer<Node> degrees = draw_all(random);
        std::uint64_t sum = degree_sum(degrees);
        for (int redraws = 0; sum % 2 != 0 && redraws < max_redraws; ++redraws) {
            Node& degree = degrees[random.below(n_nodes_)];
            sum -= degree;
            degree = draw_one(random);
            sum += degree;
        }
        const auto reason = why_impossible(degrees);
        if (!reason) {
            return degrees;
        }
        require(samples < max_samples && sum % 2 == 0, "no simple graph of ", n_nodes_,
                " nodes has the degrees drawn from ", text_, ": ", *reason);
    }
}

}  // namespace epinet
