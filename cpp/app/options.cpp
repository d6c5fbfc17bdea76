#include "options.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <set>
#include <string_view>
#include <tuple>

#include "epinet/engines/model_names.hpp"
#include "epinet/runtime/parallel.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"

namespace epinet::app {
namespace {

constexpr std::string_view help = R"(Usage: epinet-sim GRAPH MODEL [OPTIONS]

Simulates epidemics on a network, and writes a table to standard output.

GRAPH is an edge list (it may be gzipped), - for standard input, or a spec such as
"lattice-like:n=1600,degree=poisson(10),rewire=0.05".
  --columns A,B            The id columns, by name or by position from 0. A+B is an id in parts.
  --header, --no-header    Whether the first row names the columns.
  --directed               Each edge leads from the first id to the second. Or --undirected.
  --mutual                 Keep only the links that are stated both ways.
  --format NAME            contacts for rows of "t i j", edgelist, adjlist or sif. Usually detected.
  --two-mode keep|off      Whether the id columns are people and groups, numbered separately.
  --weight COLUMN          Use this column as weights. --weighted finds it.
  --combine sum|max|mean   For a pair that is stated with different weights.
  --unweighted             Do not weight a contact list by its counts.
  --text-ids               Keep ids as text even if they are numbers.

MODEL is one of these. --model NAME says which, where the parameters do not.
  --tau X [--gamma 1]      sir, with a rate per edge and a recovery rate.
  --r0 X [--gamma 1]       sir, with tau set from the degrees.
  --r0-method NAME         What R0 is: the formula from the degrees, the offspring of the index
                           case, or the realized offspring of generation 1. NAME is degrees,
                           index or realized. [degrees]
  --model si --tau X       si.
  --sigma X, and as sir    seir, with the rate of turning infectious.
  --model sis --tau X      sis. It needs --t-max, and so does sirs.
  --omega X --tau X        sirs, with the rate of losing immunity.
  --p X                    reed-frost.
  --p X --recovery X       discrete-sir.
  --c N                    max-bound.
In place of --tau, --sigma, --gamma or --omega, give a LAW to --transmission-time,
--latent-period, --infectious-period or --immune-period. It is a fixed time, or one of
gamma(mean=5,sd=2), weibull(mean=5,sd=2), lognormal(mean=5,sd=2) and table(4=0.3,5=0.7).
  --susceptibility FILE    Rows of a label and a factor on its hazard. Other nodes have 1.
  --infectiousness FILE

Interventions:
  --vaccinate SHARE        Before the outbreak. Or name the nodes, with --vaccinated LABEL.
  --strategy NAME          random, degree or acquaintance. [random]
  --efficacy X [--leaky]   The chance of immunity, or the share taken off the hazard. [1]
  --isolate SHARE          This share of cases stops transmitting,
  --isolation-delay LAW    this long after turning infectious.
  --change WHEN,WHAT       WHEN is time=T, cases=N, or after=T since the last change. WHAT is
                           factor=X on the hazard, graph=GRAPH, or both in that order. Repeatable.

Running:
  --runs N                 The number of runs. [1]
  --run K                  The number of the first run. [0]
  --seed N                 The random seed. Without it, a fresh one goes to standard error.
  --initial-infected LABEL An index case. Repeatable.
  --n-initial N            Or the number of random index cases. [1]
  --immune LABEL           An immune node. Repeatable.
  --t-max T                Stop at this time.
  --max-cases N            Stop at this number of cases.
  --threads N              [all cores]

Output:
  --report summary         run, final_size, duration. The default.
  --report curves          run, t, S, E (in seir), I, R, cases, at each of --times.
  --report generations     run, generation, cases.
  --report events          run, t, event, node, infector.
  --report nodes           node, infection_probability, mean_arrival_time.
  --times A,B,START:STOP:STEP
  --json                   JSON instead of CSV.
  -h, --help, --version

The exit status is 0, or 2 for a mistake in the flags, or 1 for any other failure.
)";

Report parse_report(std::string_view name) {
    constexpr std::array<std::string_view, 5> names{"summary", "curves", "generations", "events",
                                                    "nodes"};
    const auto* found = std::ranges::find(names, name);
    require(found != names.end(),
            "--report must be summary, curves, generations, events or nodes, got '", name, "'");
    return static_cast<Report>(found - names.begin());
}

template <class T>
T& made(std::optional<T>& value) {
    return value ? *value : value.emplace();
}

bool take_flag(Options& options, std::string_view flag) {
    if (flag == "-h" || flag == "--help") {
        options.message = help;
    } else if (flag == "--version") {
        options.message = concat("epinet-sim " EPINET_VERSION " (", name_of(active_isa()), ", ",
                                 has_openmp() ? "OpenMP" : "no OpenMP, so one thread", ")\n");
    } else if (flag == "--header" || flag == "--no-header") {
        options.reading.header = flag == "--header";
    } else if (flag == "--weighted" || flag == "--unweighted") {
        options.reading.weighted = flag == "--weighted";
    } else if (flag == "--directed" || flag == "--undirected") {
        options.reading.directed = flag == "--directed";
    } else if (flag == "--leaky") {
        made(options.conditions.vaccination).leaky = true;
    } else if (flag == "--mutual") {
        options.reading.mutual = true;
    } else if (flag == "--text-ids") {
        options.reading.text_ids = true;
    } else if (flag == "--json") {
        options.json = true;
    } else {
        return false;
    }
    return true;
}

using Setter = std::function<void(const std::string& value)>;

std::map<std::string, Setter> intervention_setters(Options& o) {
    Conditions& c = o.conditions;
    return {
        {"--vaccinate",
         [&](auto& v) { made(c.vaccination).coverage = parse_real("--vaccinate", v); }},
        {"--vaccinated",
         [&](auto& v) {
             made(c.vaccination);
             o.vaccinated.push_back(v);
         }},
        {"--strategy", [&](auto& v) { made(c.vaccination).strategy = parse_strategy(v); }},
        {"--efficacy",
         [&](auto& v) { made(c.vaccination).efficacy = parse_real("--efficacy", v); }},
        {"--isolate", [&](auto& v) { made(c.isolation).share = parse_real("--isolate", v); }},
        {"--isolation-delay",
         [&](auto& v) { made(c.isolation).delay = Delay::parse(v, "--isolation-delay"); }},
        {"--change",
         [&](auto& v) {
             std::tie(c.changes.emplace_back(), o.change_graphs.emplace_back()) = parse_change(v);
         }},
    };
}

std::map<std::string, Setter> setters_of(Options& o) {
    std::map<std::string, Setter> setters{
        {"--columns",
         [&](auto& v) {
             const auto columns = split_arguments(v);
             o.reading.columns.assign(columns.begin(), columns.end());
         }},
        {"--format",
         [&](auto& v) {
             if (v == "adjlist" || v == "sif") {
                 o.reading.partners = v == "sif" ? Partners::after_kind : Partners::rest_of_row;
                 return;
             }
             require(v == "contacts" || v == "edgelist",
                     "--format must be contacts, edgelist, adjlist or sif, got '", v,
                     "'; convert others with 'epinetcore graph FILE --write edges.txt'");
             o.reading.contacts = v == "contacts";
             o.reading.partners = Partners::one;
         }},
        {"--two-mode",
         [&](auto& v) {
             require(
                 v == "keep" || v == "off", "--two-mode must be keep or off, got '", v,
                 "'; project with 'epinetcore graph FILE --two-mode project --write edges.txt'");
             o.reading.two_mode = v == "keep";
         }},
        {"--weight",
         [&](auto& v) {
             o.reading.weighted = true;
             o.reading.weight_column = v;
         }},
        {"--combine", [&](auto& v) { o.reading.combine = parse_combine(v); }},
        {"--model", [&](auto& v) { o.model.name = canonical_name(v); }},
        {"--r0-method", [&](auto& v) { o.model.r0_method = parse_r0_method(v); }},
        {"--c",
         [&](auto& v) {
             o.model.parameters["c"] =
                 static_cast<double>(std::min<std::uint64_t>(parse_count("--c", v), no_node));
         }},
        {"--runs", [&](auto& v) { o.runs.count = parse_count("--runs", v); }},
        {"--run", [&](auto& v) { o.runs.first = parse_count("--run", v); }},
        {"--seed", [&](auto& v) { o.seed = parse_count("--seed", v); }},
        {"--initial-infected", [&](auto& v) { o.initial_infected.push_back(v); }},
        {"--n-initial", [&](auto& v) { o.conditions.n_initial = parse_count("--n-initial", v); }},
        {"--immune", [&](auto& v) { o.immune.push_back(v); }},
        {"--susceptibility", [&](auto& v) { o.susceptibility = v; }},
        {"--infectiousness", [&](auto& v) { o.infectiousness = v; }},
        {"--t-max", [&](auto& v) { o.conditions.t_max = parse_real("--t-max", v); }},
        {"--max-cases", [&](auto& v) { o.conditions.max_cases = parse_count("--max-cases", v); }},
        {"--threads",
         [&](auto& v) {
             const std::uint64_t threads = parse_count("--threads", v);
             require(threads >= 1 && threads <= max_threads, "--threads must be between 1 and ",
                     max_threads, ", got ", v);
             o.runs.threads = static_cast<int>(threads);
         }},
        {"--report", [&](auto& v) { o.report = parse_report(v); }},
        {"--times", [&](auto& v) { o.times = parse_numbers("--times", v); }},
    };
    for (const std::string name : {"tau", "sigma", "gamma", "omega", "r0", "p", "recovery"}) {
        setters["--" + name] = [&o, name](auto& v) {
            o.model.parameters[name] = parse_real("--" + name, v);
        };
    }
    for (const auto& [rate, name] : distributions_by_rate()) {
        setters["--" + canonical_name(name)] = [&o, key = name](auto& v) {
            o.model.distributions[key] = spelt_out_distribution(v);
        };
    }
    setters.merge(intervention_setters(o));
    return setters;
}

Options read_arguments(std::span<char*> arguments) {
    Options options;
    const auto setters = setters_of(options);
    std::set<std::string> given;
    for (std::size_t i = 0; i < arguments.size() && !options.message; ++i) {
        const std::string argument = arguments[i];
        if (argument == "-" || !argument.starts_with('-')) {
            require(options.graph.empty(), "expected one GRAPH, got '", options.graph, "' and '",
                    argument, "'");
            options.graph = argument;
        } else if (!take_flag(options, argument)) {
            const std::size_t equals = argument.find('=');
            const auto setter = setters.find(argument.substr(0, equals));
            require(setter != setters.end(), "there is no option ", argument, "; see --help");
            require(equals != npos || i + 1 < arguments.size(), argument, " needs a value");
            setter->second(equals == npos ? arguments[++i] : argument.substr(equals + 1));
            given.insert(setter->first);
        }
    }
    if (options.message) {
        return options;
    }
    require(!options.graph.empty(), "expected a GRAPH; see --help");
    options.model.settle();
    require(options.runs.count >= 1 && options.runs.count - 1 <= unlimited - options.runs.first,
            "--runs must be 1 or more, and the last run's number below 2^64");
    require(!given.contains("--initial-infected") || !given.contains("--n-initial"),
            "give --initial-infected or --n-initial, not both");
    require(!options.conditions.vaccination ||
                given.contains("--vaccinate") != given.contains("--vaccinated"),
            "vaccination needs one of --vaccinate and --vaccinated");
    require(given.contains("--isolate") == given.contains("--isolation-delay"),
            "--isolate and --isolation-delay go together");
    if (given.contains("--times") && !given.contains("--report")) {
        options.report = Report::curves;
    }
    require((options.report == Report::curves) != options.times.empty(),
            "--report curves and --times go together");
    return options;
}

}  // namespace

Options parse_options(std::span<char*> arguments) {
    try {
        return read_arguments(arguments);
    } catch (const std::invalid_argument& mistake) {
        throw UsageError(mistake.what());
    }
}

}  // namespace epinet::app
