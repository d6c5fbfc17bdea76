"""Writes reference.md from the public names. The tests fail while that page is out of date."""

import dataclasses
import functools
import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import epinetcore as enc

HEADING = """# Reference

This is the whole public interface; whatever is not here may change. `help()` on any name gives its
arguments in full. A class shown with arguments keeps them as attributes. The others come from
functions, but for `GrowthComparison(studies)`. Graphs and results have `save(path)`, and a result
of simulation also has `provenance`, `seed` and `model`.
"""
SHARED = {"save", "provenance", "seed", "model"}


def call(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in signature.parameters.values()
        if parameter.name != "self"
    ]
    return f"{name}{signature.replace(parameters=parameters, return_annotation=signature.empty)}"


def members(kind: type) -> Iterator[str]:
    own = [base for base in kind.__mro__ if base.__module__.startswith("epinetcore")]
    shared = SHARED if issubclass(kind, enc.provenance.Result) else {"save"}
    names = {name for base in own for name in [*vars(base), *inspect.get_annotations(base)]}
    for name in sorted(names - shared):
        member = inspect.getattr_static(kind, name, None)
        is_method = isinstance(member, classmethod) or inspect.isfunction(member)
        is_argument = is_input(kind) and name in inspect.signature(kind).parameters
        always_refuses = (
            is_method and getattr(kind, name).__annotations__.get("return") == "NoReturn"
        )
        if not (name.startswith("_") or is_argument or always_refuses):
            yield f"`{call(name, getattr(kind, name)) if is_method else name}`"


def is_input(kind: type) -> bool:
    is_result = issubclass(kind, enc._stored.Saveable) or kind in (enc.Provenance, enc.Origin)
    return dataclasses.is_dataclass(kind) and not is_result and kind is not enc.Model


@functools.cache
def page() -> str:
    lines = [HEADING]
    for module in (enc, enc.graphs, enc.theory, enc.fitting):
        names = [n for n in module.__all__ if module is enc or n not in enc.__all__]
        things = {name: getattr(module, name) for name in sorted(names, key=str.lower)}
        lines += [f"## {module.__name__}", "", "| Function | |", "|---|---|"]
        for name, thing in things.items():
            if inspect.isfunction(thing):
                lines.append(f"| `{call(name, thing)}` | {inspect.getdoc(thing).splitlines()[0]} |")
        kinds = {name: thing for name, thing in things.items() if inspect.isclass(thing)}
        lines += ["", "| Class | Has |", "|---|---|"] * bool(kinds)
        for name, kind in kinds.items():
            title = call(name, kind) if is_input(kind) else name
            lines.append(f"| `{title}` | {', '.join(members(kind))} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page())
