"""The page in a real headless Chromium."""

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def page(browser, report):
    """The open page. Any message, dialog or further request fails the test."""
    tab, address, events = browser.new_page(), (report / "report.html").as_uri(), []
    for event in ("console", "pageerror", "dialog"):
        tab.on(event, lambda happening: events.append(happening))
    tab.on("request", lambda request: events.append(request.url))
    tab.goto(address)
    yield tab
    tab.close()
    assert events == [address]


def names(page):
    return page.locator("#table tbody th").all_text_contents()


def ranking(comparison, method, period):
    return (
        comparison.scores.query("method == @method and period == @period")
        .sort_values("rank")["entity"]
        .tolist()
    )


def test_names_stay_text(page, awkward):
    assert sorted(names(page)) == sorted(awkward)
    assert page.locator("img, i, b").count() == 0
    assert page.title() == "<i>Simulated</i> $x$"


def test_sorting(page, comparison):
    page.locator("#table th:text-is('vaic')").click()
    assert names(page) == ranking(comparison, "vaic", "2023")
    page.locator("#table th:text-is('vaic')").click()
    assert names(page) == ranking(comparison, "vaic", "2023")[::-1]


def test_searching(page, awkward):
    page.fill("#search", "КИЇВ")
    assert names(page) == [awkward[-1]]


def test_changing_the_period(page, comparison):
    page.locator("#table thead th", has_text="../pca").click()
    page.select_option("#period", label="2017")
    assert (
        names(page)
        == ranking(comparison, "../pca", "2017")
        != ranking(comparison, "../pca", "2023")
    )


def test_choosing_an_entity(page, comparison):
    page.click("#profile summary")
    page.select_option("#entity", label="=1+1")
    assert page.inner_text("#profile-name") == "=1+1, 2023"
    own = comparison.scores.query("entity == '=1+1' and period == '2023'").iloc[0]
    card = page.locator("#cards > div").first
    assert f"rank {own['rank']} of 7, score {own['score']:.3f}" in card.inner_text()
    contributions = card.locator("tbody td:last-child").all_text_contents()
    assert sum(map(float, contributions)) == pytest.approx(own["score"], abs=0.002)
    page.get_by_role("button", name="_first").click()
    assert page.inner_text("#profile-name") == "_first, 2023"


@pytest.mark.parametrize(("width", "height"), [(1280, 720), (390, 844)])
def test_the_first_screen_has_the_answer_and_a_figure(page, width, height):
    page.set_viewport_size({"width": width, "height": height})
    answer, figure = (page.locator(f"#answer {part}").bounding_box() for part in (".answer", "svg"))
    assert answer["y"] + answer["height"] < height and figure["y"] < height / 2
    assert page.locator("html").evaluate("html => html.scrollWidth <= html.clientWidth")
    assert len(page.inner_text("body").split()) < 1_000


def test_printing_unfolds_everything_and_folds_it_again(page):
    folded = page.locator("details:not([open])")
    before = folded.count()
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert folded.count() == 0 < before
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert folded.count() == before
