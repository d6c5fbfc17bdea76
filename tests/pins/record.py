"""Adds what is new to the pinned digests, names and flags. It never takes anything away.

Run `python -m pins.record` in the folder `tests`.
"""

import json
from pathlib import Path

from pins import interface, seeds

FOLDER = Path(__file__).parent


def pinned(name):
    path = FOLDER / f"{name}.json"
    return json.loads(path.read_text()) if path.exists() else {}


def extends(new, old):
    """Whether an entry is new, or a signature that has only gained arguments."""
    return old == [] or (isinstance(old, list) and [one for one in new or [] if one in old] == old)


def add(name, entries):
    old = pinned(name)
    merged = old | {key: new for key, new in entries.items() if extends(new, old.get(key, []))}
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in merged.items())
    (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    groups = seeds.cases().items()
    add(
        "seeds", {f"{group}: {name}": work() for group, its in groups for name, work in its.items()}
    )
    add("names", interface.python_names())
    add("flags", interface.flags())
