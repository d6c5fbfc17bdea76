#include "options.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <set>
#include <string_view>

#include "epinet/engines/measures.hpp"
#include "epinet/engines/model_names.hpp"
#include "epinet/runtime/parallel.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"

namespace epinet::app {
namespace {

constexpr std::string_view help = R"help(Usage: epinet-sim GRAPH MODEL [OPTIONS]

Simulates epidemics on a contact network, and writes a table to standard output. For example:
  epinet-sim "erdos-renyi:n=1000,mean-degree=8" --r0 2 --runs 100 --seed 1

GRAPH is a file with a pair of ids on each row (it may be gzipped), - for standard input, or a
network to build, such as "lattice-like:n=1600,degree=poisson(10),rewire=0.05". For a file:
  --columns A,B            Read the ids from these columns, by name or by position from 0.
                           Join the parts of an id with +.
  --header, --no-header    Say whether the first row names the columns.
  --directed               Let the first id of a row infect the second, but not the reverse.
  --undirected             Let every edge transmit both ways.
  --mutual                 Keep only the pairs that are listed both ways.
  --format NAME            Read rows of a time and two ids (contacts), of two ids (edgelist), or of
                           an id and its partners (adjlist or sif). It is usually detected.
  --two-mode keep|off      Say whether the ids are of people and of groups, numbered separately.
  --weight COLUMN          Use this column as weights, which multiply the hazard of transmission.
  --weighted               Use weights, and find their column automatically.
  --combine sum|max|mean   Merge the weights of a pair that is listed with different ones.
  --unweighted             Do not weight a contact list by each pair's number of contacts.
  --text-ids               Keep ids as text even if they are numbers.
  --layer COLUMN           Use this column as the setting in which each pair meets, such as home or
                           work. The weights of a pair in several settings add up.
  --nodes FILE             Read a table with a row for each person. It adds those without contacts,
                           and its other columns, such as age, become attributes.
  --node-columns A,B,...   Name the columns of that table, if it has no header.

A list of contacts is added up into a static network, unless you give one of these:
  --timed                  Transmit only during the contacts, in their order. Rates and periods are
                           then in the file's unit of time, or in days if it has dates.
  --time COLUMN            Take the time at which each contact starts from this column.
  --end COLUMN             Take the time at which it ends from this column.
  --duration LENGTH        Let each contact last this long: a number, a length such as 20s, or a
                           column. 0 makes instants. [default: the step of the recording]
  --dayfirst, --monthfirst Say how to read dates such as 01/02/2020.
  --start TIME|random      Start the outbreaks at this time. [default: the first contact]
  --repeat                 Start the record again whenever it ends.
  --period T               Start it again after this long instead, such as a week.

MODEL is a set of the parameters below. Rates are per unit of time, and you choose the unit.
  --model NAME             Name the model, if its parameters do not settle it. Each model takes:
                             sir            --tau or --r0, and --gamma
                             seir           as for sir, and --sigma
                             si             --model si and --tau
                             sis            --model sis, --tau, --gamma and --t-max
                             sirs           --tau, --gamma, --omega and --t-max
                             reed-frost     --p
                             discrete-sir   --p and --recovery
                             max-bound      --c
  --disease FILE           Read a disease with states of your own from this TOML file, in place of
                           --model. --tau or --r0 replaces its rate of transmission.
  --tau X                  A case transmits to each of its contacts at this rate.
  --r0 X                   Choose the transmission rate that gives this R0 on the network.
  --r0-method NAME         Say what R0 means: the usual formula from the numbers of contacts
                           (degrees), the mean number infected by an index case (index), or the
                           mean number infected by each of its secondary cases (realized).
                           [default: degrees]
  --gamma X                A case recovers at this rate. [default: 1]
  --sigma X                A latent case turns infectious at this rate.
  --omega X                Immunity is lost at this rate.
  --p X                    In one time step, a case infects each contact with this probability.
  --recovery X             After each time step, a case recovers with this probability.
  --c N                    A case makes this many attempts to infect random contacts.
  --susceptibility FILE    Multiply each person's hazard of being infected by a factor. Each row
                           has a label and a factor, and anyone who is left out has 1.
  --infectiousness FILE    Do the same for each person's hazard of infecting others.

In place of --tau, --sigma, --gamma or --omega, you can give a DISTRIBUTION of times to
--transmission-time, --latent-period, --infectious-period or --immune-period. It is a fixed time
such as 5, MEAN,SD for a gamma distribution such as 5,2, or text such as "gamma(mean=5,sd=2)",
"weibull(mean=5,sd=2)", "lognormal(mean=5,sd=2)" or "table(4=0.3,5=0.7)".

Interventions:
  --vaccinate SHARE        Vaccinate this share of people, from 0 to 1, before the outbreak.
  --vaccinated LABEL       Vaccinate this person instead. Repeat it for several.
  --strategy NAME          Choose people at random (random), those with the most contacts (degree),
                           or random contacts of random people (acquaintance). [default: random]
  --efficacy X             A dose makes its recipient immune with this probability. [default: 1]
  --leaky                  Let every dose lower the hazard of infection by the efficacy instead.
  --isolate SHARE          Isolate this share of cases, so that they stop transmitting.
  --isolation-delay DISTRIBUTION
                           Isolate them this long after they turn infectious.
  --change WHEN,WHAT       Change transmission during the outbreak. WHEN is time=T, cases=N, or
                           after=T since the last change. WHAT is factor=X to multiply the
                           original hazard, graph=GRAPH to replace the network, or both in that
                           order. Before graph, layer=NAME or among=ATTRIBUTE:GROUP confines the
                           factor to that layer or group. Repeat it for several changes.
  --vaccination KEY=VALUE,...
                           Vaccinate a group, or over time: coverage=0.8,among=age:65+,start=30,
                           per-day=500. Other keys are strategy, efficacy and leaky. Repeatable.
  --testing KEY=VALUE,...  Test people as they enter a state, on=I,share=0.6,delay=1,isolation=10,
                           or screen them, every=7,sensitivity=0.8,isolation=10. Other keys are
                           detects, layers, start and end. Repeat it for several kinds of test.
  --tracing KEY=VALUE,...  Quarantine the contacts of those who test positive: share=0.8,delay=1,
                           quarantine=14. Other keys are layers, along, start, end and lookback.
                           In all of these, join several states, layers or groups with /.

Running:
  --runs N                 Simulate this many outbreaks. [default: 1]
  --run K                  Start from the run with this number, to see it again. [default: 0]
  --seed N                 Fix the random draws. Without it, a fresh seed is drawn and written to
                           standard error.
  --initial-infected LABEL Make this person an index case. Repeat it for several.
  --n-initial N            Draw this many index cases at random instead. [default: 1]
  --immune LABEL           Make this person immune from the start. Repeat it for several.
  --t-max T                Stop each run at this time.
  --max-cases N            Stop each run at this number of cases.
  --threads N              Use this many threads. The results stay the same. [default: all cores]

Output:
  --report summary         Write run, final_size and duration, with the entries to each state of a
                           --disease, the costs with --testing, and with --timed each run's start
                           and whether the record's end cut it short. This is the default.
  --report curves          Write run, t, the number in each state, and cases, at each of --times.
  --report generations     Write run, generation and cases.
  --report events          Write run, t, event, node and infector.
  --report nodes           Write node, infection_probability and mean_arrival_time.
  --times A,B,START:STOP:STEP
                           Count the compartments at these times, or ranges of times.
  --json                   Write JSON instead of CSV.
  -h, --help               Show this help.
  --version                Show the version.

The exit status is 0, or 2 for a mistake in the flags, or 1 for any other failure.
)help";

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
                                 threading(), ")\n");
    } else if (flag == "--header" || flag == "--no-header") {
        options.reading.header = flag == "--header";
    } else if (flag == "--weighted" || flag == "--unweighted") {
        options.reading.weighted = flag == "--weighted";
    } else if (flag == "--directed" || flag == "--undirected") {
        options.reading.directed = flag == "--directed";
    } else if (flag == "--timed" || flag == "--repeat") {
        made(options.reading.times);
        options.playback.repeats = options.playback.repeats || flag == "--repeat";
    } else if (flag == "--dayfirst" || flag == "--monthfirst") {
        made(options.reading.times).day_first = flag == "--dayfirst";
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
        {"--vaccination",
         [&](auto& v) {
             vaccination_from(o.vaccinations.emplace_back(parse_measure(v)), nullptr).check();
             require(o.vaccinations.back().find("coverage") != nullptr,
                     "--vaccination needs coverage");
         }},
        {"--change",
         [&](auto& v) {
             const Change change = change_from(o.changes.emplace_back(parse_measure(v)), nullptr);
             require(change.time || change.cases || change.after,
                     "a change needs time, cases or after, before any graph, got '", v, "'");
         }},
        {"--testing",
         [&](auto& v) { testing_from(o.testing.emplace_back(parse_measure(v)), nullptr).check(); }},
        {"--tracing",
         [&](auto& v) {
             require(!o.tracing, "--tracing can be given only once");
             tracing_from(o.tracing.emplace(parse_measure(v)), nullptr).check();
         }},
    };
}

