"""What can be opened, and that an uploaded study reads nothing but uploads."""

import json
import tomllib
from pathlib import Path

import attrs
import pytest

from icframe.app import opening
from icframe.app.steps import data
from icframe.core.errors import IcframeError
from icframe.files.config import catalog
from icframe.files.config.settings import Join, Settings

EXAMPLES = Path(__file__).parents[2] / "examples"
TABLE = "firm,a\nA,1\nB,2\n"


def naming(file, join="[]", rest=""):
    return f'{rest}\n[data]\nfile = {json.dumps(file)}\nentity = "firm"\njoin = {join}\n'


@pytest.fixture
def outside(write):
    """A table that was neither uploaded nor started on."""
    return write("outside.csv", "firm,unpublished\nA,7\nB,8\n")


@pytest.mark.parametrize("way", ["{full}", "../../outside.csv", "..\\..\\outside.csv"])
@pytest.mark.parametrize("place", ["file", "join", "join table"])
def test_an_uploaded_study_cannot_name_another_file(newcomer, outside, way, place):
    path = way.format(full=outside)
    study = {
        "file": naming(path),
        "join": naming("t.csv", json.dumps([path])),
        "join table": naming("t.csv", f"[{{ file = {json.dumps(path)} }}]"),
    }[place]
    assert 'needs "outside.csv"' in newcomer.uploads({"s.toml": study, "t.csv": TABLE})
    assert not newcomer.space.is_open


def test_a_path_means_the_uploaded_table_of_that_name(newcomer, outside):
    assert not newcomer.uploads({"s.toml": naming(str(outside)), "outside.csv": TABLE})
    assert list(newcomer.space.study.data) == ["entity", "period", "a"]
    assert tomllib.loads(newcomer.space.text)["data"]["file"] == "outside.csv"
    assert newcomer.space.edited.version.origin.path is None


@pytest.mark.parametrize("line", ["framework = {}", "methods.m.based_on = {}", "compare = [{}]"])
def test_a_name_from_the_catalog_is_never_a_path(newcomer, write, line):
    other = write("other.toml", 'weighter = "equal"')
    study = naming("t.csv", rest=line.format(json.dumps(str(other))))
    assert "unknown" in newcomer.uploads({"s.toml": study, "t.csv": TABLE})


def test_the_catalog_button_takes_no_path(newcomer, study_file):
    newcomer.does(data.open_catalog, None, str(study_file))
    assert "unknown study" in newcomer.space.runs.latest["open"].error.lower()


def test_a_form_cannot_point_the_study_at_another_file(user, outside):
    user.does(data.set_reading, {"file": str(outside), "join": str(outside)})
    assert not user.space.study.dataset.has("unpublished")
    origin = user.space.edited.version.origin
    with pytest.raises(IcframeError, match="was not given"):
        opening.read_version(naming(str(outside)), origin)


def test_no_key_for_a_path_has_been_added_that_the_app_does_not_know():
    """A new key that names a file has to be added to `named_paths` and `with_paths`."""
    classes = [Settings, Join, *(type(item) for item in attrs.astuple(Settings(), recurse=False))]
    fields = [f for cls in classes if attrs.has(cls) for f in attrs.fields(cls)]
    found = {f.name for f in fields if "relative to the study" in f.metadata["doc"]}
    assert found | {f.name for f in fields if f.name in ("path", "folder", "files")} == {"file"}


@pytest.mark.parametrize(
    ("given", "safe"),
    [("/a/b.csv", "b.csv"), ("..", "table"), ("NUL.csv", "_NUL.csv"), ("a:b\n.csv", "a_b_.csv")],
)
def test_a_file_name_has_no_folder_and_is_no_device(given, safe):
    assert opening.file_name(given).replace(" ", "_") == safe


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a.xlsx": b"PK\x03\x04 not a workbook"}, "a.xlsx"),
        ({"a.csv": ""}, "a.csv"),
        ({"a.pdf": b"%PDF-1.4"}, "not one table"),
        ({"a.toml": "title = "}, "not valid TOML"),
        ({"a.toml": '[data]\nfile = "data\\firms.csv"'}, "in place of each backslash"),
        ({"a.toml": "data = 3"}, "data must be"),
        ({"a.toml": "", "b.toml": ""}, "more than one study"),
        ({"s.toml": naming("x/t.csv", '["y/t.csv"]'), "t.csv": TABLE}, "one name"),
    ],
)
def test_a_bad_upload_is_explained_and_the_open_study_stays(user, files, words):
    before = user.space.text
    assert words in user.uploads(files)
    assert user.space.text == before
    assert str(user.space.folder) not in user.sees()


def test_a_table_that_cannot_be_read_is_cured_in_a_form(newcomer):
    table = "firm,year,a\nA,2020,1\nA,2021,2\nB,2020,no answer\nB,2021,4\nC,2020,5\nC,2021,7\n"
    assert "no answer" in newcomer.uploads({"t.csv": table})
    assert "Say how t.csv should be read" in newcomer.sees()
    newcomer.does(data.read_again, {"missing": "no answer"})
    assert newcomer.space.study.data["a"].isna().tolist() == [0, 0, 1, 0, 0, 0]


def test_filings_become_a_study(newcomer):
    filing = EXAMPLES / "filings" / "simulated-filer.json"
    assert not newcomer.uploads({filing.name: filing.read_bytes()})
    assert newcomer.space.study.data["period"].tolist() == ["2022", "2023"]
    assert "Download filings.csv" in newcomer.sees("take-away")


@pytest.mark.slow
@pytest.mark.parametrize("name", catalog.entries("study"))
def test_a_catalog_study_opens_on_every_step_and_cannot_be_saved_over(newcomer, name):
    newcomer.does(data.open_catalog, None, name)
    for step in ("data", "index", "claim", "take-away"):
        assert 'class="mistake"' not in newcomer.sees(step)
    with pytest.raises(IcframeError, match="not started on"):
        newcomer.space.edited.save()
