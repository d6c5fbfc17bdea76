#include "reports.hpp"

#include <algorithm>
#include <iomanip>
#include <tuple>

#include "epinet/engines/outbreak.hpp"
#include "epinet/runtime/parallel.hpp"
#include "epinet/runtime/require.hpp"
#include "table.hpp"

namespace epinet::app {
namespace {

constexpr int json_format = 1;

// The summary adds the entries to a disease's states, from the first up to this one.
std::size_t end_of_totals(const Model& model) {
    return model.table() == nullptr ? first_state : model.immune_state();
}

std::vector<std::string> summary_columns(const Scenario& scenario) {
    std::vector<std::string> columns{"run", "final_size", "duration"};
    for (State state = first_state; state < end_of_totals(scenario.model()); ++state) {
        columns.push_back("total_" + scenario.model().state_names()[state]);
    }
    if (!scenario.conditions().testing.empty()) {
        columns.insert(columns.end(),
                       {"doses", "tests", "positives", "isolation_days", "quarantine_days"});
    }
    if (scenario.graph().timing() != nullptr) {
        columns.insert(columns.end(), {"start", "cut_short"});
    }
    return columns;
}

std::vector<std::string> columns_of(Report report, const Scenario& scenario) {
    switch (report) {
        case Report::summary:
            return summary_columns(scenario);
        case Report::curves: {
            std::vector<std::string> columns = scenario.model().state_names();
            columns.resize(scenario.n_states());
            columns.insert(columns.begin(), {"run", "t"});
            columns.emplace_back("cases");
            return columns;
        }
        case Report::nodes:
            return {"node", "infection_probability", "mean_arrival_time"};
        case Report::generations:
            return {"run", "generation", "cases"};
        default:
            return {"run", "t", "event", "node", "infector"};
    }
}

std::string describe(const Options& options, const Scenario& scenario) {
    std::string model = concat(R"("name": ")", options.model.name, '"');
    for (const auto& [name, value] : options.model.parameters) {
        model += concat(", \"", name, "\": ");
        Table::append(model, value);
    }
    for (const auto& [name, text] : options.model.distributions) {
        model += concat(", \"", name, "\": ");
        Table({}, true).append(model, std::string_view(text));
    }
    if (!options.model.disease_file.empty()) {
        model += R"(, "file": )";
        Table({}, true).append(model, std::string_view(options.model.disease_file));
    }
    const Graph& graph = scenario.graph();
    return concat(
        R"("format": )", json_format, R"(, "version": ")" EPINET_VERSION R"(", "seed": )",
        scenario.conditions().seed, R"(, "model": {)", model, R"(}, "graph": {"n_nodes": )",
        graph.n_nodes(), R"(, "n_edges": )", graph.n_edges(), R"(, "fingerprint": ")", std::hex,
        std::setfill('0'), std::setw(16),
        graph.timing() == nullptr ? graph.fingerprint() : graph.timing()->timeline.fingerprint(),
        "\"}");
}

class Reporter {
public:
    Reporter(const Options& options, const Scenario& scenario, const Labels& labels)
        : options_(options),
          scenario_(scenario),
          labels_(labels),
          table_(columns_of(options.report, scenario), options.json) {}

    [[nodiscard]] const Table& table() const { return table_; }

    // About a million rows at most, but enough runs to keep the threads busy.
    [[nodiscard]] std::uint64_t portion() const {
        if (options_.report == Report::nodes) {
            return unlimited;
        }
        const std::uint64_t n_nodes = scenario_.graph().n_nodes();
        const std::uint64_t n_events =
            scenario_.model().is_recurrent() ? unlimited : (scenario_.n_states() - 1) * n_nodes;
        const std::uint64_t rows_per_run =
            options_.report == Report::events ? n_events : options_.times.size() + 64;
        const int threads = options_.runs.threads > 0 ? options_.runs.threads : default_threads();
        return std::max<std::uint64_t>((1 << 20) / rows_per_run, threads);
    }

    [[nodiscard]] std::vector<std::string> rows(Runs runs) const {
        if (options_.report == Report::summary || options_.report == Report::curves) {
            return {ensemble_rows(runs)};
        }
        if (options_.report == Report::nodes) {
            return {node_rows(runs)};
        }
        std::vector<std::string> texts(runs.count);
        parallel_for(runs.count, runs.threads, [&]() -> Task {
            return [&](std::uint64_t k) {
                const Outbreak outbreak =
                    simulate(scenario_, runs.first + k, threads_for_each(runs));
                texts[k] = options_.report == Report::events
                               ? event_rows(runs.first + k, outbreak)
                               : generation_rows(runs.first + k, outbreak);
            };
        });
        return texts;
    }

private:
    [[nodiscard]] std::string ensemble_rows(Runs runs) const {
        const Ensemble many = run_ensemble(scenario_, runs, options_.times);
        std::string out;
        std::vector<std::int64_t> counts(scenario_.n_states());
        for (std::uint64_t k = 0, cell = 0; k < runs.count; ++k) {
            if (options_.report == Report::summary) {
                add_summary_row(out, many, runs.first, k);
            }
            for (const double time : options_.times) {
                for (std::size_t state = 0; state < counts.size(); ++state) {
                    counts[state] = many.counts[state * many.cases.size() + cell];
                }
                table_.add_row(out, runs.first + k, time, counts, many.cases[cell++]);
            }
        }
        return out;
    }

