import os
import shutil
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from icframe.app import page
from icframe.app.runs import Runs
from icframe.app.workspace import Workspace, call

STUDY = """\
# My own words, which must survive.
title = "Simulated"
compare = ["weighted-sum", "vaic"]

[data]
file = "firms.csv"  # from the registry
entity = "firm"
period = "year"

[indicators]
skills = { group = "human" }  # a survey
turnover = { group = "human", direction = "-" }
patents = { group = "structural" }
"""


@pytest.fixture(autouse=True)
def kept(tmp_path, monkeypatch):
    """The folder of drafts. No test may touch that of the person who runs it."""
    monkeypatch.setenv("ICFRAME_DRAFTS", str(tmp_path / "drafts"))
    return tmp_path / "drafts"


@pytest.fixture
def firms():
    """A simulated panel of 12 firms over four years, with the accounts that VAIC needs."""
    generator = np.random.default_rng(3)
    keys = [[f"Firm {letter}" for letter in "ABCDEFGHIJKL"], range(2020, 2024)]
    table = pd.MultiIndex.from_product(keys, names=["firm", "year"]).to_frame(index=False)
    sizes = {"skills": 50, "turnover": 10, "patents": 20, "staff_costs": 300, "depreciation": 40}
    sizes |= {"operating_profit": 120, "net_profit": 80, "equity": 700, "total_assets": 1500}
    for name, size in sizes.items():
        table[name] = (size * generator.uniform(0.5, 1.5, len(table))).round(2)
    return table


@pytest.fixture
def study_file(write, firms):
    write("home/firms.csv", firms.to_csv(index=False))
    return write("home/study.toml", STUDY)


class _AtOnce(Runs):
    def start(self, run, *, here=False):
        super().start(run, here=True)


class User:
    """Works a workspace as the page does, with every run done at once in this process."""

    def __init__(self, folder):
        self.space = Workspace(folder)
        self.space.runs = _AtOnce()

    def sees(self, step=None):
        self.space.step = step or self.space.step
        self.space.keep_draft()
        html = page.screen(self.space)
        assert "did not expect" not in html
        return html

    def tries(self, action, value=None, *arguments):
        """The message beside the control, or "" if there is none."""
        self.space.perform(call(action, *arguments), value)
        self.sees()
        refusal = self.space.refusals.get(call(action, *arguments))
        return refusal.message if refusal else ""

    def does(self, action, value=None, *arguments):
        assert self.tries(action, value, *arguments) == ""

    def uploads(self, files):
        folder = self.space.new_folder()
        for name, content in files.items():
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        self.space.open_uploads([folder / name for name in files])
        run = self.space.runs.latest.get("open")
        return run.error if run else ""


@pytest.fixture
def restart(tmp_path):
    """Gives a user of a new run of the app. The private folder of the run before is removed."""

    def start():
        shutil.rmtree(tmp_path / "private", ignore_errors=True)
        (tmp_path / "private").mkdir()
        return User(tmp_path / "private")

    return start


@pytest.fixture
def newcomer(restart):
    """A user who has opened nothing yet."""
    return restart()


@pytest.fixture
def user(newcomer, study_file):
    newcomer.space.start_on(str(study_file))
    newcomer.sees("index")
    return newcomer


@pytest.fixture(scope="module")
def start_app(tmp_path_factory):
    """Starts the real command on a free loopback port. Gives its process and printed address."""
    started = []

    def start(*arguments, **options):
        spare = {"ICFRAME_DRAFTS": str(tmp_path_factory.mktemp("drafts"))}
        options.setdefault("env", os.environ | spare)
        command = [sys.executable, "-m", "icframe", "app", "--no-browser", *map(str, arguments)]
        started.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options))
        return started[-1], started[-1].stdout.readline().strip()

    yield start
    for process in started:
        process.send_signal(signal.SIGTERM)
        process.communicate(timeout=120)
