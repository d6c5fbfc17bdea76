import inspect
import io
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference.specimens import STUDY, contents, findings, specimens

import epinetcore as enc
from epinetcore._storage import saving
from epinetcore._storage.saveable import Saveable
from epinetcore._storage.stored import TYPES

KEPT = sorted((Path(__file__).parents[1] / "saved").iterdir())
GRAPH = enc.Graph.from_edges([(0, 1), (0, 2), (1, 2), (2, 3)], weights=[1, 2, 3, 4])


@pytest.fixture(scope="module")
def made():
    return specimens()


@pytest.fixture
def path(tmp_path):
    GRAPH.save(tmp_path / "g.npz")
    return tmp_path / "g.npz"


def repack(path, compression=zipfile.ZIP_STORED, **changes):
    """With right checksums, as another program would. A change is a function of an old value."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for name, change in changes.items():
        if name == "manifest":
            members["manifest.json"] = json.dumps(change(json.loads(members["manifest.json"])))
        else:
            np.save(stream := io.BytesIO(), change(np.load(io.BytesIO(members[f"{name}.npy"]))))
            members[f"{name}.npy"] = stream.getvalue()
    with zipfile.ZipFile(path, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def test_every_kind_of_result_comes_back_whole(made, tmp_path):
    kinds = {kind for kind in TYPES.values() if issubclass(kind, Saveable)}
    assert kinds - {kind.__base__ for kind in kinds} == set(map(type, made.values()))
    for name, original in made.items():
        original.save(tmp_path / name)
        copy = enc.load(tmp_path / name)
        assert contents(copy) == contents(original), name
        assert (str(copy), findings(copy)) == (str(original), findings(original))
        copy.save(tmp_path / "again")
        assert (tmp_path / "again").read_bytes() == (tmp_path / name).read_bytes()


def test_every_public_result_type_can_be_saved():
    public = [getattr(module, name) for module in (enc, enc.fitting) for name in module.__all__]
    others = (
        enc.models.Model,
        enc.interventions.Intervention,
        Exception,
        enc.Origin,
        enc.Provenance,
        enc.By,
        enc.State,
    )
    for kind in filter(inspect.isclass, public):
        assert issubclass(kind, Saveable) or issubclass(kind, others), kind


def assert_holds(found, expected):
    """Later versions may add to a table, and a fit may differ in its last digits."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value)
    else:
        assert found == expected or found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("folder", KEPT, ids=lambda folder: folder.name)
def test_files_of_every_format_version_open(folder, tmp_path):
    for name, expected in json.loads((folder / "findings.json").read_text()).items():
        loaded = enc.load(folder / f"{name}.npz")
        assert_holds(findings(loaded), expected)
        assert str(loaded)
    assert enc.load(folder / "outbreak.npz").provenance.seed == 2**64 - 1

    shutil.copytree(folder / "study", tmp_path / "study")
    (piece,) = (tmp_path / "study/pieces").iterdir()
    before = piece.stat().st_ino
    resumed = enc.sweep(**STUDY, folder=tmp_path / "study")
    assert resumed.to_frame().equals(enc.sweep(**STUDY, seed=1).to_frame())
    assert piece.stat().st_ino == before


def test_the_current_format_has_its_files_kept():
    assert KEPT[-1].name == f"format-{saving.FORMAT}"


@pytest.mark.parametrize(
    "name", ["graph", "outbreak", "reinfections", "ensemble", "averted", "threshold", "sweep"]
)
def test_a_seed_gives_the_numbers_that_it_gave_when_the_files_were_kept(name, made):
    assert findings(made[name]) == findings(enc.load(KEPT[0] / f"{name}.npz"))


def test_it_is_an_npz_that_needs_no_pickle(path):
    with np.load(path, allow_pickle=False) as arrays:
        assert arrays["offsets"].tolist() == [0, 2, 4, 7, 8]
        assert json.loads(arrays["manifest.json"])["content"]["type"] == "Graph"


def test_a_graph_can_be_mapped_and_outlives_its_file(tmp_path):
    graph, path = enc.graphs.erdos_renyi(20_000, 10, seed=1), tmp_path / "g.npz"
    graph.save(path)
    loaded = enc.load(path, mapped=True)
    if Path("/proc/self/maps").exists():
        (line,) = (m for m in Path("/proc/self/maps").read_text().splitlines() if str(path) in m)
        start, end = (int(address, 16) for address in line.split()[0].split("-"))
        assert all(start < array.ctypes.data < end for array in loaded._core.adjacency()[:2])
    GRAPH.save(path)
    path.unlink()
    sizes = [enc.final_sizes(g, enc.SIR(0.3, 1), 20, seed=1).tolist() for g in (loaded, graph)]
    assert sizes[0] == sizes[1]


