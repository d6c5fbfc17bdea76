// The law of a waiting time, held as its cumulative hazard H(t) = -log P(wait > t). A wait is
// drawn by inverting H at a unit exponential. One draw then serves every law, and a weight or a
// leaky vaccine is a factor on H.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "epinet/random/keyed.hpp"

namespace epinet {

inline constexpr double never = std::numeric_limits<double>::infinity();

// No sum of waits this long overflows.
inline constexpr double longest_wait = 1e250;

class Interpolant;

class Delay {
public:
    // A rate of 0 waits for ever. `name` is for the error message.
    static Delay exponential(double rate, std::string_view name = "the rate");
    // Whole steps from 1, each of which ends the wait with this chance.
    static Delay geometric(double chance, std::string_view name = "the chance");
    static Delay fixed(double time);
    static Delay gamma(double shape, double scale);
    static Delay weibull(double shape, double scale);
    // The mean and the standard deviation of the logarithm.
    static Delay lognormal(double mu, double sigma);
    // Only these times, in proportion to their weights.
    static Delay table(std::span<const double> times, std::span<const double> weights);
    // A distribution function of straight lines through these points.
    static Delay piecewise(std::span<const double> times, std::span<const double> cumulative);
    // From text such as "gamma(mean=5,sd=2)".
    static Delay parse(std::string_view text, std::string_view name = "the delay");

    [[nodiscard]] Delay shifted(double by) const;

    [[nodiscard]] bool is_memoryless() const { return family_ <= Family::geometric; }
    [[nodiscard]] bool is_discrete() const { return family_ == Family::geometric; }
    // The constant hazard of a memoryless law, and one over the mean of any other.
    [[nodiscard]] double rate() const { return rate_; }
    // The possible times of a table or a fixed wait, and nothing for the other laws.
    [[nodiscard]] std::span<const double> atoms() const {
        return family_ == Family::table ? std::span(knots_->times) : std::span<const double>();
    }

    // H(time), which includes a wait of exactly that length.
    [[nodiscard]] double hazard_by(double time) const {
        if (!is_memoryless()) {
            return time < shift_ ? 0 : unshifted_hazard_by(time - shift_);
        }
        return rate_ == 0 || time <= 0 ? 0 : rate_ * time;
    }

    // The first time at which H exceeds `hazard`.
    [[nodiscard]] double time_at(double hazard) const {
        if (!is_memoryless()) {
            return shift_ + std::min(unshifted_time_at(hazard), longest_wait);
        }
        return is_discrete() ? std::floor(hazard * scale_) + 1 : hazard * scale_;
    }

    [[nodiscard]] double sample(std::uint64_t random_bits) const {
        return atoms().size() == 1 ? atoms()[0] : time_at(to_exponential(random_bits));
    }

    // The same, given the exponential of those bits.
    [[nodiscard]] double sample_at(double exponential) const {
        return atoms().size() == 1 ? atoms()[0] : time_at(exponential);
    }

    // As hazard_by and time_at, for the hazard that builds up after the time `from`.
    [[nodiscard]] double hazard_between(double from, double to) const {
        if (from == 0 || is_memoryless()) {
            return hazard_by(to - from);
        }
        const double spent = hazard_by(from);
        return to <= from || spent == never ? 0 : std::max(hazard_by(to) - spent, 0.0);
    }
    [[nodiscard]] double time_after(double from, double hazard) const {
        return from == 0 || is_memoryless() ? from + time_at(hazard)
                                            : time_at(hazard_by(from) + hazard);
    }

private:
    enum class Family : std::uint8_t {
        exponential,
        geometric,
        gamma,
        weibull,
        lognormal,
        table,
        piecewise
    };
    struct Knots {
        std::vector<double> times;
        std::vector<double> cumulative;
        std::vector<double> hazards;
    };

    Delay(Family family, double shape, double scale, double rate)
        : family_(family), shape_(shape), scale_(scale), rate_(rate) {}
    static Delay through(Family family, Knots knots);
    [[nodiscard]] Delay with_interpolants() const;
    [[nodiscard]] Delay with_new_interpolants() const;

    [[nodiscard]] double unshifted_hazard_by(double time) const;
    [[nodiscard]] double unshifted_time_at(double hazard) const;

    Family family_;
    double shape_;
    double scale_;
    double rate_;
    double shift_ = 0;
    std::shared_ptr<const Interpolant> quick_hazard_;
    std::shared_ptr<const Interpolant> quick_time_;
    std::shared_ptr<const Knots> knots_;
};

// "5,2", "mean=5,sd=2" and {"mean": 5, "sd": 2} all stand for "gamma(mean=5,sd=2)". Other text
// stays as it is.
std::string spelt_out_distribution(std::string_view text);

// The family and the named parameters of spelt-out text that Delay::parse takes.
std::pair<std::string, std::map<std::string, double>> distribution_parameters(
    std::string_view text);

}  // namespace epinet
