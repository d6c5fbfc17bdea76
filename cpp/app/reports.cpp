#include "reports.hpp"

#include <algorithm>
#include <array>
#include <iomanip>
#include <tuple>

#include "epinet/engines/outbreak.hpp"
#include "epinet/runtime/parallel.hpp"
#include "epinet/runtime/require.hpp"
#include "table.hpp"

namespace epinet::app {
namespace {

constexpr int json_format = 1;

std::vector<std::string_view> columns_of(Report report, const Model& model) {
    switch (report) {
        case Report::summary:
            return {"run", "final_size", "duration"};
        case Report::curves:
            if (model.has_latency()) {
                return {"run", "t", "S", "E", "I", "R", "cases"};
            }
            return {"run", "t", "S", "I", "R", "cases"};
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
    const Graph& graph = scenario.graph();
    return concat(R"("format": )", json_format, R"(, "version": ")" EPINET_VERSION R"(", "seed": )",
                  scenario.conditions().seed, R"(, "model": {)", model,
                  R"(}, "graph": {"n_nodes": )", graph.n_nodes(), R"(, "n_edges": )",
                  graph.n_edges(), R"(, "fingerprint": ")", std::hex, std::setfill('0'),
                  std::setw(16), graph.fingerprint(), "\"}");
}

class Reporter {
public:
    Reporter(const Options& options, const Scenario& scenario, const Labels& labels)
        : options_(options),
          scenario_(scenario),
          labels_(labels),
          table_(columns_of(options.report, scenario.model()), options.json) {}

    [[nodiscard]] const Table& table() const { return table_; }

    // About a million rows at most, but enough runs to keep the threads busy.
    [[nodiscard]] std::uint64_t portion() const {
        if (options_.report == Report::nodes) {
            return unlimited;
        }
        const std::uint64_t n_nodes = scenario_.graph().n_nodes();
        const std::uint64_t n_events = scenario_.model().is_recurrent() ? unlimited : 2 * n_nodes;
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
                const Outbreak outbreak = simulate(scenario_, runs.first + k);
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
        for (std::uint64_t k = 0, cell = 0; k < runs.count; ++k) {
            if (options_.report == Report::summary) {
                table_.add_row(out, runs.first + k, many.final_sizes[k], many.durations[k]);
            }
            for (const double time : options_.times) {
                const std::int64_t s = many.susceptible[cell];
                const std::int64_t i = many.infectious[cell];
                const std::int64_t r = many.recovered[cell];
                const std::int64_t cases = many.cases[cell++];
                if (scenario_.model().has_latency()) {
                    const std::int64_t e = scenario_.graph().n_nodes() - s - i - r;
                    table_.add_row(out, runs.first + k, time, s, e, i, r, cases);
                } else {
                    table_.add_row(out, runs.first + k, time, s, i, r, cases);
                }
            }
        }
        return out;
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
        constexpr std::array<std::string_view, 4> names{"infection", "onset", "recovery", "waning"};
        const std::array stages{&outbreak.infection_times, &outbreak.onset_times,
                                &outbreak.recovery_times, &outbreak.waning_times};
        std::vector<std::tuple<double, std::size_t, Node, Node>> events;
        // In SIS, recovering is all there is to waning.
        const std::size_t n_stages = options_.model.name == "sis" ? 3 : 4;
        for (std::size_t stage = 0; stage < n_stages; ++stage) {
            for (std::size_t i = 0; i < stages[stage]->size(); ++i) {
                if (const double time = (*stages[stage])[i]; time < never) {
                    events.emplace_back(time, stage, outbreak.nodes[i],
                                        stage == 0 ? outbreak.infectors[i] : no_node);
                }
            }
        }
        std::ranges::sort(events);
        std::string out;
        for (const auto& [time, stage, node, infector] : events) {
            table_.add_row(out, run, time, names[stage], NodeCell{labels_, node},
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
