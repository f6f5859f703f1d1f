"""Work that outlives a run of the app: drafts, and study.zip."""

import io
import shutil
import sys
import zipfile

import pandas as pd
import pytest

from icframe.app import page
from icframe.app.steps import data, recovery, take_away, tree


def go_on(user):
    (draft,) = user.space.drafts.earlier
    user.does(recovery.recover_draft, None, draft.folder.name)


def test_a_changed_upload_comes_back_with_its_data(newcomer, restart, firms, kept):
    assert not newcomer.uploads({"firms.csv": firms.to_csv(index=False)})
    newcomer.sees("index")
    assert not kept.exists()
    newcomer.does(tree.type_weight, "3", newcomer.space.study.tree.leaves[0])
    for _ in range(2):
        later = restart()
        assert "Unsaved work" in later.sees()
        go_on(later)
        assert later.space.text == newcomer.space.text
        assert later.space.study.data["skills"].tolist() == firms["skills"].tolist()
        assert "Download firms.csv" in later.sees("take-away")
    if sys.platform != "win32":
        assert next(kept.iterdir()).stat().st_mode & 0o077 == 0


def test_a_draft_of_a_study_file_is_offered_beside_it_and_goes_when_saved(
    user, restart, study_file, kept
):
    user.does(tree.type_weight, "3", "human")
    later = restart()
    later.space.start_on(str(study_file))
    assert 'id="drafts"' in later.sees() and "weight = 3" not in later.space.text
    go_on(later)
    assert not later.space.edited.saved and not later.space.edited.changed_elsewhere()
    later.does(take_away.ask_to_save, None, True)
    later.does(take_away.save, None, False)
    assert "weight = 3" in study_file.read_text()
    assert list(kept.iterdir()) == []


def test_a_draft_knows_that_its_files_have_changed_since(user, restart, study_file, firms):
    user.does(tree.type_weight, "3", "human")
    study_file.write_text("# theirs")
    firms.head(40).to_csv(study_file.with_name("firms.csv"), index=False)
    later = restart()
    go_on(later)
    assert "The data has changed since" in later.sees()
    assert later.space.edited.changed_elsewhere()


def test_a_draft_whose_table_is_gone_stays_and_says_where_it_is(user, restart, study_file, kept):
    user.does(tree.type_weight, "3", "human")
    study_file.with_name("firms.csv").unlink()
    later = restart()
    go_on(later)
    (text,) = kept.glob("*/study.toml")
    assert str(text) in later.sees() and "weight = 3" in text.read_text()


def test_each_study_has_its_own_draft_until_it_is_undone_or_deleted(user, restart, kept, write):
    user.does(tree.type_weight, "3", "human")
    assert not user.uploads({"other.csv": "firm,a,b\nX,1,5\nY,2,3\nZ,4,4\n"})
    user.does(tree.type_weight, "2", "a")
    assert len(list(kept.iterdir())) == 2
    user.does(page.undo)
    write("drafts/damaged/draft.json", "[")
    later = restart()
    (draft,) = later.space.drafts.earlier
    assert draft.title == "Simulated"
    assert "no longer there" in later.tries(recovery.delete_draft, None, "..")
    later.does(recovery.delete_draft, None, draft.folder.name)
    assert [path.name for path in kept.iterdir()] == ["damaged"]


def test_a_draft_that_cannot_be_written_is_reported(user, kept):
    kept.write_text("A file stands where the folder should be.")
    user.does(tree.type_weight, "3", "human")
    assert "No draft can be kept" in user.sees()
    kept.unlink()
    assert "No draft can be kept" not in user.sees()


@pytest.mark.slow
def test_the_app_opens_its_own_archive(user, restart, tmp_path):
    user.does(tree.type_weight, "3", "human")
    user.does(take_away.make_file, None, "study.zip")
    archive = shutil.copy(take_away.offered(user.space)["study.zip"], tmp_path / "study (1).zip")
    dropped = restart()
    assert not dropped.uploads({archive.name: archive.read_bytes()})
    assert dropped.space.text == user.space.text
    started = restart()
    started.space.start_on(str(archive))
    pd.testing.assert_frame_equal(started.space.study.data, user.space.study.data)


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return {"s.zip": content.getvalue()}


def test_an_archive_may_be_packed_again_but_reads_only_its_own_tables(newcomer, write):
    study, table = '[data]\nfile = "{}"\nentity = "firm"\n', "firm,a\nA,1\nB,2\n"
    outside = write("outside.csv", table).as_posix()
    assert "s.zip lacks" in newcomer.uploads(zipped({"study.toml": study.format(outside)}))
    files = {"mine/study.toml": study.format("data/t.csv"), "mine/data/t.csv": table}
    assert not newcomer.uploads(zipped(files | {"mine/report/t.csv": "firm,a\nA,9\n"}))
    assert newcomer.space.study.data["a"].tolist() == [1, 2]


def test_guessing_again_keeps_what_fits_and_names_what_does_not(user, study_file, firms):
    document = user.space.edited.draft()
    document["analyses"] = {"mine": {"use": "describe", "columns": ["skills"]}}
    document["fields"] = {"double": "2 * patents", "half": "skills / 2"}
    document["sample"] = {"Skilled": "half > 15"}
    user.space.edited.change(document)
    user.does(tree.type_weight, "3", "skills")
    firms.drop(columns="patents").to_csv(study_file.with_name("firms.csv"), index=False)
    user.sees("data")
    user.does(data.set_reading, {"afresh": ""})
    now = user.space.edited.document
    assert (now["analyses"], now["sample"]) == (document["analyses"], document["sample"])
    assert now["indicators"]["skills"] == {"group": "human", "weight": 3}
    assert "were left out: indicators.patents and fields.double." in user.sees()
    assert "# My own words" in user.space.text
    assert user.space.edited.version.origin.path == study_file
