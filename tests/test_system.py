"""What differs between operating systems, as a user meets it. `make test-platforms` runs this."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import epinetcore as enc
from epinetcore._base.system import try_writing_in

SIM = Path(sysconfig.get_path("scripts"), "epinet-sim")
COMMAND = [sys.executable, "-P", "-m", "epinetcore"]
STUDY = {
    "graph": "torus:side=5,dim=2",
    "model": "sir",
    "grid": {"tau": [1, 2]},
    "runs": 9,
    "seed": 1,
}
HOLD_THE_LOCK = """
import sys
from epinetcore._base.system import exclusive_lock
with open(sys.argv[1], "ab") as file, exclusive_lock(file):
    print("held", flush=True)
    sys.stdin.read()
"""


def run(*command, **options):
    return subprocess.run(command, capture_output=True, **{"input": b""} | options)


def test_names_and_labels_may_be_in_any_script(saved):
    path = saved("Zoë,李\n李,Ωμέγα\n", "связи 学校.csv")
    done = run(SIM, path, "--initial-infected", "李", "--p=1", "--seed=1", "--report=events")
    assert "\n0,1,infection,Ωμέγα,李\n" in done.stdout.decode()
    assert "связи 学校.csvx: No such file" in run(SIM, f"{path}x", "--p", "1").stderr.decode()

    out = path.with_name("итог")
    done = run(*COMMAND, "simulate", path, "--initial-infected", "李", "--p", "1", "--out", out)
    assert f"Saved in {out}" in done.stdout.decode()
    assert b"\r" not in done.stdout
    assert enc.load(out / "result.npz").final_size == 3


def test_no_byte_of_the_input_or_the_output_is_translated(saved):
    content = b"1 2\r\n2 3\r\n\x1a\n3 4\n"  # in text mode, Windows stops at the Ctrl-Z
    for source in saved(content), "-":
        done = run(SIM, source, "--p=1", "--seed=1", "--initial-infected=1", input=content)
        assert done.stdout == b"run,final_size,duration\n0,4,4\n"


def test_a_folder_is_locked_until_its_process_dies(tmp_path):
    holder = [sys.executable, "-P", "-c", HOLD_THE_LOCK, tmp_path / ".lock"]
    with subprocess.Popen(holder, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdout.readline().strip() == b"held"
        with pytest.raises(ValueError, match="is in use"):
            enc.sweep(**STUDY, folder=tmp_path)
        child.kill()
    first = enc.sweep(**STUDY, folder=tmp_path)
    assert run(*holder).stdout.strip() == b"held"
    assert enc.sweep(**STUDY, folder=tmp_path).to_frame().equals(first.to_frame())


def test_a_saved_file_can_be_replaced(tmp_path):
    for side in 3, 4:
        enc.graphs.torus(side).save(tmp_path / "graph.npz")
        assert enc.load(tmp_path / "graph.npz").n_nodes == side**2
    assert [path.name for path in tmp_path.iterdir()] == ["graph.npz"]


def test_trying_a_folder_leaves_nothing_in_it(saved, tmp_path):
    try_writing_in(tmp_path)
    assert not any(tmp_path.iterdir())
    with pytest.raises(OSError, match=r"graph\.txt"):
        try_writing_in(saved(""))


def test_the_memory_is_known():
    assert enc.graphs.torus(1000).n_nodes == 10**6
    with pytest.raises(ValueError, match=r"this machine or job has [1-9][\d.]{0,6} GB"):
        enc.graphs.erdos_renyi(2 * 10**9, 10**5, seed=1)


def test_the_default_number_of_threads_heeds_omp_num_threads():
    program = "from epinetcore import _core; print(_core.default_threads())"
    done = run(sys.executable, "-P", "-c", program, env=os.environ | {"OMP_NUM_THREADS": "7"})
    assert int(done.stdout) == 7
