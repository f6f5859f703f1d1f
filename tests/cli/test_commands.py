import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from icframe.cli import arguments
from icframe.files.config.describing import KINDS, describe, installed

INTERVALS = "entity period rank median p05 p95"
COMMANDS = {
    "run aircraft-repair --method pca": "entity period node score rank level",
    "run simulated-staff --method mean-rollup": "entity period node score rank level",
    "run displaced-universities --method breus": "entity period node score rank level",
    "compare aircraft-repair": "method entity period score rank level",
    "compare displaced-universities": "method entity period score rank level",
    "analyse aircraft-repair": "term estimate std_error p_value low high",
    "robustness aircraft-repair --method pca --weight-noise .2 --leave-out": INTERVALS,
    "multiverse aircraft-repair --weighter equal,pca": INTERVALS,
    "explain aircraft-repair --method pca --entity Lviv --versus vaic --target 0.5": "node group",
    "diagnose aircraft-repair --method pca": "node group coverage",
    "reproduce leading-universities": "table entity period item printed computed agrees",
    "data aircraft-repair": "entity period",
    "list": "kind name",
    "show geometric": "kind name item value",
}


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_in_every_format(cli, command):
    words, columns = command.split(), COMMANDS[command].split()
    overview = cli(*words)
    assert 0 < max(map(len, (overview.out + overview.err).splitlines())) <= 100
    assert cli(*words, "--format", "csv").out.startswith(",".join(columns))
    assert list(json.loads(cli(*words, "--format", "json").out)[0])[: len(columns)] == columns
    assert cli(*words, "--format", "markdown").out.startswith("| " + " | ".join(columns))
    assert r"\toprule" in cli(*words, "--format", "latex").out


def test_compare_shows_ranks_then_agreement_then_notes(cli):
    printed = cli("compare", "aircraft-repair", "--all")
    head = next(line for line in printed.out.splitlines() if line.startswith("entity"))
    assert head.split()[2:9] == [
        "consensus",
        "pca",
        "geometric",
        "fuzzy",
        "vaic",
        "tobins-q",
        "excess",
    ]
    assert printed.out.index("Rank 1 is best") < printed.out.index("Rank agreement")
    assert "Notes" in printed.err


def test_two_thousand_rows_with_awkward_names_stay_readable(cli, write):
    table = pd.DataFrame(np.random.default_rng(0).uniform(size=(2000, 3)), columns=list("abc"))
    table.insert(
        0,
        "firm",
        [
            f"\x1b[31m[bold]Товариство з обмеженою відповідальністю «Завод» № {n}"
            for n in range(2000)
        ],
    )
    write("t.csv", table.to_csv(index=False))
    study = write(
        "s.toml", '[data]\nfile = "t.csv"\nentity = "firm"\n[indicators]\na = {}\nb = {}\nc = {}'
    )
    printed = cli("compare", study)
    lines = printed.out.splitlines()
    assert len(lines) < 40
    # The last line is a command to paste, which is never wrapped.
    assert max(map(len, lines[:-1])) <= 100
    assert "\x1b" not in printed.out
    assert "1,990 of 2,000 rows are not shown" in printed.out
    assert "vaic could not run" in " ".join(printed.out.split())


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("compare aircraft", 'Did you mean "aircraft-repair"?'),
        ("compare missing.toml", "no study file"),
        ("compare data.xlsx", "icframe init"),
        ("compare aircraft-repair --methods pca,dcf", "lacks"),
        ("run aircraft-repair", "--method"),
        ("run aircraft-repair --method pca --table wieghts", 'Did you mean "weights"?'),
        ("run aircraft-repair --method pca --data nowhere.csv", "cannot open"),
        ("explain aircraft-repair --method pca --entity Lvov", 'Did you mean "Lviv"?'),
        ("reproduce grunfeld", "records no printed figures"),
        ("show vaik", 'Did you mean "vaic"?'),
        ("plugin new ../x", "cannot name a plugin"),
    ],
)
def test_mistakes(cli, command, words):
    assert words in cli(*command.split(), status=2).err


def test_everything_listed_can_be_shown():
    assert arguments.KINDS == KINDS
    table = installed()
    assert set(table["kind"]) == set(KINDS)
    for row in table.itertuples():
        assert row.summary
        assert describe(row.name, row.kind)[0].text


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [
        ("--help", "numpy pandas"),
        (
            "run aircraft-repair --method pca",
            "scipy sklearn statsmodels matplotlib hypothesis joblib",
        ),
    ],
)
def test_heavy_libraries_load_only_on_use(command, unwanted):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "icframe", *command.split()],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.rsplit("|", 1)[-1].strip() for line in done.stderr.splitlines()}
    assert "icframe.cli" in loaded
    assert loaded.isdisjoint(unwanted.split())
