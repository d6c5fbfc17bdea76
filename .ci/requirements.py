"""Prints what pyproject.toml requires, with the given extras, as a requirements file."""

import argparse
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path

from packaging.requirements import Requirement

DECLARED = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
GROUPS = DECLARED["project"]["optional-dependencies"] | {
    "build": DECLARED["build-system"]["requires"],
    "python": [f"python{DECLARED['project']['requires-python']}"],
    "run": DECLARED["project"]["dependencies"],
}


def required_by(groups: Iterable[str]) -> Iterator[Requirement]:
    for group in groups:
        for one in map(Requirement, GROUPS[group]):
            is_our_own = one.name == DECLARED["project"]["name"]
            yield from required_by(sorted(one.extras)) if is_our_own else [one]


def lowest(requirement: Requirement) -> str:
    floors = [bound.version for bound in requirement.specifier if bound.operator == ">="]
    if not floors:
        raise SystemExit(f"pyproject.toml gives no lowest version of {requirement.name}")
    return f"{requirement.name}=={floors[0]}"


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("groups", nargs="+", choices=GROUPS)
parser.add_argument("--lowest", action="store_true", help="Pin each to its lowest version.")
arguments = parser.parse_args()
print(*map(lowest if arguments.lowest else str, required_by(arguments.groups)), sep="\n")
