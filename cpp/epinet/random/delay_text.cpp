// Delays from text, as Python and the command lines both give them.
#include <algorithm>
#include <cmath>
#include <string>

#include "epinet/random/delay.hpp"
#include "epinet/random/elementary.hpp"
#include "epinet/random/gamma_law.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"

namespace epinet {
namespace {

// TIME=VALUE pairs. In a table, a time on its own is one observation.
Delay from_points(const std::string& family, std::string_view arguments) {
    std::vector<double> times;
    std::vector<double> values;
    std::size_t n_bare = 0;
    for (const std::string_view point : split_arguments(arguments)) {
        const std::size_t equals = point.find('=');
        const bool is_bare = equals == std::string_view::npos;
        n_bare += is_bare ? 1 : 0;
        times.push_back(parse_real("a time", point.substr(0, equals)));
        values.push_back(is_bare ? 1 : parse_real("a probability", point.substr(equals + 1)));
    }
    require(n_bare == 0 || (family == "table" && n_bare == times.size()),
            "each point must look like TIME=PROBABILITY");
    return family == "table" ? Delay::table(times, values) : Delay::piecewise(times, values);
}

// `spread` is log(1 + (sd / mean)^2), which falls as the shape rises.
Delay weibull_from_moments(double mean, double spread) {
    const auto spread_at = [](double shape) {
        return portable_log_gamma(1 + 2 / shape) - 2 * portable_log_gamma(1 + 1 / shape);
    };
    double low = 0.1;
    double high = 2000;
    require(spread <= spread_at(low) && spread >= spread_at(high),
            "sd must be between 0.001 and 400 times the mean");
    for (int step = 0; step < 60; ++step) {
        const double middle = std::sqrt(low * high);
        (spread_at(middle) > spread ? low : high) = middle;
    }
    return Delay::weibull(low, mean * portable_exp(-portable_log_gamma(1 + 1 / low)));
}

Delay from_moments(const std::string& family, double mean, double sd) {
    require(mean >= 1e-100 && sd > 0 && sd < 1e100 * mean, "mean and sd must be above 0, got ",
            mean, " and ", sd);
    const double ratio = sd / mean;
    if (family == "gamma") {
        return Delay::gamma(1 / (ratio * ratio), sd * ratio);
    }
    const double spread = portable_log(1 + ratio * ratio);
    return family == "weibull"
               ? weibull_from_moments(mean, spread)
               : Delay::lognormal(portable_log(mean) - spread / 2, std::sqrt(spread));
}

Delay from_parameters(const std::string& family, const Settings& given) {
    const auto are = [&](std::initializer_list<const char*> keys) {
        return given.all().size() == keys.size() + (given.has("shift") ? 1 : 0) &&
               std::ranges::all_of(keys, [&](const char* key) { return given.has(key); });
    };
    if (family == "exponential") {
        require(are({"mean"}) && given.real("mean") > 0, "exponential takes a mean above 0");
        return Delay::exponential(1 / given.real("mean"));
    }
    if (are({"mean", "sd"})) {
        return from_moments(family, given.real("mean"), given.real("sd"));
    }
    if (family == "lognormal") {
        require(are({"mu", "sigma"}), "lognormal takes mean and sd, or mu and sigma");
        return Delay::lognormal(given.real("mu"), given.real("sigma"));
    }
    require(are({"shape", "scale"}), family, " takes mean and sd, or shape and scale");
    return (family == "gamma" ? Delay::gamma : Delay::weibull)(given.real("shape"),
                                                               given.real("scale"));
}

std::string family_of(std::string_view text) {
    std::string family = canonical_name(text.substr(0, text.find('(')));
    std::erase(family, '-');
    return family;
}

Delay from_text(std::string_view text) {
    text = text.substr(0, text.find_last_not_of(' ') + 1);
    const std::size_t open = text.find('(');
    if (open == std::string_view::npos && text.find_first_of("0123456789.-") == 0) {
        return Delay::fixed(parse_real("a fixed time", text));
    }
    const std::string family = family_of(text);
    const bool has_points = family == "table" || family == "cdf";
    require(open != std::string_view::npos && text.ends_with(')') &&
                (has_points || family == "fixed" || family == "exponential" || family == "gamma" ||
                 family == "weibull" || family == "lognormal"),
            "expected a number, or a distribution such as gamma(mean=5,sd=2): fixed, exponential, "
            "gamma, ",
            "weibull, lognormal, table or cdf");
    const std::string_view arguments = text.substr(open + 1, text.size() - open - 2);
    if (has_points) {
        return from_points(family, arguments);
    }
    if (family == "fixed") {
        return Delay::fixed(parse_real("a fixed time", arguments));
    }
    require(arguments.find('=') != std::string_view::npos, "name the parameters, as in ", family,
            family == "exponential" ? "(mean=5)" : "(mean=5,sd=2)");
    const Settings given(arguments);
    return from_parameters(family, given).shifted(given.real("shift", 0));
}

}  // namespace

std::string spelt_out_distribution(std::string_view text) {
    if (text.find('(') != std::string_view::npos || std::ranges::count(text, ',') != 1) {
        return std::string(text);
    }
    std::string bare(text);
    std::erase_if(bare,
                  [](char c) { return std::string_view("{}\"' ").find(c) != std::string::npos; });
    std::ranges::replace(bare, ':', '=');
    if (bare.find('=') == std::string::npos) {
        bare = "mean=" + bare.insert(bare.find(',') + 1, "sd=");
    }
    return "gamma(" + bare + ")";
}

std::pair<std::string, std::map<std::string, double>> distribution_parameters(
    std::string_view text) {
    const std::string family = family_of(text);
    std::map<std::string, double> values;
    if (family != "table" && family != "cdf" && text.find('=') != std::string_view::npos) {
        const std::size_t start = text.find('(') + 1;
        const Settings given(text.substr(start, text.rfind(')') - start));
        for (const auto& [key, value] : given.all()) {
            values[key] = parse_real(key, value);
        }
    }
    return {family, values};
}

Delay Delay::parse(std::string_view text, std::string_view name) {
    try {
        return from_text(spelt_out_distribution(text));
    } catch (const std::invalid_argument& error) {
        const std::size_t end = text.size() > 60 ? text.find(',', 40) : std::string_view::npos;
        reject(name, " '", text.substr(0, end), end < text.size() ? ",...)" : "",
               "': ", error.what());
    }
}

}  // namespace epinet
