import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
QUOTE = '"' if sys.platform == "win32" else "'"
# Long enough to be wrapped if it were prose.
NAME = "my  R&D study of the firms that reported in every year, " + "and so on " * 4 + "x"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_init_quotes_the_study_and_keeps_each_command_on_one_line(cli):
    table, study = EXAMPLES / "simulated-statements.csv", f"{NAME}.toml"
    lines = cli("init", table, "--paper", "--out", study).out.splitlines()
    assert f"icframe compare {QUOTE}{study}{QUOTE}" in lines
    assert f"icframe analyse {QUOTE}{study}{QUOTE} --out paper" in lines


def test_init_for_a_framework_does_too(cli):
    printed = cli("init", "--framework", "skandia-navigator", "--out", f"{NAME}.toml").out
    assert printed.endswith(f"run: icframe compare {QUOTE}{NAME}.toml{QUOTE}\n")


def test_import_quotes_the_table(cli):
    printed = cli("import", EXAMPLES / "filings", "--out", "my firms.csv").out
    assert printed.endswith(f"run: icframe init {QUOTE}my firms.csv{QUOTE}\n")


def test_a_new_plugin_quotes_its_folder(cli):
    printed = cli("plugin", "new", "blend", "--out", "my plugin").out
    assert f"pip install -e {QUOTE}{Path('my plugin').resolve().as_posix()}{QUOTE}\n" in printed


def test_a_cure_quotes_the_name_that_it_suggests(cli, write):
    write("t.csv", "firm,a\nA,1\nB,2\n")
    methods = '[indicators]\na = {}\n[methods."my index"]\n[methods.other]'
    study = write("s.toml", f'[data]\nfile = "t.csv"\nentity = "firm"\n{methods}')
    assert f"--method {QUOTE}my index{QUOTE}." in cli("run", study, status=2).err
