import errno
import os
from pathlib import Path

import pytest

import icframe
from icframe.files.writing.replacing import relative_to, replace_folder

OLD = {"paper.docx": "old paper", "tables/a.csv": "old a", "results.xlsx": "old", "gone.csv": "x"}
NEW = {"paper.docx": "new paper", "tables/a.csv": "new a", "results.xlsx": "new", "more.csv": "y"}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def visible(folder):
    return {name: text for name, text in contents(folder).items() if ".icframe-" not in name}


def test_each_edited_version_is_kept_under_a_name_of_its_own(tmp_path):
    replace_folder(tmp_path, OLD, [])
    for text, name in (("first", "paper-edited.docx"), ("second", "paper-edited-2.docx")):
        (tmp_path / "paper.docx").write_text(text)
        assert replace_folder(tmp_path, NEW, []) == {tmp_path / "paper.docx": tmp_path / name}
    assert replace_folder(tmp_path, NEW, []) == {}
    kept = {"paper-edited.docx": "first", "paper-edited-2.docx": "second"}
    assert visible(tmp_path) == NEW | kept


def test_a_file_that_icframe_never_wrote_is_kept_too(tmp_path):
    (tmp_path / "paper.docx").write_text("my thesis")
    replace_folder(tmp_path, NEW, [])
    assert visible(tmp_path) == NEW | {"paper-edited.docx": "my thesis"}


@pytest.mark.parametrize("failing", range(10))
def test_a_failed_move_changes_nothing_and_no_moment_mixes_two_reports(
    tmp_path, monkeypatch, failing
):
    replace_folder(tmp_path, OLD, [])
    (tmp_path / "paper.docx").write_text("mine")
    before, moments, move = contents(tmp_path), [], Path.replace

    def replace(source, target):
        moments.append(set(visible(tmp_path).values()))
        if len(moments) == failing + 1:
            raise PermissionError(errno.EACCES, "Access is denied")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(icframe.OutputError, match="Close it if it is open") as error:
        replace_folder(tmp_path, NEW, [])
    assert ".tmp" not in str(error.value)
    assert contents(tmp_path) == before
    for texts in moments:
        assert "mine" in texts
        assert not (texts & set(OLD.values()) and texts & set(NEW.values()))


@pytest.mark.skipif(os.name != "nt", reason="Only Windows refuses to move an open file.")
def test_a_workbook_that_is_open_stops_the_whole_report(tmp_path):
    replace_folder(tmp_path, OLD, [])
    with (tmp_path / "results.xlsx").open(), pytest.raises(icframe.OutputError, match="xlsx"):
        replace_folder(tmp_path, NEW, [])
    assert visible(tmp_path) == OLD


def test_a_full_disk_is_named_as_the_cause(tmp_path, monkeypatch):
    def copy(source, target):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("shutil.copyfileobj", copy)
    with pytest.raises(icframe.OutputError, match=r"thesis.*Free some space"):
        replace_folder(tmp_path / "thesis", NEW, [])


def test_a_killed_runs_files_are_removed_and_a_running_ones_are_not(tmp_path):
    killed, running = (tmp_path / f".icframe-{digit * 12}.tmp" for digit in "01")
    killed.touch()
    running.touch()
    os.utime(killed, (1e9, 1e9))
    replace_folder(tmp_path, NEW, [])
    assert list(tmp_path.glob("*.tmp")) == [running]


def test_a_relative_path_never_shows_the_home_folder(tmp_path, monkeypatch):
    home = tmp_path / "someone"
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("USERPROFILE", str(home))
    assert relative_to(home / "data/a.csv", home / "thesis") == "../data/a.csv"
    assert Path(relative_to(home / "a.csv", tmp_path / "shared")).is_absolute()
