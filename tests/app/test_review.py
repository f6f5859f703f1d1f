from pathlib import Path

import pytest

import icframe
from icframe.app.steps import review

TEXT = "Our brand <img src=x onerror=alert(1)> is old. A brand new lorry came."


@pytest.fixture
def count(tmp_path):
    """Imports one report, with the decisions so far, and gives its count of brands."""
    (tmp_path / "a.txt").write_text(TEXT, encoding="utf-8")
    (tmp_path / "list.csv").write_text("file,firm,year\na.txt,Alder,2023", encoding="utf-8")

    def run():
        found = icframe.import_reports(
            tmp_path / "a.txt",
            "li-pike-haniffa",
            tmp_path / "list.csv",
            decisions=tmp_path.glob("disclosure-evidence.xlsx"),
        )
        found.save(tmp_path / "disclosure.csv", overwrite=True)
        return found.counts["Brands"].item()

    return run


@pytest.fixture
def book(count, tmp_path):
    assert count() == 2
    return tmp_path / "disclosure-evidence.xlsx"


def test_a_decision_outlasts_the_app_and_is_hidden_from_the_other_coder(restart, book, count):
    user = restart()
    user.space.start_on(str(book))
    assert "<mark>brand</mark> &lt;img" in user.sees()
    user.does(review.decide_hit, None, list(user.space.review.hits)[1], "reject")
    user = restart()
    user.space.start_on(str(book))
    assert "decided 1 of 2" in user.sees()
    user.does(review.view_hits, "coder_2", "coder")
    assert 'aria-pressed="true"' not in user.sees()
    user.does(review.decide_hit, None, list(user.space.review.hits)[1], "accept")
    user.does(review.view_hits, "final", "coder")
    user.does(review.view_hits, "disputed", "kind")
    assert "Coder 1: reject. Coder 2: accept" in user.sees() and "is old" not in user.sees()
    assert count() == 2
    user.does(review.decide_hit, None, list(user.space.review.hits)[1], "reject")
    assert count() == 1


def test_an_uploaded_workbook_is_not_reviewed_where_its_decisions_would_be_lost(newcomer, book):
    assert "start the app on it" in newcomer.uploads({book.name: book.read_bytes()})
    assert "Review hits" not in newcomer.sees()


def test_the_counts_open_as_a_study(newcomer, book):
    newcomer.space.start_on(str(Path(book).with_name("disclosure.csv")))
    assert "hit-density" in newcomer.space.study.settings.compare


@pytest.mark.slow
def test_a_hit_is_rejected_in_the_browser(browser, start_app, book, count):
    tab = browser.new_page()
    tab.set_default_timeout(120_000)
    tab.goto(start_app(book)[1])
    tab.locator("li", has_text="lorry").get_by_role("button", name="Reject").click()
    tab.get_by_text("You have decided 1 of 2 hits.").wait_for()
    assert tab.locator(".hits img").count() == 0
    tab.close()
    assert count() == 1
