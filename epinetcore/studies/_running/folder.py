"""A folder that keeps the finished pieces of one study, and that one process uses at a time."""

import hashlib
import itertools
import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epinetcore._base import _core
from epinetcore._base.arguments import seed_or_fresh
from epinetcore._base.files import DRAFTS, FileFormatError, as_path, replacing
from epinetcore._base.system import after_fork, exclusive_lock
from epinetcore._base.text import shown
from epinetcore._base.types import PathLike
from epinetcore._storage import saving
from epinetcore._storage.encoding import Encoder
from epinetcore._storage.stored import Stored
from epinetcore.studies._running.job import Arrays, Job, Span

FORMAT = 1
_PLAN, _LOCK, _PIECES = "study.json", ".lock", "pieces"

# The lock on a file need not keep out this process's own threads.
_held: dict[Path, object] = {}
after_fork(_held.clear)


@dataclass(frozen=True, repr=False)
class Piece(Stored):
    study: str
    start: int
    stop: int
    arrays: Arrays

    def __repr__(self) -> str:
        return f"Runs {self.start:,} to {self.stop - 1:,} of the study {self.study}"


def study_seed(folder: PathLike | None, seed: int | None) -> int:
    """Without a seed, a study that resumes takes the one it started with."""
    plan = None if folder is None or seed is not None else _read_plan(as_path(folder))
    return seed_or_fresh(int(plan["seed"]) if plan else seed)


class StudyFolder:
    def __init__(self, path: Path, plan: dict[str, Any]) -> None:
        self._path = path
        self._name = _digest(json.dumps(plan["study"], sort_keys=True).encode())
        self.spans: list[Span] = list(itertools.pairwise(plan["cuts"]))

    def finished(self) -> dict[Span, Arrays]:
        """A piece that is damaged, as by a power cut, counts as not done."""
        found = {}
        for span in self.spans:
            try:
                piece = saving.load(self._file(span))
            except (FileNotFoundError, FileFormatError):
                continue
            if isinstance(piece, Piece) and (piece.study, piece.start, piece.stop) == (
                self._name,
                *span,
            ):
                found[span] = piece.arrays
        return found

    def keep(self, span: Span, arrays: Arrays) -> None:
        saving.save(Piece(self._name, *span, arrays), self._file(span), durable=False)

    def _file(self, span: Span) -> Path:
        return self._path / _PIECES / f"{span[0]:012}.npz"


@contextmanager
def opened(folder: PathLike, job: Job) -> Iterator[StudyFolder]:
    """Changes nothing in a folder that it refuses."""
    path, study = as_path(folder), _described(job.identity)
    _plan_of(path, study, job)
    path.mkdir(parents=True, exist_ok=True)
    with _locked(path):
        plan = _plan_of(path, study, job)  # again, since another may have been quicker
        if plan is None:
            plan = {
                "format": FORMAT,
                "epinetcore": _core.version,
                "seed": str(job.identity["seed"]),
            }
            plan |= {"study": study, "cuts": job.cuts()}
            with replacing(path / _PLAN) as file:
                file.write(f"{json.dumps(plan)}\n".encode())
        (path / _PIECES).mkdir(exist_ok=True)
        for draft in (path / _PIECES).glob(DRAFTS):
            draft.unlink()
        try:
            yield StudyFolder(path, plan)
        except ValueError:
            if not any((path / _PIECES).iterdir()):  # so that the corrected study can have it
                (path / _PLAN).unlink()
                (path / _PIECES).rmdir()
            raise


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _described(identity: dict[str, Any]) -> dict[str, Any]:
    """As JSON, with a digest in place of each entry that is long or holds arrays."""
    described = {}
    for name, value in identity.items():
        encoder = Encoder()
        text = json.dumps(encoder.encode(value, name), sort_keys=True)
        content = b"".join(
            [text.encode(), *(encoder.arrays[n].tobytes() for n in sorted(encoder.arrays))]
        )
        is_readable = not encoder.arrays and len(text) < 5000
        described[name] = json.loads(text) if is_readable else _digest(content)
    return described


def _read_plan(path: Path) -> dict[str, Any] | None:
    try:
        plan = json.loads((path / _PLAN).read_bytes())
    except FileNotFoundError:
        return None
    except ValueError:
        plan = None
    if isinstance(plan, dict) and "epinetcore" in plan:
        saving.require_known_format(path / _PLAN, plan, FORMAT)
        parts = [type(plan.get(name)) for name in ("seed", "study", "cuts")]
        if parts == [str, dict, list] and plan["seed"].isdecimal():
            return plan
    raise FileFormatError(f"{path / _PLAN}: it is damaged, or epinetcore did not write it")


def _plan_of(path: Path, study: dict[str, Any], job: Job) -> dict[str, Any] | None:
    """None if the folder is new or empty."""
    plan = _read_plan(path)
    if plan is None:
        if others := sorted(p.name for p in path.glob("*") if not p.name.startswith(".")):
            raise ValueError(
                f"{path} holds other files, such as {shown(others[0])}; a study needs a new or "
                "empty folder"
            )
        return None
    differing = [n for n in study | plan["study"] if study.get(n) != plan["study"].get(n)]
    if differing:
        what = "kind" if "kind" in differing else " and ".join(differing)
        raise ValueError(
            f"{path} belongs to another study, which differs in its {what}; choose another folder"
        )
    cuts = plan["cuts"]
    if (
        {*map(type, cuts)} != {int}
        or cuts != sorted({*cuts})
        or (cuts[0], cuts[-1]) != (0, job.size)
    ):
        raise FileFormatError(f"{path / _PLAN}: its list of pieces is damaged")
    return plan


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    in_use = ValueError(f"{path} is in use by a study that is still running")
    with ExitStack() as stack:
        if _held.setdefault(key := path.resolve(), stack) is not stack:
            raise in_use
        stack.callback(_held.pop, key, None)
        lock = stack.enter_context((path / _LOCK).open("ab"))
        try:
            stack.enter_context(exclusive_lock(lock))
        except BlockingIOError:
            raise in_use from None
        except OSError as error:
            message = f"cannot be locked ({error.strerror}); choose a folder on another disk"
            raise OSError(error.errno, message, str(path)) from None
        yield