    void add_summary_row(std::string& out, const Ensemble& many, std::uint64_t first,
                         std::uint64_t k) const {
        std::vector<std::int64_t> counts;
        for (State state = first_state; state < end_of_totals(scenario_.model()); ++state) {
            counts.push_back(many.totals[state * many.final_sizes.size() + k]);
        }
        std::vector<std::optional<double>> days;
        if (!scenario_.conditions().testing.empty()) {
            const auto [doses, tests, positives, isolated, quarantined] = many.costs[k];
            for (const double count : {doses, tests, positives}) {
                counts.push_back(static_cast<std::int64_t>(count));
            }
            days = {isolated < never ? std::optional(isolated) : std::nullopt, quarantined};
        }
        std::vector<int> cut_short;
        if (!many.starts.empty()) {
            days.emplace_back(many.starts[k]);
            cut_short.push_back(many.cut_short[k]);
        }
        table_.add_row(out, first + k, many.final_sizes[k], many.durations[k], counts, days,
                       cut_short);
    }

    [[nodiscard]] std::string node_rows(Runs runs) const {
        const Ensemble many = run_ensemble(scenario_, runs, {}, true);
        std::string out;
        for (Node v = 0; v < scenario_.graph().n_nodes(); ++v) {
            const double arrival = many.mean_arrival_time[v];
            table_.add_row(out, NodeCell{labels_, v}, many.infection_probability[v],
                           arrival < never ? std::optional(arrival) : std::nullopt);
        }
        return out;
    }

    [[nodiscard]] std::string generation_rows(std::uint64_t run, const Outbreak& outbreak) const {
        std::vector<Node> sizes(std::ranges::max(outbreak.generations) + 1);
        for (const Node generation : outbreak.generations) {
            ++sizes[generation];
        }
        std::string out;
        for (std::size_t generation = 0; generation < sizes.size(); ++generation) {
            table_.add_row(out, run, generation, sizes[generation]);
        }
        return out;
    }

    // At one time, infections come before recoveries, so every infector is still infectious.
    [[nodiscard]] std::string event_rows(std::uint64_t run, const Outbreak& outbreak) const {
        std::vector<std::tuple<double, std::size_t, Node, Node, std::string_view>> events;
        const auto add = [&](const Buffer<double>& times, std::size_t order,
                             std::string_view name) {
            for (std::size_t i = 0; i < times.size(); ++i) {
                if (times[i] < never) {
                    events.emplace_back(times[i], order, outbreak.nodes[i],
                                        order == 0 ? outbreak.infectors[i] : no_node, name);
                }
            }
        };
        const Model& model = scenario_.model();
        add(outbreak.infection_times, 0, "infection");
        if (model.table() == nullptr) {
            add(outbreak.onset_times, 1, "onset");
            add(outbreak.recovery_times, 2, "recovery");
        }
        for (std::size_t i = 1; i < outbreak.stays.size(); ++i) {
            if (const Stay& stay = outbreak.stays[i];
                stay.case_number == outbreak.stays[i - 1].case_number) {
                events.emplace_back(stay.from, i, outbreak.nodes[stay.case_number], no_node,
                                    model.state_names()[stay.state]);
            }
        }
        if (options_.model.name != "sis") {  // in which recovering is all there is to waning
            add(outbreak.waning_times, unlimited, model.table() == nullptr ? "waning" : "S");
        }
        std::ranges::sort(events);
        std::string out;
        for (const auto& [time, order, node, infector, name] : events) {
            table_.add_row(out, run, time, name, NodeCell{labels_, node},
                           NodeCell{labels_, infector});
        }
        return out;
    }

    const Options& options_;
    const Scenario& scenario_;
    const Labels& labels_;
    Table table_;
};

}  // namespace

void write_report(const Options& options, const Scenario& scenario, const Labels& labels,
                  const Sink& sink) {
    const Reporter reporter(options, scenario, labels);
    bool is_first = true;
    for (std::uint64_t done = 0; done < options.runs.count;) {
        const Runs portion{std::min(reporter.portion(), options.runs.count - done),
                           options.runs.first + done, options.runs.threads};
        for (const std::string& rows : reporter.rows(portion)) {
            if (is_first) {
                sink(reporter.table().opening(options.json ? describe(options, scenario) : ""));
            }
            sink(std::exchange(is_first, false) ? reporter.table().as_first(rows) : rows);
        }
        done += portion.count;
    }
    sink(reporter.table().closing());
}

}  // namespace epinet::app
