// epinet-sim: the engine as a command, with no Python.
#include <algorithm>
#include <new>
#include <random>
#include <system_error>

#include "epinet/engines/measures.hpp"
#include "epinet/platform/system.hpp"
#include "epinet/runtime/require.hpp"
#include "input.hpp"
#include "options.hpp"
#include "reports.hpp"

namespace epinet::app {
namespace {

void write_to_stdout(std::string_view text) {
    platform::write_all(platform::Output::standard, text);
}

void tell(std::string_view message) {
    try {
        platform::write_all(platform::Output::errors, concat("epinet-sim: ", message, '\n'));
    } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): nowhere is left to say it
    }
}

std::uint64_t fresh_seed() {
    std::random_device device;
    return std::uniform_int_distribution<std::uint64_t>(0, (std::uint64_t{1} << 49) - 1)(device);
}

Conditions conditions_on(const ParsedGraph& loaded, const People& people, const Options& options,
                         std::uint64_t seed) {
    Conditions conditions = options.conditions;
    conditions.seed = seed;
    conditions.index_cases = find_nodes(loaded, options.initial_infected, "--initial-infected");
    conditions.immune = find_nodes(loaded, options.immune, "--immune");
    require(std::ranges::find_first_of(conditions.index_cases, conditions.immune) ==
                conditions.index_cases.end(),
            "a node is named by both --initial-infected and --immune");
    if (conditions.vaccination) {
        conditions.vaccination->nodes = find_nodes(loaded, options.vaccinated, "--vaccinated");
    }
    if (!options.susceptibility.empty()) {
        conditions.susceptibility =
            read_node_factors(options.susceptibility, "susceptibility", loaded);
    }
    if (!options.infectiousness.empty()) {
        conditions.infectiousness =
            read_node_factors(options.infectiousness, "infectiousness", loaded);
    }
    for (const Value& one : options.vaccinations) {
        conditions.vaccinations.push_back(vaccination_from(one, &people));
    }
    for (const Value& one : options.testing) {
        conditions.testing.push_back(testing_from(one, &people));
    }
    if (options.tracing) {
        conditions.tracing = tracing_from(*options.tracing, &people);
    }
    for (const Value& one : options.changes) {
        Change& change = conditions.changes.emplace_back(change_from(one, &people));
        const std::string source = one.find("graph") == nullptr ? "" : one.find("graph")->text;
        if (source == options.graph) {
            change.graph = loaded.graph;
        } else if (!source.empty()) {
            const ParsedGraph other =
                load_graph(source, is_spec(source) ? ReadOptions() : options.reading, seed);
            require_same_nodes(loaded, other, source);
            change.graph = other.graph;
        }
    }
    return conditions;
}

void run(Options options) {
    if (options.message) {
        write_to_stdout(*options.message);
        return;
    }
    const std::uint64_t seed = options.seed ? *options.seed : fresh_seed();
    ParsedGraph loaded = load_graph(options.graph, options.reading, seed);
    if (loaded.times) {
        loaded.graph = played_from(*loaded.times, options.start, options.playback);
    }
    const People people = people_of(loaded);
    const Conditions conditions = conditions_on(loaded, people, options, seed);
    const Scenario scenario(loaded.graph, options.model.build(loaded.graph, people), conditions);
    bool has_begun = false;
    write_report(options, scenario, loaded.labels, [&](std::string_view text) {
        // Only once there is output, so that a mistake stays one line.
        if (!std::exchange(has_begun, true)) {
            for (const std::string& note : loaded.notes) {
                if (note.find("not used") != npos || note.find("taken to last") != npos) {
                    tell(note);
                }
            }
            for (const std::string& remark : options.model.remarks) {
                tell(remark);
            }
            if (!options.seed && !options.json) {
                tell(concat("seed ", seed));
            }
        }
        write_to_stdout(text);
    });
}

int fail(std::string message, int status) {
    std::ranges::replace(message, '\n', ' ');
    tell(message);
    return status;
}

}  // namespace
}  // namespace epinet::app

int main(int argc, char** argv) {
    using namespace epinet::app;
    try {
        run(parse_options(epinet::platform::program_arguments(argc, argv)));
        return 0;
    } catch (const UsageError& mistake) {
        return fail(mistake.what(), 2);
    } catch (const std::system_error& error) {
        // A reader such as `head` has all it wants.
        return error.code() == std::errc::broken_pipe ? 0 : fail(error.what(), 1);
    } catch (const std::bad_alloc&) {
        return fail("out of memory", 1);
    } catch (const std::exception& error) {
        return fail(error.what(), 1);
    }
}
