// The cumulative hazard of the gamma law with scale 1, and its inverse. Like the elementary
// functions, they give the same bits on every platform. Probabilities are good to about 1e-10.
#pragma once

namespace epinet {

// For x > 0.
double portable_log_gamma(double x);

class GammaLaw {
public:
    explicit GammaLaw(double shape);

    [[nodiscard]] double hazard_by(double time) const;
    [[nodiscard]] double time_at(double hazard) const;

private:
    // On log scales the hazard is nearly a straight line at both ends, which suits Newton's method.
    struct Point {
        double log_hazard;
        double slope;
    };

    [[nodiscard]] Point at(double log_time) const;

    double shape_;
    double log_gamma_;
    double series_end_;
};

}  // namespace epinet
