"""The steps in a real headless Chromium, against the real command."""

import os
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.slow

PATIENCE = 120_000
"""Milliseconds. Every wait is for a condition, so only a failing test takes this long."""

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def visit(browser, start_app):
    """Opens the app. Any console message, dialog or request to another address fails the test."""
    tab, events, asked, own = browser.new_page(viewport={"width": 1280, "height": 720}), [], [], []
    tab.set_default_timeout(PATIENCE)
    for event in ("console", "pageerror", "dialog"):
        tab.on(event, lambda happening: events.append(str(happening)))
    tab.on("request", lambda request: asked.append(request.url))

    def open_app(*arguments, **options):
        tab.goto("about:blank")
        open_app.process, address = start_app(*arguments, **options)
        own.append(address)
        tab.goto(address)
        return tab

    yield open_app
    tab.close()
    assert events == []
    assert [url for url in asked if not url.startswith((*own, "data:"))] == []


def settle(page):
    """Wait until every action is answered and no run is left."""
    page.wait_for_selector("body:not(.busy):not(:has(#runs > *)) main")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    settle(page)


def fill(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")
    settle(page)


def upload(page, name, content):
    page.set_input_files("#upload", {"name": name, "mimeType": "text/plain", "buffer": content})


def download(page, name, folder):
    with page.expect_download() as coming:
        page.get_by_text(f"Download {name}", exact=True).click()
    assert coming.value.suggested_filename == name
    coming.value.save_as(folder / name)
    return folder / name


def ranked(page):
    return page.locator("#ranks tbody th").all_text_contents()


def fits(page):
    return page.locator("html").evaluate("html => html.scrollWidth <= html.clientWidth")


def messy(firms):
    """As a European spreadsheet saves it: a title, semicolons, decimal commas, and a gap."""
    table = firms.replace({"firm": {"Firm A": MARKUP, "Firm B": "Société $b$"}}).astype(object)
    table.loc[1, "patents"] = "n/a"
    table = table.rename(columns={"staff_costs": "Staff costs", "firm": "Company"})
    body = table.to_csv(index=False, sep=";").replace(".", ",")
    return f"Simulated firms;;\n;;\n{body}".encode("cp1252")


def test_from_a_messy_file_to_a_paper(visit, firms, tmp_path, cli_table):
    page = visit()
    upload(page, "broken.xlsx", b"PK\x03\x04 this is no workbook")
    assert "broken.xlsx" in page.locator(".mistake").inner_text()
    assert page.get_by_role("button", name="Index").is_disabled()

    upload(page, "messy firms.csv", messy(firms))
    page.wait_for_selector("#ready")
    text = page.locator("main").inner_text()
    assert "48 rows, 12 entities" in text and "1 missing" in text and MARKUP in text
    assert page.get_by_label("staff_costs", exact=True).input_value() == "`Staff costs`"
    fill(page, "tax_rate", "25")
    assert "Write 25% as 0.25" in page.locator("[title]:has(> label input) .mistake").inner_text()
    fill(page, "tax_rate", "0.25")
    fill(page, "cost_of_capital", "0.1")
    page.get_by_label("Another field").select_option("capital_employed")
    page.get_by_label("is the column").select_option("equity")
    press(page, "Add")
    assert "eva" in page.locator("#ready li").all_text_contents()
    assert fits(page)

    press(page, "Index")
    page.get_by_text("Add, move or remove many at once").click()
    page.get_by_role("checkbox", name="equity", exact=True).check()
    press(page, "Put in the group")
    fill(page, "Second set of weights", "mine")
    first = ranked(page)
    slider = page.get_by_label("Weight of equity", exact=True)
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] + 20, box["y"] + box["height"] / 2, steps=4)
    settle(page)
    mine = ranked(page)
    page.mouse.up()
    assert mine != first and MARKUP in mine
    assert page.locator("#ranks .rose").count() and page.locator("#ranks .fell").count()
    page.reload()
    settle(page)
    assert (ranked(page), slider.input_value()) == (mine, "5")
    assert fits(page)

    press(page, "Compare")
    for name in ("fuzzy", "geometric", "pca"):
        page.get_by_role("checkbox", name=name, exact=True).uncheck()
    settle(page)
    assert page.get_by_alt_text(re.compile("Rank under each method|Agreement")).count() == 2
    consensus = page.locator("#entities tbody th").all_text_contents()
    press(page, MARKUP)
    assert f"{MARKUP} scores" in page.locator("#why").inner_text()
    press(page, "Rank intervals")
    assert "weight noise of ±25%" in page.locator("#intervals").inner_text()
    assert fits(page)

    press(page, "Test a claim")
    page.get_by_label("Outcome", exact=True).select_option("roa")
    for name in ("mine", "size"):
        page.get_by_role("checkbox", name=name, exact=True).check()
    press(page, "Test the claim")
    cells = page.locator("#paper-models tr", has_text="winsorised mine").locator("td")
    estimate = cells.last.inner_text()
    assert page.locator("#headline figure img").is_visible()
    assert "on 48 rows" in page.locator("#headline").inner_text()
    assert "specifications" in page.locator("#result-analyses .apart").text_content()
    assert fits(page)

    press(page, "Take it away")
    study = download(page, "study.toml", tmp_path)
    download(page, "messy firms.csv", tmp_path)
    scores = cli_table("run", study, "--method", "mine", "--table", "scores")
    scores = scores.query("node == 'overall' and period == '2023'").sort_values("rank")
    assert scores["entity"].tolist() == mine
    agreed = cli_table("compare", study, "--table", "consensus").query("period == '2023'")
    assert agreed.sort_values("rank", kind="stable")["entity"].tolist() == [
        name.strip() for name in consensus
    ]
    terms = cli_table("analyse", study, "--analysis", "claim-model-mine", "--table", "coefficients")
    shown = float(estimate.replace("−", "-").rstrip("*"))
    assert shown == pytest.approx(terms["estimate"][1], abs=5e-4)
    word = zipfile.ZipFile(download(page, "paper.docx", tmp_path)).read("word/document.xml")
    assert estimate.rstrip("*") in word.decode()
    workbook = pd.read_excel(
        download(page, "results.xlsx", tmp_path), "ranks-by-method", engine="calamine"
    )
    assert "mine" in workbook
    assert "mine" in download(page, "report.html", tmp_path).read_text(encoding="utf-8")
    assert fits(page)


