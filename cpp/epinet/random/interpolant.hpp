// A costly, smooth, positive function as polynomials, eight to each doubling of its argument. Each
// is tried against the function, and kept only if it is as good to 1e-11. So nothing is coarsened.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

namespace epinet {

class Interpolant {
public:
    Interpolant(const std::function<double(double)>& function, double from, double to) {
        first_ = piece_of(from);
        for (std::uint64_t piece = first_; piece <= piece_of(to); ++piece) {
            const auto start = std::bit_cast<double>(piece << place_bits);
            const double width = std::bit_cast<double>((piece + 1) << place_bits) - start;
            pieces_.push_back(fit([&](double place) { return function(start + place * width); }));
        }
    }

    // NaN where the function itself must be asked.
    double operator()(double x) const {
        const std::uint64_t index = piece_of(x) - first_;
        if (index >= pieces_.size()) {
            return unknown;
        }
        const auto bits = std::bit_cast<std::uint64_t>(x) % (std::uint64_t{1} << place_bits);
        return evaluate(pieces_[index], static_cast<double>(static_cast<std::int64_t>(bits)) /
                                            (std::uint64_t{1} << place_bits));
    }

private:
    using Terms = std::array<double, 12>;
    static constexpr int place_bits = 49;
    static constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

    // Within a piece, from 0 to 1. Like Chebyshev's points, they crowd towards the ends.
    static constexpr Terms places = [] {
        Terms points{};
        for (std::size_t j = 0; j < points.size(); ++j) {
            const double even = (static_cast<double>(j) + 0.5) / points.size();
            points[j] = even * even * (3 - 2 * even);
        }
        return points;
    }();

    static std::uint64_t piece_of(double x) {
        return std::bit_cast<std::uint64_t>(x) >> place_bits;
    }

    // By Newton's divided differences.
    static Terms fit(const std::function<double(double)>& function) {
        Terms terms = places;
        for (double& term : terms) {
            term = function(term);
        }
        for (std::size_t order = 1; order < terms.size(); ++order) {
            for (std::size_t j = terms.size() - 1; j >= order; --j) {
                terms[j] = (terms[j] - terms[j - 1]) / (places[j] - places[j - order]);
            }
        }
        for (const double place : {0.0, 0.5, 1.0}) {
            if (!(std::abs(evaluate(terms, place) / function(place) - 1) < 1e-11)) {
                return {unknown};
            }
        }
        return terms;
    }

    // In three parts, which the processor works on at once.
    static double evaluate(const Terms& terms, double place) {
        std::array<double, 3> sums{};
        std::array<double, 3> bases{1, 1, 1};
#pragma GCC unroll 12
        for (std::size_t j = 0; j < places.size(); ++j) {
            sums[j / 4] += terms[j] * bases[j / 4];
            bases[j / 4] *= place - places[j];
        }
        return sums[0] + bases[0] * (sums[1] + bases[1] * sums[2]);
    }

    std::uint64_t first_ = 0;
    std::vector<Terms> pieces_;
};

}  // namespace epinet
