#include "epinet/builders/spec.hpp"

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "epinet/builders/barabasi_albert.hpp"
#include "epinet/builders/configuration.hpp"
#include "epinet/builders/degree_law.hpp"
#include "epinet/builders/erdos_renyi.hpp"
#include "epinet/builders/households.hpp"
#include "epinet/builders/lattice_like.hpp"
#include "epinet/builders/power_law.hpp"
#include "epinet/builders/rewire.hpp"
#include "epinet/builders/torus.hpp"
#include "epinet/builders/watts_strogatz.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"

namespace epinet {
namespace {

DegreeLaw degree_law(const Settings& s) { return {s.text("degree"), s.count("n")}; }

bool is_set(const Settings& s, const char* key) {
    const std::string word = s.word(key, "false");
    require(word == "true" || word == "false", key, " must be true or false, got '", word, "'");
    return word == "true";
}

BuiltGraph build_households(const Settings& s, std::uint64_t seed) {
    Population population;
    population.employment = s.real("employment", population.employment);
    population.mean_workplace_size = s.real("mean-workplace-size", population.mean_workplace_size);
    population.commute = s.real("commute", population.commute);
    const bool has_schools = is_set(s, "schools");
    require(has_schools || !s.has("class-size"), "class-size needs schools=true");
    if (has_schools) {
        population.class_size = s.has("class-size") ? s.count("class-size") : usual_class_size;
        require(population.class_size >= 1, "class-size must be 1 or more, got 0");
    }
    WorkGroups groups{.shuffled = is_set(s, "shuffle-workplaces")};
    groups.group_size = s.has("group-size") ? s.count("group-size") : groups.group_size;
    return households(s.count("n"), population, groups, seed);
}

struct Family {
    std::string name;
    std::vector<std::string> required;
    std::vector<std::string> optional;
    BuiltGraph (*build)(const Settings&, std::uint64_t seed);
};

const std::vector<Family>& families() {
    static const std::vector<Family> table{
        {"torus",
         {"side", "dim"},
         {},
         [](const Settings& s, std::uint64_t) { return torus(s.count("side"), s.count("dim")); }},
        {"erdos-renyi",
         {"n", "mean-degree"},
         {},
         [](const Settings& s, std::uint64_t seed) {
             return BuiltGraph{erdos_renyi(s.count("n"), s.real("mean-degree"), seed)};
         }},
        {"configuration",
         {"n", "degree"},
         {},
         [](const Settings& s, std::uint64_t seed) {
             return BuiltGraph{configuration(degree_law(s).sample_possible(seed), seed)};
         }},
        {"random-regular",
         {"n", "degree"},
         {},
         [](const Settings& s, std::uint64_t seed) {
             return BuiltGraph{random_regular(s.count("n"), s.count("degree"), seed)};
         }},
        {"lattice-like",
         {"n", "degree"},
         {"order"},
         [](const Settings& s, std::uint64_t seed) {
             const LinkOrder order = parse_link_order(s.word("order", "index"));
             const Buffer<Node> degrees = degree_law(s).sample(seed);
             return lattice_like(degrees, random_positions(degrees.size(), seed), order);
         }},
        {"watts-strogatz",
         {"n", "degree", "p"},
         {},
         [](const Settings& s, std::uint64_t seed) {
             return watts_strogatz(s.count("n"), s.count("degree"), s.real("p"), seed);
         }},
        {"barabasi-albert",
         {"n", "m"},
         {},
         [](const Settings& s, std::uint64_t seed) {
             return BuiltGraph{barabasi_albert(s.count("n"), s.count("m"), seed)};
         }},
        {"power-law",
         {"n", "exponent"},
         {"min-weight"},
         [](const Settings& s, std::uint64_t seed) {
             return BuiltGraph{
                 power_law(s.count("n"), s.real("exponent"), s.real("min-weight", 1), seed)};
         }},
        {"households",
         {"n"},
         {"employment", "mean-workplace-size", "commute", "group-size", "shuffle-workplaces",
          "schools", "class-size"},
         build_households},
        {"complete",
         {"n"},
         {},
         [](const Settings& s, std::uint64_t) {
             return BuiltGraph{Graph::complete(s.count("n"))};
         }},
    };
    return table;
}

std::string join(const std::vector<std::string>& names) {
    std::string text;
    for (const std::string& name : names) {
        text += (text.empty() ? "" : ", ") + name;
    }
    return text;
}

const Family& family_named(const std::string& name) {
    std::vector<std::string> names;
    for (const Family& family : families()) {
        if (family.name == name) {
            return family;
        }
        names.push_back(family.name);
    }
    reject("the graph family must be one of ", join(names), ", got '", name, "'");
}

void require_fitting(const Settings& settings, const Family& family) {
    const std::vector<std::string> allowed = spec_keys(family.name);
    for (const auto& [key, value] : settings.all()) {
        require(std::ranges::count(allowed, key) > 0, family.name, " takes ", join(allowed),
                ", got '", key, "'");
    }
    for (const std::string& key : family.required) {
        require(settings.has(key), family.name, " needs ", join(family.required), ", but ", key,
                " is missing");
    }
}

}  // namespace

bool looks_like_spec(std::string_view text) {
    const std::size_t colon = text.find(':');
    const std::string name = canonical_name(text.substr(0, colon));
    return std::ranges::count(families(), name, &Family::name) > 0 ||
           (colon != std::string_view::npos && text.find('=', colon) != std::string_view::npos &&
            text.find_first_of("/\\") == std::string_view::npos);
}

std::vector<std::string> spec_keys(std::string_view spec) {
    const Family& family = family_named(canonical_name(spec.substr(0, spec.find(':'))));
    std::vector<std::string> keys = family.required;
    keys.insert(keys.end(), family.optional.begin(), family.optional.end());
    keys.emplace_back("rewire");
    return keys;
}

BuiltGraph from_spec(std::string_view spec, std::uint64_t seed) {
    const std::size_t colon = spec.find(':');
    const Family& family = family_named(canonical_name(spec.substr(0, colon)));
    const Settings settings(colon == std::string_view::npos ? "" : spec.substr(colon + 1));
    require_fitting(settings, family);
    const double p = settings.real("rewire", 0);
    require_probability("rewire", p);

    BuiltGraph built = family.build(settings, seed);
    if (p > 0 && built.graph.layers() != nullptr) {
        built.notes.emplace_back(layers_dropped);
    }
    built.graph = rewire(built.graph, p, seed);
    return built;
}

}  // namespace epinet
