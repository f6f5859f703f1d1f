import json
import subprocess
import sys
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from icframe.core.shell import command

WORDS = ["my firms.csv", "R&D (2024).csv", "Ann's;a,b=c.csv", "звіт 1.csv", "a^b#@{c}.csv", "a b\\"]
ACTIVE = ["$HOME.csv", "a`b`.csv", "%OS%.csv", "top 10%.csv", "“a” b.csv"]


@pytest.mark.parametrize("words", [WORDS, ACTIVE, ['a "b" & c', "", "*", "~"]])
def test_the_real_shell_gives_each_word_back(write, words):
    """The shell is cmd on Windows, and sh elsewhere."""
    script = write("echo.py", "import json, sys; print(json.dumps(sys.argv[1:]))")
    line = command(sys.executable, script, *words).split("In cmd, write: ")[-1]
    assert json.loads(subprocess.check_output(line, shell=True)) == words


@pytest.mark.parametrize("word", WORDS[:-1])
def test_double_quotes_serve_both_shells_of_windows(word):
    assert command("icframe", "init", word, windows=True) == f'icframe init "{word}"'


@pytest.mark.parametrize(
    ("word", "powershell", "cmd"),
    [
        ("US$m.csv", "'US$m.csv'", '"US$m.csv"'),
        ("Ann's `a’", "'Ann''s `a’’'", '"Ann\'s `a’"'),
        ("a%OS%b", "'a%OS%b'", '"a"%"OS"%"b"'),
    ],
)
def test_each_gets_its_own_line_if_no_quotes_serve_both(word, powershell, cmd):
    assert command("init", word, windows=True).splitlines() == [
        f"init {powershell}",
        f"That is for PowerShell. In cmd, write: init {cmd}",
    ]


def test_a_path_has_slashes_and_does_not_look_like_a_flag():
    assert command(PureWindowsPath(r"C:\data\t.csv"), windows=True) == "C:/data/t.csv"
    assert command(PurePosixPath("-t.csv"), "--paper", windows=False) == "./-t.csv --paper"
