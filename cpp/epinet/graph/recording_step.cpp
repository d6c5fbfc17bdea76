#include "epinet/graph/recording_step.hpp"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "epinet/random/keyed.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

constexpr std::size_t step_sample_size = 50000;
constexpr std::size_t telling_gaps = 20;

// The differences between successive times, of those that differ.
struct Gaps {
    std::vector<double> lengths;
    double rounding = 0;

    void add(double earlier, double later) {
        const double own = rounding_at(std::max(std::abs(earlier), std::abs(later)));
        if (later - earlier > own) {
            lengths.push_back(later - earlier);
            rounding = std::max(rounding, own);
        }
    }

    [[nodiscard]] std::size_t count(double length) const {
        return static_cast<std::size_t>(std::ranges::count_if(
            lengths, [&](double other) { return std::abs(other - length) <= rounding; }));
    }

    // The shortest, if it makes up this share. A few may be shorter still, as when a clock was
    // reset.
    std::optional<double> step(double least_share) {
        if (lengths.size() < 2) {
            return std::nullopt;
        }
        const auto low = lengths.begin() + std::ssize(lengths) / 50;
        std::ranges::nth_element(lengths, low);
        const auto n_alike = static_cast<double>(count(*low));
        if (n_alike < std::max(2.0, least_share * static_cast<double>(lengths.size()))) {
            return std::nullopt;
        }
        for (std::int64_t power = 1; power < 1'000'000'000'000'000; power *= 10) {
            const auto scale = static_cast<double>(power);
            const double tidy = std::round(*low * scale) / scale;
            if (tidy > 0 && std::abs(tidy - *low) <= rounding) {
                return tidy;
            }
        }
        return *low;
    }
};

// Of a long list, only among its earliest times, since a sample of them would have wider gaps.
Gaps gaps_of_clock(std::span<const double> times) {
    const std::size_t stride = times.size() / step_sample_size + 1;
    std::vector<double> sample;
    for (std::size_t i = 0; i < times.size(); i += stride) {
        sample.push_back(times[i]);
    }
    const auto keep_distinct = [&] {
        std::ranges::sort(sample);
        sample.erase(std::ranges::unique(sample).begin(), sample.end());
    };
    keep_distinct();
    if (stride > 1) {
        const double last =
            sample[std::min(sample.size() - 1, std::max(sample.size() / stride, telling_gaps))];
        sample.clear();
        for (const double time : times) {
            if (time <= last && (sample.empty() || time != sample.back())) {
                sample.push_back(time);
            }
        }
        keep_distinct();
    }
    Gaps gaps;
    for (std::size_t i = 1; i < sample.size(); ++i) {
        gaps.add(sample[i - 1], sample[i]);
    }
    return gaps;
}

// Of a long list, only for a sample of its pairs.
Gaps gaps_within_pairs(const ContactRecords& records) {
    const Key last_key = ~Key{0} / (records.pairs.size() / step_sample_size + 1);
    std::vector<std::pair<Key, double>> sample;
    for (std::size_t i = 0; i < records.pairs.size(); ++i) {
        const Key key = draw(0, std::uint64_t{records.pairs[i].u} << 32 | records.pairs[i].v);
        if (key <= last_key) {
            sample.emplace_back(key, records.starts[i]);
        }
    }
    std::ranges::sort(sample);
    Gaps gaps;
    for (std::size_t i = 1; i < sample.size(); ++i) {
        if (sample[i - 1].first == sample[i].first) {
            gaps.add(sample[i - 1].second, sample[i].second);
        }
    }
    return gaps;
}

}  // namespace

double recording_step(const ContactRecords& records) {
    constexpr std::string_view advice =
        "; set duration to how long a contact lasts, or to 0 if contacts are instants, as "
        "movements and messages are";
    Gaps within_pairs = gaps_within_pairs(records);
    const std::optional<double> of_clock = gaps_of_clock(records.starts).step(0.5);
    const bool do_pairs_tell = within_pairs.lengths.size() >= telling_gaps;
    const std::optional<double> of_pairs = do_pairs_tell ? within_pairs.step(0.2) : std::nullopt;
    if (of_clock && of_pairs) {
        require(std::abs(*of_clock - *of_pairs) <= 1e-6 * *of_pairs + within_pairs.rounding,
                "the times go in steps of ", length_text(*of_clock, records.are_dated),
                ", but a pair comes again after ", length_text(*of_pairs, records.are_dated),
                advice);
    }
    // Phones that each scan every few minutes may fill every second between them.
    require(of_pairs || (of_clock && (!do_pairs_tell || within_pairs.count(*of_clock) > 0)),
            "the times show no regular step that could be the length of a contact", advice);
    return of_pairs.value_or(of_clock.value_or(0));
}

double usual_gap(std::span<const double> times) {
    Gaps gaps = gaps_of_clock(times);
    double total = 0;
    for (const double length : gaps.lengths) {
        total += length;
    }
    return gaps.step(0.5).value_or(total > 0 ? total / static_cast<double>(gaps.lengths.size())
                                             : 0);
}

std::string length_text(double length, bool is_in_seconds) {
    if (std::isinf(length)) {
        return "for ever";
    }
    if (!is_in_seconds) {
        return concat(length);
    }
    for (const auto& [unit, name] :
         {std::pair(seconds_per_day, length == seconds_per_day ? " day" : " days"),
          std::pair(3600.0, " h"), std::pair(60.0, " min")}) {
        if (length >= unit && std::fmod(length, unit) == 0) {
            return concat(length / unit, name);
        }
    }
    return concat(length, " s");
}

}  // namespace epinet
