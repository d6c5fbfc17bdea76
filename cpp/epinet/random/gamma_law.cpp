#include "epinet/random/gamma_law.hpp"

#include <algorithm>
#include <cmath>

#include "epinet/random/elementary.hpp"

namespace epinet {
namespace {

constexpr double least_value = 1e-300;
constexpr double greatest_value = 1e250;
constexpr double greatest_log = 600;

}  // namespace

double portable_log_gamma(double x) {
    constexpr double log_root_two_pi = 0.91893853320467274;
    double product = 1;
    while (x < 16) {
        product *= x++;
    }
    const double r = 1 / (x * x);
    const double stirling =
        (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r * (1.0 / 1680 - r / 1188)))) / x;
    return (x - 0.5) * portable_log(x) - x + log_root_two_pi + stirling - portable_log(product);
}

GammaLaw::GammaLaw(double shape)
    : shape_(shape),
      log_gamma_(portable_log_gamma(shape)),
      series_end_(shape + 3 * std::sqrt(shape) + 3) {}

GammaLaw::Point GammaLaw::at(double log_time) const {
    const double x = portable_exp(log_time);
    const double log_density = shape_ * log_time - x - log_gamma_;  // per unit of log time
    if (x < series_end_) {
        double sum = 1;
        double term = 1;
        for (int n = 1; term > 1e-16 * sum; ++n) {
            term *= x / (shape_ + n);
            sum += term;
        }
        sum /= shape_;
        if (log_density < -100) {
            return {log_density + portable_log(sum), 1 / sum};
        }
        const double density = portable_exp(log_density);
        const double chance = density * sum;
        const double hazard = hazard_of(chance);
        return {portable_log(hazard), density / ((1 - chance) * hazard)};
    }

    // The upper tail over the density, by Legendre's continued fraction and Lentz's method.
    double b = x + 1 - shape_;
    double c = 1 / least_value;
    double d = 1 / b;
    double tail = d;
    for (double i = 0; std::abs(c * d - 1) > 1e-15;) {
        ++i;
        b += 2;
        d = 1 / (b + i * (shape_ - i) * d);
        c = b + i * (shape_ - i) / c;
        tail *= c * d;
    }
    const double hazard = -(log_density + portable_log(tail));
    return {portable_log(hazard), 1 / (tail * hazard)};
}

double GammaLaw::hazard_by(double time) const {
    if (time <= least_value || time >= greatest_value) {
        return time <= least_value ? 0 : time;
    }
    return portable_exp(at(portable_log(time)).log_hazard);
}

double GammaLaw::time_at(double hazard) const {
    const double log_hazard = portable_log(std::clamp(hazard, least_value, greatest_value));
    double log_time = portable_log(shape_);
    for (int step = 0; step < 100; ++step) {
        const Point point = at(log_time);
        const double miss = point.log_hazard - log_hazard;
        log_time = std::min(log_time - miss / point.slope, greatest_log);
        if (std::abs(miss) < 1e-7) {  // which that step has squared
            break;
        }
    }
    return portable_exp(log_time);
}

}  // namespace epinet
