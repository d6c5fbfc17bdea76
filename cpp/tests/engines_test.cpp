#include <array>
#include <numeric>
#include <set>

#include "epinet/builders/spec.hpp"
#include "epinet/engines/calendar_queue.hpp"
#include "epinet/engines/disease.hpp"
#include "epinet/engines/ensemble.hpp"
#include "epinet/engines/generation_totals.hpp"
#include "epinet/engines/measures.hpp"
#include "epinet/engines/outbreak.hpp"
#include "epinet/engines/time_grid.hpp"
#include "epinet/graph/weights.hpp"
#include "epinet/runtime/tally.hpp"
#include "support.hpp"

namespace epinet::test {

TEST_CASE("totals by generation are the sums of the runs, in whatever stretches they come") {
    constexpr std::size_t depth = 6;
    constexpr std::uint64_t n_batches = 4;
    const Graph graph = from_spec("households:n=500", 1).graph;
    const Model model = Model::sir(0.8, 1);
    const Scenario scenario(graph, model, {.seed = 5, .skip_isolated = true, .t_max = depth});
    const auto [sizes, lengths] = generation_sizes(scenario, {.count = 101});
    std::vector<double> expected(n_batches * (depth + 1));
    for (std::size_t run = 0, next = 0; run < lengths.size(); ++run) {
        for (std::int64_t generation = 0; generation < lengths[run]; ++generation) {
            expected[run % n_batches * (depth + 1) + generation] +=
                static_cast<double>(sizes[next++]);
        }
    }
    auto found = generation_totals(graph, model, 5, depth, {3, 0, 1}, n_batches).cases;
    const auto rest = generation_totals(graph, model, 5, depth, {98, 3, 3}, n_batches).cases;
    std::ranges::transform(found, rest, found.begin(), std::plus{});
    CHECK(found == expected);
}

TEST_CASE("engines, threads and instruction sets agree on every run") {
    for (const char* spec : {"configuration:n=1500,degree=power-law(2.1)", "torus:side=12,dim=2",
                             "erdos-renyi:n=20,mean-degree=0", "complete:n=300",
                             "erdos-renyi:n=700,mean-degree=600"}) {
        const Graph graph = from_spec(spec, 3).graph;
        for (const Model& model :
             {Model::sir(0.6, 1), Model::sir(0.004, 1), Model::si(1), Model::reed_frost(0.6),
              Model::reed_frost(0.01), Model::max_bound(3), Model::discrete_sir(0.2, 0.3)}) {
            Conditions conditions{.seed = 5, .n_initial = 2, .immune = {4, 9}};
            const Scenario scenario(graph, model, conditions);
            const Ensemble expected = run_ensemble(scenario, {.count = 3, .threads = 1});
            CHECK(listed(final_sizes(scenario, {.count = 3})) == listed(expected.final_sizes));
            CHECK(std::ssize(simulate(scenario, 2).nodes) == expected.final_sizes[2]);
            for (const Isa isa : supported_isas()) {
                conditions.isa = isa;
                const Ensemble other =
                    run_ensemble({graph, model, conditions}, {.count = 3, .threads = 2});
                CHECK(listed(other.final_sizes) == listed(expected.final_sizes));
                CHECK(listed(other.durations) == listed(expected.durations));
            }
        }
    }
}

TEST_CASE("every model runs alike in an ensemble and alone, whatever is done against it") {
    const Graph graph = from_spec("configuration:n=400,degree=power-law(2.1,2)", 3).graph;
    const Graph arcs = graph_from_arcs(graph.n_nodes(), graph.edges()).graph;
    const Graph weighted =
        weigh(arcs, arcs.edges(), std::vector(arcs.n_edges(), 3.0), Combine::max);
    const Conditions conditions{
        .seed = 5,
        .n_initial = 9,
        .t_max = 6,
        .susceptibility = std::vector(400, 0.9),
        .vaccination = Vaccination{0.1, Strategy::acquaintance},
        .isolation = Isolation{0.3, Delay::parse("cdf(0=0,1=1)")},
        .changes = {{.cases = 30, .graph = weighted},
                    {.after = 1, .factor = 0.01, .graph = Graph::complete(400)}}};
    for (const Model& model :
         {Model::seir(1, 2, 1), Model::sis(0.5, 1), Model::sirs(9, 1, 1), Model::reed_frost(0.5),
          Model::continuous({Delay::gamma(2, 1), Delay::lognormal(0, 1), Delay::weibull(2, 1),
                             Delay::fixed(1)})}) {
        const Scenario scenario(graph, model, conditions);
        const std::array times{0.0, 6.0};
        const Ensemble many = run_ensemble(scenario, {.count = 3, .threads = 2}, times, true);
        CHECK(std::ssize(simulate(scenario, 2).nodes) == many.final_sizes[2]);
        CHECK(many.cases[5] == many.final_sizes[2]);
    }
}

TEST_CASE("the contact queue gives contacts in order, however their times are spread") {
    for (const double spread : {0.0, 1.0, 30.0}) {
        Stream random(3);
        struct Event {
            double time;
            std::uint32_t next;
            [[nodiscard]] double rank() const { return time; }
        };
        CalendarQueue<Event> queue;
        std::multiset<double> expected;
        Event contact{};
        for (int step = 0; step < 6000; ++step) {
            for (auto n = random.below(step < 2000 ? 5 : 2); n > 0; --n) {
                const double time =
                    contact.time + portable_exp(spread * (2 * random.uniform() - 1));
                queue.push({time, 0});
                expected.insert(time);
            }
            REQUIRE((queue.first() == nullptr) == expected.empty());
            if (!expected.empty()) {
                contact = queue.take(queue.first());
                REQUIRE(contact.time == expected.extract(expected.begin()).value());
            }
        }
    }
}

TEST_CASE("a disease's runs agree between engines, with and without measures that act") {
    const auto state = [](const char* duration, const char* one, const char* other, double level) {
        Value to;
        to.add(one, Value::of(0.3));
        to.add("D", Value::of(0.1));
        to.add(other, Value::of("rest"));
        Value entry;
        entry.add("duration", Value::of(duration));
        entry.add("to", to);
        entry.add("infectiousness", Value::of(level));
        return entry;
    };
    const Graph graph = from_spec("households:n=600,schools=true", 1).graph;
    const People nobody(0, {}, {});
    for (const char* last : {"R", "S"}) {
        Value description;
        description.add("tau", Value::of(0.4));
        Value& states = description.add("states", {});
        states.add("E", state("gamma(mean=2,sd=1)", "E", "I", 0));
        states.add("I", state("3", "E", last, 1));
        const Model model = disease_model(description, nobody);
        Conditions conditions{.seed = 2, .n_initial = 20, .t_max = 40};
        conditions.changes = {change_from(parse_measure("time=9,factor=0.5,layer=work"), &nobody)};
        const auto totals = [&] {
            const Scenario scenario(graph, model, conditions);
            const Ensemble many = run_ensemble(scenario, {.count = 3}, std::array{5.0, 40.0});
            CHECK(std::ssize(simulate(scenario, 2).nodes) == many.final_sizes[2]);
            return listed(many.totals);
        };
        const auto plain = totals();
        conditions.testing = {testing_from(parse_measure("on=I,share=0,isolation=5"), &nobody)};
        conditions.tracing = tracing_from(parse_measure("quarantine=4,layers=work"), &nobody);
        CHECK(totals() == plain);
        conditions.testing.push_back(testing_from(parse_measure("every=2,isolation=5"), &nobody));
        conditions.vaccinations = {
            vaccination_from(parse_measure("coverage=0.5,per-day=20"), &nobody)};
        CHECK(totals()[0] < plain[0]);
    }
}

TEST_CASE("a tally is the same in any order") {
    Stream random(1);
    std::vector<double> terms(500);
    std::ranges::generate(terms, [&] { return portable_exp(90 * random.uniform() - 45); });
    std::array<Tally, 3> tallies{};
    for (std::size_t i = 0; i < terms.size(); ++i) {
        tallies[0].add(terms[i]);
        tallies[1 + i % 2].add(terms[terms.size() - 1 - i]);
    }
    tallies[1].add(tallies[2]);
    CHECK(tallies[0].sum() == tallies[1].sum());
    CHECK(tallies[1].count() == 500);
    CHECK(tallies[0].sum() ==
          doctest::Approx(std::accumulate(terms.begin(), terms.end(), 0.0)).epsilon(1e-13));
}

TEST_CASE("a time grid finds the first observation at or after an event") {
    for (const std::vector<double>& times :
         {std::vector{0.0, 0.1, 0.2, 0.3}, {1.0}, {2.0, 2.0}, {0.0, 1e-320}, {0.0, 0.01, 5.0}}) {
        for (const double time : {0.0, 5e-321, 0.005, 0.1, 0.2, 0.25, 1.0, 2.0, 7.0, never}) {
            CHECK(TimeGrid(times).first_to_see(time) ==
                  std::ranges::lower_bound(times, time) - times.begin());
        }
    }
}

}  // namespace epinet::test
