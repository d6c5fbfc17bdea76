#include "epinet/graph/timeline.hpp"

#include "bindings.hpp"
#include "epinet/builders/null_timelines.hpp"
#include "epinet/builders/twin.hpp"
#include "epinet/graph/contact_records.hpp"

namespace epinet::bindings {
namespace {

// How a timeline comes from the Cython module.
constexpr const char* timeline_capsule_name = "epinet::Timeline";

Buffer<double> to_column(const std::optional<Array<double>>& array) {
    Buffer<double> column(array ? view(*array).size() : 0);
    if (array) {
        std::ranges::copy(view(*array), column.begin());
    }
    return column;
}

py::tuple timeline_from_arrays(std::uint64_t n_nodes, const Array<Node>& pairs,
                               const Array<double>& starts,
                               const std::optional<Array<double>>& ends,
                               const std::optional<Array<double>>& weights,
                               std::optional<double> duration, bool directed, bool are_dated) {
    ContactRecords records{to_records<Edge>(pairs),
                           to_column(starts),
                           to_column(ends),
                           to_column(weights),
                           duration,
                           directed,
                           are_dated};
    const auto [timeline, n_loops, notes] =
        interruptibly([&] { return timeline_from_records(n_nodes, std::move(records)); });
    return py::make_tuple(timeline, n_loops, notes);
}

py::tuple columns_of(const Timeline& timeline) {
    MeetingColumns columns = interruptibly([&] { return timeline.columns(); });
    const auto unless_empty = [](Buffer<double>& column) {
        return column.empty() ? py::object(py::none()) : to_numpy<double>(std::move(column));
    };
    return py::make_tuple(to_numpy<std::uint32_t>(std::move(columns.first_of_pair)),
                          unless_empty(columns.starts), unless_empty(columns.ends),
                          unless_empty(columns.weights));
}

}  // namespace

void register_timeline(py::module_& module) {
    py::class_<Timeline>(module, "Timeline")
        .def_property_readonly("graph", [](const Timeline& t) { return t.graph(); })
        .def_property_readonly("n_contacts", &Timeline::n_contacts)
        .def_property_readonly("has_instants", &Timeline::has_instants)
        .def_property_readonly("is_weighted", &Timeline::is_weighted)
        .def_property_readonly("max_weight", &Timeline::max_weight)
        .def_property_readonly("begin", &Timeline::begin)
        .def_property_readonly("end", &Timeline::end)
        .def_property_readonly("shortest_period", &Timeline::shortest_period)
        .def("columns", columns_of)
        .def("fingerprint",
             [](const Timeline& t) { return interruptibly([&] { return t.fingerprint(); }); })
        .def("renumbered",
             [](const Timeline& t, const Array<Node>& places, std::uint64_t n_nodes) {
                 return interruptibly([&] { return t.renumbered(view(places), n_nodes); });
             })
        .def("within",
             [](const Timeline& t, double begin, double end, double shortest_period) {
                 return interruptibly([&] { return t.within({begin, end, shortest_period}); });
             })
        .def("cut", [](const Timeline& t, double from,
                       double until) { return interruptibly([&] { return t.cut(from, until); }); })
        .def("shuffled",
             [](const Timeline& t, std::string_view kind, std::uint64_t seed) {
                 return interruptibly([&] { return shuffled(t, parse_shuffle(kind), seed); });
             })
        .def_static("from_capsule", [](const py::capsule& capsule) {
            const void* timeline = PyCapsule_GetPointer(capsule.ptr(), timeline_capsule_name);
            if (timeline == nullptr) {
                throw py::error_already_set();
            }
            return *static_cast<const Timeline*>(timeline);
        });

    module.def("timeline_from_records", timeline_from_arrays);
    module.def("spread_evenly",
               [](const Timeline& t) { return interruptibly([&] { return spread_evenly(t); }); });
    module.def("twin_of", [](const Timeline& t, std::uint64_t seed) {
        return interruptibly([&] { return twin_of(t, seed); });
    });
}

}  // namespace epinet::bindings
