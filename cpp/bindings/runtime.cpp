#include "bindings.hpp"
#include "epinet/io/edge_list_parser.hpp"
#include "epinet/random/keyed.hpp"
#include "epinet/runtime/isa.hpp"
#include "epinet/runtime/parallel.hpp"

namespace epinet::bindings {

void register_runtime(py::module_& module) {
    module.attr("version") = EPINET_VERSION;
    module.attr("threading") = threading();
    module.attr("max_threads") = max_threads;
    module.attr("max_line_bytes") = max_line_bytes;
    module.attr("freely_unpacked_bytes") = freely_unpacked_bytes;
    module.attr("max_compression_ratio") = max_compression_ratio;
    module.def("default_threads", default_threads);
    module.def("require_memory", require_memory);
    module.def("parallel_for", [](std::uint64_t count, int threads, const py::function& task,
                                  const py::object& progress) {
        const auto call = [&task](std::uint64_t index) {
            const py::gil_scoped_acquire gil;
            task(index);
        };
        interruptibly([&] { parallel_for(count, threads, [&] { return Task(call); }); }, progress);
    });
    module.def("derive_seed", derive_seed);
    module.def("active_isa", [] { return name_of(active_isa()); });
    module.def("supported_isas", [] {
        py::list names;
        for (const Isa isa : supported_isas()) {
            names.append(name_of(isa));
        }
        return names;
    });
}

}  // namespace epinet::bindings
