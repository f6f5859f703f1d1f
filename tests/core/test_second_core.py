import os
import subprocess
import sys

import pytest

import icframe
from icframe.core import second_core
from icframe.core.second_core import SecondCore

# The tests' own process has threads, so only a new one can fork.
PROGRAM = """
import os, sys
from icframe.core.second_core import SecondCore

here, (reader, writer) = os.getpid(), os.pipe()

def first():
    if os.getpid() != here:
        os.write(writer, b"!")
        exec(sys.argv[1])
    return os.getpid() == here

with SecondCore([first, lambda: "second", lambda: None]) as helper:
    os.read(reader, 1)
    print(sorted(helper.answers()))
"""


@pytest.mark.slow
@pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="needs two cores on Linux"
)
@pytest.mark.parametrize(
    ("in_helper", "done_here"), [("pass", False), ("1 / 0", True), ("os._exit(9)", True)]
)
def test_the_helper_does_a_task_and_one_that_it_fails_is_repeated(in_helper, done_here):
    command = [sys.executable, "-c", PROGRAM, in_helper]
    printed = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert printed.stdout == f"[(0, {done_here}), (1, 'second'), (2, None)]\n"


def test_an_error_in_a_task_is_raised_as_itself():
    with pytest.raises(ZeroDivisionError), SecondCore([int, lambda: 1 / 0]) as helper:
        list(helper.answers())


@pytest.mark.slow
def test_a_process_that_has_loaded_openmp_is_not_forked():
    program = "import sklearn.cluster, icframe.core.second_core as own; print(own.can_fork())"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"


@pytest.mark.slow
def test_a_report_is_the_same_from_the_command_as_from_one_process(tmp_path, monkeypatch):
    command = [sys.executable, "-m", "icframe", "compare", "aircraft-repair", "--out"]
    subprocess.run([*command, tmp_path / "forked"], check=True, capture_output=True)
    monkeypatch.setattr(second_core, "can_fork", lambda: False)
    icframe.report.write_report(icframe.compare("aircraft-repair"), tmp_path / "alone")
    forked, alone = (
        {p.name: p.read_bytes() for kind in ("svg", "csv") for p in folder.rglob(f"*.{kind}")}
        for folder in (tmp_path / "forked", tmp_path / "alone")
    )
    assert "multiverse-intervals.svg" in alone
    # A finding names a flag on the command line, and an argument in Python.
    assert {name for name in forked | alone if forked[name] != alone[name]} <= {"findings.csv"}


@pytest.mark.slow
def test_an_error_here_does_not_wait_for_the_helper():
    program = """
import threading
from icframe.core.second_core import SecondCore
with SecondCore([lambda: threading.Event().wait()]):
    raise SystemExit(7)
"""
    assert subprocess.run([sys.executable, "-c", program], timeout=120).returncode == 7
