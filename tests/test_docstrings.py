"""Everything public says what it takes and what it gives, in named types, and its examples run."""

import dataclasses
import doctest
import inspect
import re
from functools import cached_property

import pytest
from pins.interface import is_made_by_users, members

import epinetcore as enc

PUBLIC = {
    name: getattr(module, name)
    for module in (enc, enc.graphs, enc.theory, enc.fitting, enc.calibration)
    for name in module.__all__
    if not inspect.ismodule(getattr(module, name))
}
MAIN = [
    "simulate",
    "ensemble",
    "final_sizes",
    "reproduction_profile",
    "growth_study",
    "threshold_study",
    "sweep",
    "calibrate",
    "cases_averted",
    "read_graph",
    "read_cases",
    "load",
    "estimate_rt",
    "fit_growth",
    "Graph",
    "SIR",
    "SEIR",
    "Vaccination",
    "Isolation",
    "Change",
    "from_spec",
    "households",
    "r0",
]


def section(docstring, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-+\n|\Z)", docstring, re.M | re.S)
    return found[1] if found else ""


def entries(docstring, title):
    """The names in a section that have a description under them."""
    heads = re.findall(r"^(?! )([*\w, ]+?)(?: : .*)?\n +\S", section(docstring, title), re.M)
    return {name.strip("* ") for head in heads for name in head.split(",")}


def faults_of_call(name, function):
    signature, docstring = inspect.signature(function), inspect.getdoc(function) or ""
    parameters = [one for one in signature.parameters.values() if one.name != "self"]
    if not docstring:
        yield f"{name} has no docstring"
    if differing := {one.name for one in parameters} ^ entries(docstring, "Parameters"):
        yield f"{name}: the signature and the docstring differ in {sorted(differing)}"
    returned = str(signature.return_annotation)
    if not (inspect.isclass(function) or returned == "None" or section(docstring, "Returns")):
        yield f"{name} does not describe its result"
    if name == "load":  # which gives whatever was saved
        returned = ""
    named = [one for one in parameters if one.kind is not one.VAR_KEYWORD]
    if re.search(r"\bAny\b", " ".join([returned, *(str(one.annotation) for one in named)])):
        yield f"{name} has Any in its signature"


def faults_of_class(name, kind):
    docstring = kind.__doc__ or ""
    if not docstring or docstring.startswith(f"{name}("):
        yield f"{name} has no docstring"
    if is_made_by_users(kind):
        yield from faults_of_call(name, kind)
    described = {
        entry
        for base in kind.__mro__
        for title in ("Attributes", "Parameters")
        for entry in entries(inspect.getdoc(base) or "", title)
    }
    for member, arguments in members(kind):
        found = inspect.getattr_static(kind, member, None)
        if arguments is not None:
            if inspect.get_annotations(getattr(kind, member)).get("return") != "NoReturn":
                yield from faults_of_call(f"{name}.{member}", getattr(kind, member))
        elif member not in described and not (
            isinstance(found, property | cached_property) and found.__doc__
        ):
            yield f"{name}.{member} is not described"


@pytest.mark.parametrize("name", PUBLIC)
def test_it_is_described_in_full(name):
    find = faults_of_class if inspect.isclass(PUBLIC[name]) else faults_of_call
    assert list(find(name, PUBLIC[name])) == []


def test_the_check_notices_what_is_missing():
    @dataclasses.dataclass
    class Sketch:
        size: int

    def sketch(graph: "Any", runs: int) -> int:  # noqa: D417, F821
        """Do it.

        Parameters
        ----------
        graph : GraphLike
            The network.
        """

    assert len(list(faults_of_call("sketch", sketch))) == 3
    assert "Sketch has no docstring" in faults_of_class("Sketch", Sketch)


@pytest.mark.parametrize("name", PUBLIC)
def test_its_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, module=False, globs={}):
        runner.run(test)
    assert runner.failures == 0
    assert runner.tries > 0 or name not in MAIN