def tick(page, group, name, **options):
    listed = page.get_by_role("group", name=group, exact=True)
    listed.get_by_role("checkbox", name=name).click(**options)


def test_a_sample_a_ratio_and_a_model_without_a_formula_outlive_the_app(visit, firms, tmp_path):
    # The app is killed below, and so cannot remove its private folder itself.
    env = os.environ | {"TMPDIR": str(tmp_path)}
    page = visit(env=env)
    upload(page, "firms.csv", firms.to_csv(index=False).encode())
    page.wait_for_selector("#ready")
    press(page, "Sample")
    page.get_by_label("First period").select_option("2021")
    settle(page)
    tick(page, "Groups, with their rows", "Firm B")
    tick(page, "Groups, with their rows", "Firm D", modifiers=["Shift"])
    page.get_by_label("Find in Groups, with their rows").fill("firm k")
    press(page, "All")
    # Another action draws the page again, which must leave the ticks as they are.
    page.get_by_label("Numerator").select_option("net_profit")
    page.get_by_label("Denominator", exact=True).select_option("equity")
    fill(page, "Name", "roe")
    press(page, "Leave these out")
    assert page.locator("#sample td:nth-child(3)").all_text_contents() == ["48", "36", "24"]
    assert fits(page)

    press(page, "Test a claim")
    page.get_by_label("Add an analysis").select_option("regression")
    page.get_by_label("outcome (required)").select_option("roe")
    tick(page, "predictors (required)", "skills")
    press(page, "Apply and run")
    rows = firms[(firms["year"] > 2020) & ~firms["firm"].str[-1].isin(list("BCDK"))]
    slope = np.polyfit(rows["skills"], rows["net_profit"] / rows["equity"], 1)[0]

    def estimate():
        cell = page.locator("#paper-models tr", has_text="skills").locator("td").last
        return float(cell.inner_text().replace("−", "-").rstrip("*"))

    assert estimate() == pytest.approx(slope, rel=0.05)
    page.goto("about:blank")
    visit.process.kill()
    visit(env=env)
    press(page, "Continue")
    press(page, "Test a claim")
    press(page, "Run the study's analyses")
    assert estimate() == pytest.approx(slope, rel=0.05)


def test_by_keyboard_with_a_mistake_a_cancelled_run_and_a_save(visit, study_file):
    original = study_file.read_text() + "\n[robustness]\ndraws = 9000000\nweight_noise = 0.2\n"
    study_file.write_text(original)
    page = visit(study_file)
    settle(page)
    for key in ("Tab", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    page.wait_for_selector("#ranks")
    before, exact = ranked(page), page.get_by_label("Exact weight of human")
    page.get_by_label("Weight of human", exact=True).focus()
    for key in ("End", "ArrowLeft", "ArrowLeft"):
        page.keyboard.press(key)
        settle(page)
    assert (exact.input_value(), ranked(page) == before) == ("4.9", False)
    page.keyboard.press("Control+z")
    settle(page)
    assert (exact.input_value(), ranked(page)) == ("1", before)
    press(page, "Redo")

    page.get_by_label("Aggregator", exact=True).select_option("power-mean")
    settle(page)
    after = ranked(page)
    page.locator("form", has=page.get_by_label("power", exact=True)).locator("summary").click()
    fill(page, "power", "two")
    assert "power must be a number" in page.locator("form .mistake").inner_text().lower()
    assert ranked(page) == after
    fill(page, "power", "2")
    assert page.locator(".mistake").count() == 0

    press(page, "Compare")
    page.get_by_role("button", name="Show rank intervals").click()
    page.wait_for_selector("#run-intervals progress[value]")
    press(page, "Cancel")
    assert "The run was cancelled" in page.locator("#intervals").inner_text()

    press(page, "Take it away")
    press(page, "Save over study.toml…")
    page.keyboard.press("Enter")
    settle(page)
    assert study_file.read_text() == original
    press(page, "Save over study.toml…")
    press(page, "Replace the file")
    saved = study_file.read_text()
    assert saved.startswith(original) and "weight = 4.9" in saved and "power = 2" in saved


def test_from_a_forms_export_to_the_tables_of_a_path_model(visit):
    page = visit()
    export = Path(__file__).parents[2] / "examples/simulated-survey.csv"
    upload(page, export.name, export.read_bytes())
    page.get_by_text("HC4 seems to be worded in reverse").wait_for(state="attached")
    assert "example.org" not in page.content()
    press(page, "Index")
    page.get_by_label("Direction of HC4").select_option("-")
    settle(page)

    press(page, "Test a claim")
    press(page, "Edit model")
    tick(page, "paths to structural_capital", "human_capital")
    press(page, "Apply and run")
    page.wait_for_selector("#paper-structural", state="attached")
    paths = page.locator("#paper-structural tbody tr").all_text_contents()
    assert len(paths) == 4 and " ".join(paths[0].split()).startswith(
        "Human capital → Structural capital 0.3"
    )
    assert "0.879" in page.locator("#paper-reflective").text_content()
    assert fits(page)
