#include "epinet/random/delay.hpp"

#include <cstddef>
#include <deque>
#include <map>
#include <mutex>
#include <numbers>
#include <utility>

#include "epinet/random/elementary.hpp"
#include "epinet/random/gamma_law.hpp"
#include "epinet/random/interpolant.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

// Within these limits no sum or ratio of waits overflows.
constexpr double least_scale = 1e-100;
constexpr double greatest_scale = 1e100;

double checked_rate(std::string_view name, double rate) {
    require(rate >= 0 && rate < never, name, " must be a finite rate of 0 or more, got ", rate);
    require(rate == 0 || (rate >= least_scale && rate <= greatest_scale), name,
            " must be 0 or between ", least_scale, " and ", greatest_scale, ", got ", rate);
    return rate + 0.0;  // turns -0 into 0
}

double within(const char* name, double value, double least, double greatest) {
    require(value >= least && value <= greatest, name, " must be between ", least, " and ",
            greatest, ", got ", value);
    return value + 0.0;
}

double bounded_exp(double x) { return portable_exp(std::min(x, 700.0)); }
double bounded_log(double x) { return portable_log(std::clamp(x, 1e-300, 1e300)); }

// Half the square of a normal variable has this law.
const GammaLaw& half_square() {
    static const GammaLaw law(0.5);
    return law;
}

double normal_hazard_by(double z) {
    const double both_tails = half_square().hazard_by(z * z / 2);
    return z >= 0 ? both_tails + std::numbers::ln2 : hazard_of(portable_exp(-both_tails) / 2);
}

double normal_at(double hazard) {
    if (hazard >= std::numbers::ln2) {
        return std::sqrt(2 * half_square().time_at(hazard - std::numbers::ln2));
    }
    return -std::sqrt(2 * half_square().time_at(-bounded_log(2 * chance_of(hazard))));
}

std::size_t count_up_to(const std::vector<double>& sorted, double value) {
    return static_cast<std::size_t>(std::ranges::upper_bound(sorted, value) - sorted.begin());
}

// At x, the straight line through the points i - 1 and i.
double along(const std::vector<double>& xs, const std::vector<double>& ys, std::size_t i,
             double x) {
    const double share = std::clamp((x - xs[i - 1]) / (xs[i] - xs[i - 1]), 0.0, 1.0);
    return std::min(ys[i - 1] + share * (ys[i] - ys[i - 1]), ys[i]);
}

}  // namespace

Delay Delay::exponential(double rate, std::string_view name) {
    rate = checked_rate(name, rate);
    return {Family::exponential, 1, 1 / rate, rate};
}

Delay Delay::geometric(double chance, std::string_view name) {
    require_probability(name, chance);
    const double hazard = chance == 1 ? never : checked_rate(name, hazard_of(chance));
    return {Family::geometric, 1, 1 / hazard, hazard};
}

Delay Delay::fixed(double time) {
    const double weight = 1;
    return table({&time, 1}, {&weight, 1});
}

Delay Delay::gamma(double shape, double scale) {
    const Delay delay(Family::gamma, within("the shape, (mean / sd)^2,", shape, 0.01, 1e5),
                      within("the scale", scale, least_scale, greatest_scale), 1 / (shape * scale));
    return delay.with_interpolants();
}

Delay Delay::weibull(double shape, double scale) {
    within("the shape", shape, 0.1, 1e5);
    const double mean = scale * bounded_exp(portable_log_gamma(1 + 1 / shape));
    within("the scale", scale, least_scale, greatest_scale);
    return Delay(Family::weibull, shape, scale, 1 / mean).with_interpolants();
}

Delay Delay::lognormal(double mu, double sigma) {
    within("mu", mu, -200, 200);
    within("sigma", sigma, 1e-6, 10);
    return Delay(Family::lognormal, sigma, bounded_exp(mu), bounded_exp(-mu - sigma * sigma / 2))
        .with_interpolants();
}

Delay Delay::table(std::span<const double> times, std::span<const double> weights) {
    require(times.size() == weights.size(), "a table needs one weight for each time");
    std::map<double, double> merged;
    for (std::size_t i = 0; i < times.size(); ++i) {
        const double time = within("a time", times[i], 0, greatest_scale);
        if (within("a probability or count", weights[i], 0, greatest_scale) > 0) {
            merged[time] += weights[i];
        }
    }
    require(!merged.empty(), "a table needs a time whose probability is above 0");
    Knots knots;
    double total = 0;
    for (const auto& [time, weight] : merged) {
        knots.times.push_back(time);
        knots.cumulative.push_back(total += weight);
    }
    for (double& share : knots.cumulative) {
        share /= total;
    }
    return through(Family::table, std::move(knots));
}

