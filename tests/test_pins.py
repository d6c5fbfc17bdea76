"""A failure here breaks users' programs or results. Mend the code, never the pinned files."""

import inspect
import pkgutil
import subprocess
import sysconfig

import pytest
from pins import interface, seeds
from pins.record import pinned

from epinetcore import _core

PINNED_GROUPS = sorted({key.partition(": ")[0] for key in pinned("seeds")})


@pytest.mark.filterwarnings("ignore:the realized R0 says little")
@pytest.mark.parametrize(
    ("group", "isa"),
    [
        (group, isa)
        for group in PINNED_GROUPS
        # A calibration is mostly regression, which does not use the engine's instruction sets.
        for isa in _core.supported_isas()[: 1 if group == "calibration" else None]
    ],
)
def test_a_seed_gives_the_numbers_it_always_gave(group, isa, monkeypatch):
    monkeypatch.setenv("EPINET_ISA", isa)
    expected = {key: one for key, one in pinned("seeds").items() if key.startswith(f"{group}: ")}
    assert {f"{group}: {name}": work() for name, work in seeds.cases()[group].items()} == expected


def breaks(old, new):
    """The arguments with which a call written for `old` would fail, or mean something else."""
    positional = [one for one in old if not one.startswith(("*", "..."))]
    moved = [one for place, one in enumerate(positional) if new[place : place + 1] != [one]]
    lost = [one for one in old if one not in new and one.removeprefix("*") not in new]
    needed = [one for one in new if one not in old and "=" not in one and not one.startswith("**")]
    return {*moved, *lost, *needed}


def test_what_counts_as_a_break():
    old = ["graph", "runs=10", "*seed=None"]
    assert not breaks(old, ["graph", "runs=10", "extra=1", "seed=None", "*more=2"])
    assert breaks(old, ["graph", "extra=1", "runs=10", "*seed=None"]) == {"runs=10"}
    assert breaks(old, ["graph", "runs=10", "*seed=1"]) == {"*seed=None"}
    assert breaks(old, [*old, "*model"]) == {"*model"}


def test_every_released_name_takes_the_arguments_it_always_took():
    for name, old in pinned("names").items():
        owner, _, last = name.rpartition(".")
        holder = pkgutil.resolve_name(owner)
        if inspect.isclass(holder):
            assert last in dict(interface.members(holder)), name
        else:
            assert hasattr(holder, last), name
        if old is not None:
            assert not breaks(old, interface.arguments(getattr(holder, last))), name


def test_every_released_flag_means_what_it_always_meant():
    now = interface.flags()
    for flag, old in pinned("flags").items():
        new = now[flag]
        assert set(old.pop("choices", [])) <= set(new.pop("choices", [])), flag
        assert old == new, flag


def test_epinet_sim_knows_the_flags_that_its_help_lists():
    program = f"{sysconfig.get_path('scripts')}/epinet-sim"
    for flag in [key.split()[1] for key in pinned("flags") if key.startswith("epinet-sim")]:
        assert b"no option" not in subprocess.run([program, flag], capture_output=True).stderr
    assert b"no option" in subprocess.run([program, "--unheard-of"], capture_output=True).stderr


def test_nothing_public_is_left_unpinned():
    """If this fails and the new name is meant to be public, run pins/record.py."""
    assert not set(interface.python_names()) - set(pinned("names"))
    assert not set(interface.flags()) - set(pinned("flags"))
    assert sorted(seeds.cases()) == PINNED_GROUPS