@pytest.mark.parametrize("load", [enc.load, enc.read_graph])
def test_a_loaded_graph_owes_nothing_to_its_file(load, tmp_path):
    graph, path = enc.graphs.erdos_renyi(20_000, 10, seed=1), tmp_path / "g.npz"
    graph.save(path)
    loaded = load(path)
    for link in Path("/proc/self/fd").glob("*"):
        assert not link.exists() or not link.samefile(path)
    path.write_bytes(b"something shorter, written in place")
    assert loaded.fingerprint == graph.fingerprint


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode(path, mode):
    path.chmod(mode)
    GRAPH.save(path)
    assert path.stat().st_mode & 0o777 == mode


def test_read_graph_takes_a_saved_graph(path):
    assert enc.read_graph(path).fingerprint == GRAPH.fingerprint
    with pytest.raises(enc.FileFormatError, match="with no options"):
        enc.read_graph(path, mutual=True)
    enc.simulate(GRAPH, enc.SI(1)).save(path)
    with pytest.raises(enc.FileFormatError, match="a saved Outbreak, not a graph"):
        enc.read_graph(path)


@pytest.mark.parametrize("compression", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_a_file_packed_anew_still_opens(path, compression):
    repack(path, compression)
    assert contents(enc.load(path)) == contents(GRAPH)


@settings(max_examples=400)
@given(place=st.floats(0, 1, exclude_max=True), flip=st.integers(0, 255))
def test_damage_anywhere_is_noticed_or_harmless(tmp_path_factory, place, flip):
    path = tmp_path_factory.getbasetemp() / "damaged.npz"
    GRAPH.save(path)
    content = bytearray(path.read_bytes())
    at = int(place * len(content))
    content[at] ^= flip
    path.unlink()
    path.write_bytes(content if flip else content[:at])
    try:
        loaded = enc.load(path)
    except enc.FileFormatError:
        return
    assert flip
    assert contents(loaded) == contents(GRAPH)


def changed(index, value):
    return lambda array: np.where(np.arange(len(array)) == index, value, array).astype(array.dtype)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"neighbours": changed(1, 99)}, "neighbours of node 0"),
        ({"neighbours": changed(0, -1)}, "neighbours of node 0"),
        ({"neighbours": changed(0, 0)}, "neighbours of node 0"),
        ({"neighbours": changed(1, 3)}, "disagree"),
        ({"neighbours": lambda array: array[:8]}, "padding"),
        ({"offsets": changed(2, 10**12)}, "offsets do not rise"),
        ({"offsets": lambda array: array + 0.5}, "Cannot cast"),
        ({"weights": changed(0, np.nan)}, "weights must be between"),
        ({"weights": changed(0, 7)}, "disagree"),
        ({"weights": lambda array: array[1:]}, "one weight for each"),
        ({"weights": lambda array: array.astype(object)}, "not a plain array"),
        ({"manifest": lambda m: m | {"content": {"type": "os.system"}}}, "no type 'os.system'"),
        ({"manifest": lambda m: m | {"content": {"type": "Graph"}}}, "'labels' is missing"),
        ({"manifest": lambda m: m | {"content": 5}}, "neither a graph nor a result"),
        (
            {"manifest": lambda m: m | {"format": saving.FORMAT + 1, "epinetcore": "9.0"}},
            r"newer epinetcore \(9.0\)",
        ),
        ({"manifest": lambda m: m | {"format": "1"}}, "no format number"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_is_checked_before_the_engine_trusts_it(path, change, message):
    repack(path, **change)
    with pytest.raises(enc.FileFormatError, match=f"g.npz: .*{message}"):
        enc.load(path)


def test_other_files_are_named_as_such(saved, tmp_path):
    np.savez(tmp_path / "other.npz", x=[1])
    for other in (saved("1 2\n"), saved("", "empty"), tmp_path / "other.npz"):
        with pytest.raises(enc.FileFormatError, match="save did not write this file"):
            enc.load(other)


def test_a_failed_save_leaves_the_old_file(path, monkeypatch):
    before = path.read_bytes()
    with pytest.raises(TypeError, match=r"cannot be saved: labels must be .* not complex"):
        enc.Graph.from_edges([(1j, 2j)]).save(path)

    def fill_the_disk(stream, *_):
        stream.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np.lib.format, "write_array", fill_the_disk)
    with pytest.raises(OSError, match=r"No space left on device: .*g\.npz"):
        enc.graphs.torus(3).save(path)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])
