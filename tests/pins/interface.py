"""The public names with their arguments, and the flags of both programs, as plain data."""

import importlib
import inspect
import re
import subprocess
import sysconfig

import click

import epinetcore as enc
from epinetcore.cli import epinetcore as command_line

PACKAGES = ["", ".graphs", ".theory", ".fitting", ".io", ".studies", ".papers", ".plots"]
PACKAGES += [".calibration"]
MODULES = [".distances", ".graph", ".interventions", ".models", ".provenance", ".results"]
MODULES += [".simulation", ".tree"]


def arguments(function):
    """In order: each one's name, after a * if it is keyword-only, and its default."""
    marks = {"KEYWORD_ONLY": "*", "VAR_POSITIONAL": "...", "VAR_KEYWORD": "**"}
    return [
        marks.get(one.kind.name, "")
        + one.name
        + f"={one.default!r}" * (one.default is not one.empty)
        for one in inspect.signature(function).parameters.values()
        if one.name != "self"
    ]


def members(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("epinetcore")]
    names = {name for base in own for name in [*vars(base), *inspect.get_annotations(base)]}
    for name in sorted(name for name in names if not name.startswith("_")):
        member = inspect.getattr_static(kind, name, None)
        is_method = isinstance(member, classmethod) or inspect.isfunction(member)
        yield name, arguments(getattr(kind, name)) if is_method else None


def is_made_by_users(kind):
    return kind is enc.GrowthComparison or (
        hasattr(kind, "__dataclass_fields__")
        and not hasattr(kind, "save")
        and kind not in (enc.Provenance, enc.Origin, enc.Model)
    )


def python_names():
    found, seen = {}, set()
    for path in PACKAGES + MODULES:
        module = importlib.import_module(f"epinetcore{path}")
        names = getattr(module, "__all__", None)
        if path in MODULES:
            names = [name for name in enc.__all__ if getattr(enc, name) is vars(module).get(name)]
            names = [n for n in names if getattr(enc, n).__module__.startswith(module.__name__)]
        for name in names:
            thing, key = getattr(module, name), f"epinetcore{path}.{name}"
            found[key] = None
            if id(thing) in seen or path == ".papers":
                continue
            seen.add(id(thing))
            if inspect.isfunction(thing) or (inspect.isclass(thing) and is_made_by_users(thing)):
                found[key] = arguments(thing)
            if inspect.isclass(thing):
                found |= {f"{key}.{member}": given for member, given in members(thing)}
    return found


def describe_option(option):
    default = option.to_info_dict()["default"]
    facts = {"required": option.required, "repeatable": option.multiple, "default": default}
    facts["flag"] = getattr(option, "is_flag", False)
    facts["choices"] = list(option.type.choices) if isinstance(option.type, click.Choice) else None
    is_plain = str | int | float | list
    return {name: fact for name, fact in facts.items() if fact and isinstance(fact, is_plain)}


def flags():
    found = {}
    for name, command in command_line.commands.items():
        positional = [one for one in command.params if isinstance(one, click.Argument)]
        for one in command.params:
            spellings = [*one.opts, *one.secondary_opts]
            for flag in [f"#{positional.index(one) + 1}"] if one in positional else spellings:
                found[f"epinetcore {name} {flag}"] = describe_option(one)
    program = f"{sysconfig.get_path('scripts')}/epinet-sim"
    usage = subprocess.run([program, "--help"], capture_output=True, text=True, check=True).stdout
    return found | {f"epinet-sim {flag}": {} for flag in sorted({*re.findall(r"--[\w-]+", usage)})}