Delay Delay::piecewise(std::span<const double> times, std::span<const double> cumulative) {
    require(times.size() == cumulative.size() && times.size() >= 2 && cumulative.front() == 0 &&
                cumulative.back() == 1,
            "the cumulative probabilities must run from 0 to 1");
    for (std::size_t i = 0; i < times.size(); ++i) {
        within("a time", times[i], 0, greatest_scale);
        require(i == 0 || (times[i] > times[i - 1] && cumulative[i] >= cumulative[i - 1]),
                "the times must rise and their probabilities must not fall, but do at ", times[i]);
    }
    return through(Family::piecewise,
                   {{times.begin(), times.end()}, {cumulative.begin(), cumulative.end()}, {}});
}

Delay Delay::through(Family family, Knots knots) {
    double mean = 0;
    for (std::size_t i = 0; i < knots.times.size(); ++i) {
        knots.hazards.push_back(hazard_of(knots.cumulative[i]));
        const double start = knots.times[family == Family::table || i == 0 ? i : i - 1];
        mean += (start + knots.times[i]) / 2 *
                (knots.cumulative[i] - (i == 0 ? 0 : knots.cumulative[i - 1]));
    }
    Delay delay(family, 1, 1, 1 / mean);
    delay.knots_ = std::make_shared<const Knots>(std::move(knots));
    return delay;
}

// They take a millisecond to fit, and a model is checked and built several times from its text.
Delay Delay::with_interpolants() const {
    constexpr std::size_t most_kept = 64;
    static std::mutex mutex;
    static std::deque<Delay> recent;
    const std::scoped_lock lock(mutex);
    const auto found = std::ranges::find_if(recent, [&](const Delay& one) {
        return one.family_ == family_ && one.shape_ == shape_ && one.scale_ == scale_ &&
               one.rate_ == rate_;
    });
    if (found != recent.end()) {
        return *found;
    }
    recent.push_front(with_new_interpolants());
    if (recent.size() > most_kept) {
        recent.pop_back();
    }
    return recent.front();
}

// They cover all but one draw in 16,000.
Delay Delay::with_new_interpolants() const {
    constexpr double least_hazard = 0x1p-14;
    constexpr double greatest_hazard = 15;
    const double latest = time_at(greatest_hazard);
    const double earliest = std::max(time_at(least_hazard), latest * 0x1p-24);
    Delay quick = *this;
    quick.quick_time_ = std::make_shared<const Interpolant>(
        [this](double hazard) { return time_at(hazard); }, least_hazard, greatest_hazard);
    quick.quick_hazard_ = std::make_shared<const Interpolant>(
        [this](double time) { return hazard_by(time); }, earliest, latest);
    return quick;
}

Delay Delay::shifted(double by) const {
    if (within("the shift", by, 0, greatest_scale) == 0) {
        return *this;
    }
    require(family_ != Family::geometric && !knots_, "this distribution cannot be shifted");
    Delay later = is_memoryless() ? weibull(1, scale_) : *this;
    later.shift_ += by;
    later.rate_ = 1 / (1 / rate_ + by);
    return later;
}

double Delay::unshifted_hazard_by(double time) const {
    if (knots_) {
        const auto& [times, cumulative, hazards] = *knots_;
        const std::size_t passed = count_up_to(times, time);
        if (passed == 0) {
            return 0;
        }
        return family_ == Family::table || passed == times.size()
                   ? hazards[passed - 1]
                   : hazard_of(along(times, cumulative, passed, time));
    }
    if (const double hazard = quick_hazard_ ? (*quick_hazard_)(time) : -1; hazard >= 0) {
        return hazard;
    }
    if (time == 0 || time == never) {
        return time;
    }
    if (family_ == Family::gamma) {
        return GammaLaw(shape_).hazard_by(time / scale_);
    }
    const double log_time = bounded_log(time / scale_);
    return family_ == Family::weibull ? bounded_exp(shape_ * log_time)
                                      : normal_hazard_by(log_time / shape_);
}

double Delay::unshifted_time_at(double hazard) const {
    if (knots_) {
        const auto& [times, cumulative, hazards] = *knots_;
        const std::size_t next = count_up_to(hazards, std::min(hazard, 1e300));
        return family_ == Family::table ? times[next]
                                        : along(cumulative, times, next, chance_of(hazard));
    }
    if (const double time = quick_time_ ? (*quick_time_)(hazard) : -1; time >= 0) {
        return time;
    }
    if (family_ == Family::gamma) {
        return scale_ * GammaLaw(shape_).time_at(hazard);
    }
    return scale_ * bounded_exp(family_ == Family::weibull ? bounded_log(hazard) / shape_
                                                           : shape_ * normal_at(hazard));
}

}  // namespace epinet
