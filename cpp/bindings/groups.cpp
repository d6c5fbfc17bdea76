#include "epinet/engines/groups.hpp"

#include "bindings.hpp"
#include "epinet/engines/disease.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet::bindings {
namespace {

Value value_from(const py::handle& given, int depth) {
    require(depth < 64, "the values are nested too deeply");
    if (py::isinstance<py::str>(given)) {
        return Value::of(given.cast<std::string>());
    }
    Value value;
    if (py::isinstance<py::dict>(given)) {
        for (const auto& [key, item] : given.cast<py::dict>()) {
            value.add(key.cast<std::string>(), value_from(item, depth + 1));
        }
    } else if (py::isinstance<py::list>(given)) {
        value.type = Value::Type::list;
        for (const py::handle& item : given) {
            value.items.push_back(value_from(item, depth + 1));
        }
    } else {
        value = Value::of(given.cast<double>());
    }
    return value;
}

py::object plain(const Value& value) {
    if (value.type == Value::Type::number || value.type == Value::Type::text) {
        return value.type == Value::Type::text ? py::cast(value.text) : py::cast(value.number);
    }
    py::list items;
    py::dict table;
    for (std::size_t i = 0; i < value.items.size(); ++i) {
        if (value.type == Value::Type::list) {
            items.append(plain(value.items[i]));
        } else {
            table[py::str(value.keys[i])] = plain(value.items[i]);
        }
    }
    return value.type == Value::Type::list ? py::object(items) : py::object(table);
}

}  // namespace

void register_groups(py::module_& module) {
    py::class_<Value>(module, "Value")
        .def(py::init([](const py::handle& given) { return value_from(given, 0); }))
        .def("plain", plain);
    py::class_<People>(module, "People")
        .def(py::init([](Node count, std::vector<std::string> names, const py::function& fetch) {
            // NOLINTNEXTLINE(bugprone-exception-escape): copying `fetch` only counts a reference
            return People(count, std::move(names), [fetch](const std::string& name) {
                const py::tuple found = fetch(name);
                return Attribute{name, found[0].cast<std::vector<std::string>>(),
                                 to_vector(found[1].cast<Array<std::uint32_t>>())};
            });
        }));

    py::class_<Groups>(module, "Groups")
        .def(py::init<>())
        .def(py::init(&groups_of))
        .def_readonly("names", &Groups::names)
        .def_property_readonly(
            "of_node", [](const Groups& groups) { return to_numpy<std::int32_t>(groups.of_node); });

    module.def("numbers_by_node", [](const Value& value, const People& people, const char* name) {
        const PerNode<double> numbers = numbers_by_group(value, &people, name);
        Buffer<double> all(people.count());
        for (Node v = 0; v < people.count(); ++v) {
            all[v] = numbers[v];
        }
        return to_numpy<double>(std::move(all));
    });
    module.def("depends_on_groups", depends_on_groups);
    module.def("check_disease", check_disease);
    module.def("disease_model", disease_model);
}

}  // namespace epinet::bindings