std::map<std::string, Setter> contact_setters(Options& o) {
    auto& times = o.reading.times;
    return {
        {"--time", [&](auto& v) { made(times).time_column = v; }},
        {"--end", [&](auto& v) { made(times).end_column = v; }},
        {"--duration", [&](auto& v) { made(times).duration = v; }},
        {"--start",
         [&](auto& v) {
             made(times);
             o.start = v;
         }},
        {"--period",
         [&](auto& v) {
             made(times);
             o.playback.period = parse_real("--period", v);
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
        {"--layer", [&](auto& v) { o.reading.layer_column = v; }},
        {"--nodes", [&](auto& v) { o.reading.node_file = v; }},
        {"--node-columns",
         [&](auto& v) {
             const auto names = split_arguments(v);
             o.reading.node_columns.assign(names.begin(), names.end());
         }},
        {"--combine", [&](auto& v) { o.reading.combine = parse_combine(v); }},
        {"--model", [&](auto& v) { o.model.name = canonical_name(v); }},
        {"--disease", [&](auto& v) { o.model.disease_file = v; }},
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
    setters.merge(contact_setters(o));
    setters.merge(intervention_setters(o));
    return setters;
}

Options read_arguments(std::span<const std::string> arguments) {
    Options options;
    const auto setters = setters_of(options);
    std::set<std::string> given;
    for (std::size_t i = 0; i < arguments.size() && !options.message; ++i) {
        const std::string& argument = arguments[i];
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

Options parse_options(std::span<const std::string> arguments) {
    try {
        return read_arguments(arguments);
    } catch (const std::invalid_argument& mistake) {
        throw UsageError(mistake.what());
    }
}

}  // namespace epinet::app
