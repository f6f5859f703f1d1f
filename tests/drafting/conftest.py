import pytest

import icframe


@pytest.fixture
def draft(cli, write, tmp_path):
    """Gives the study that `init` drafts from a table, its text, and what was printed."""

    def make(content, *options):
        study = tmp_path / "s.toml"
        printed = cli("init", write("t.csv", content), "--out", study, "--force", *options)
        text = study.read_text(encoding="utf-8")
        return icframe.load_study(study), text, " ".join(printed.out.split())

    return make
