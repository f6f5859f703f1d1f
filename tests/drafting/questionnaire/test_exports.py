"""`icframe init` on the same simulated answers, as several survey tools lay them out."""

import csv
import io
import tomllib
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import icframe
from icframe.drafting.questionnaire import wordings
from icframe.report import resolved

AGREE = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
TOPICS = {"HC": "Human capital", "SC": "Structural capital", "PERF": "Performance"}
ITEMS = ["HC1", "HC2", "HC3", "HC4", "SC1", "SC2", "SC3", "PERF1", "PERF2", "PERF3"]
GROUPS = [0, 0, 0, 0, 1, 1, 1, 2, 2, 2]
MAIL = [f"simulated{n}@example.org" for n in range(60)]


@pytest.fixture(scope="module")
def truth():
    table = icframe.load_study("simulated-survey").data[ITEMS].head(60).fillna(3)
    table.iloc[4, 2] = table.iloc[9, 6] = np.nan
    return table


def worded(truth, words=AGREE):
    return truth.map(lambda point: words[int(point) - 1], na_action="ignore")


def as_csv(*rows):
    text = io.StringIO()
    csv.writer(text).writerows([["" if cell != cell else cell for cell in row] for row in rows])
    return text.getvalue()


def google(truth, words=AGREE):
    table = worded(truth, words).rename(columns=lambda n: f"{TOPICS[n[:-1]]} [Statement {n[::-1]}]")
    times = pd.date_range("2024-03-01", periods=len(table), freq="h").strftime("%m/%d/%Y %H:%M:%S")
    start = pd.DataFrame({"Timestamp": times, "Your name": [m[:-12] for m in MAIL[: len(table)]]})
    return start.join(table).assign(**{"Any remarks?": ["Write to " + MAIL[0]] + [""] * 59})


def qualtrics(truth):
    codes = [f"Q{group + 1}_{item[-1]}" for group, item in zip(GROUPS, ITEMS, strict=True)]
    names = ["StartDate", "Status", "IPAddress", "Duration (in seconds)", "Finished", "ResponseId"]
    texts = ["Start Date", "Response Type", "IP Address", names[3], "Finished", "Response ID"]
    rows = [
        [
            "2024-03-01 10:00:00",
            "IP Address",
            f"192.0.2.{n}",
            100 + n,
            "True",
            f"R_{n}",
            *row,
            1 + n % 4,
            1 + n % 5,
        ]
        for n, row in enumerate(worded(truth).to_numpy().tolist())
    ]
    preview, unfinished = list(rows[0]), list(rows[1])
    preview[1], unfinished[4] = "Survey Preview", "False"
    head = [*names, *codes, "Q7", "Q8"]
    questions = [f"{TOPICS[item[:-1]]} - Statement {item[::-1]}" for item in ITEMS]
    second = [*texts, *questions, "What is your education?", "Region"]
    return as_csv(head, second, [f'{{"ImportId":"{n}"}}' for n in head], preview, *rows, unfinished)


def monkey(truth):
    first = [f"{TOPICS[item[:-1]]}: do you agree?" * (item[-1] == "1") for item in ITEMS]
    rows = [[9_000_000_000 + n, *row] for n, row in enumerate(worded(truth).to_numpy().tolist())]
    return as_csv(["RespondentID", *first], ["", *(f"Statement {n[::-1]}" for n in ITEMS)], *rows)


def microsoft(truth, path):
    table = worded(truth).rename(columns=lambda name: f"We agree with statement {name[::-1]} here")
    start = {"ID": range(1, 61), "Start time": pd.Timestamp("2024-03-01 10:00"), "Email": MAIL}
    pd.DataFrame(start).join(table).to_excel(path, index=False)


def spss(truth, path):
    labels = {**dict(enumerate(AGREE, 1)), 9: "Don't know"}
    table = truth.fillna(9).assign(years=np.arange(60) % 20, schooling=1 + np.arange(60) % 4)
    schools = dict(enumerate(["None", "School", "Bachelor", "Master"], 1))
    values = {**dict.fromkeys(ITEMS, labels), "schooling": schools}
    pyreadstat.write_sav(table, str(path), variable_value_labels=values)


def thesis(truth, path):
    table = pd.DataFrame({"No": range(1, 61), "Nama": [mail[:-12] for mail in MAIL]})
    for stem, name in zip(TOPICS, ("X1", "X2", "Y1"), strict=True):
        block = truth.filter(like=stem)
        table = table.join(block.rename(columns=lambda item, name=name: name + item[-1]))
        table[name] = block.sum(axis=1)
    means = table.drop(columns=["No", "Nama"]).mean().to_frame().T
    pd.concat([table, means]).to_excel(path, index=False)


WRITERS = {
    "google.csv": lambda truth, path: google(truth).to_csv(path, index=False),
    "qualtrics.csv": lambda truth, path: path.write_text(qualtrics(truth), newline=""),
    "monkey.csv": lambda truth, path: path.write_text(monkey(truth), newline=""),
    "microsoft.xlsx": microsoft,
    "spss.sav": spss,
    "smartpls.csv": lambda truth, path: truth.fillna(-99).to_csv(path, sep=";", index=False),
    "thesis.xlsx": thesis,
}


@pytest.fixture
def draft(cli, tmp_path):
    """Drafts a study of a table, and gives its items' values, the study and what was said."""

    def run(table, *options):
        path = table
        if isinstance(table, pd.DataFrame):
            table.to_csv(path := tmp_path / "answers.csv", index=False)
        printed = cli("init", path, "--out", tmp_path / "study.toml", "--force", *options).out
        study = icframe.load_study(tmp_path / "study.toml")
        values = study.tree.values(study.dataset)[0]
        return values, study, " ".join(printed.split())

    return run


@pytest.mark.parametrize("name", WRITERS)
def test_an_export_gives_its_items_and_nothing_else(draft, truth, tmp_path, name):
    WRITERS[name](truth, tmp_path / name)
    values, study, said = draft(tmp_path / name)
    np.testing.assert_array_equal(values, truth)
    leaves = list(study.tree.indicators.values())
    groups = pd.factorize(np.array([leaf.group for leaf in leaves]))[0].tolist()
    assert groups == ([0] * 10 if name == "microsoft.xlsx" else GROUPS)
    assert {leaf.goalposts for leaf in leaves} == {(1, 5)}
    assert f"{study.tree.leaves[3]} seems to be worded in reverse" in said
    assert not study.data.astype(str).stack().str.contains(r"simulated|192\.0").any()
    if name == "qualtrics.csv":
        assert "1 preview and 1 unfinished response" in said
    if name == "spss.sav":
        assert (study.data["years"] == 9).sum() == 3


@pytest.mark.slow
def test_no_name_or_address_reaches_a_report_even_if_the_table_is_far_away(
    draft, cli, truth, tmp_path, monkeypatch
):
    table = google(truth)
    draft(table[["Your name", *table.columns.drop("Your name")]], "--set", "skip_rows=5")
    monkeypatch.setattr(resolved, "relative_to", lambda path, folder: str(path.resolve()))
    cli("analyse", tmp_path / "study.toml", "--out", tmp_path / "paper")
    files = [path for path in (tmp_path / "paper").rglob("*") if path.is_file()]
    for path in files:
        packed = zipfile.ZipFile(path) if zipfile.is_zipfile(path) else None
        content = b"".join(map(packed.read, packed.namelist())) if packed else path.read_bytes()
        assert b"simulated3" not in content and b"example.org" not in content, path
    again, first = (
        icframe.analyse(tmp_path / name).paths
        for name in ("paper/resolved-study.toml", "study.toml")
    )
    pd.testing.assert_frame_equal(again, first)


@pytest.mark.parametrize(
    "scale",
    [
        "Sangat Tidak Setuju, Tidak Setuju, Kurang Setuju, Setuju, Sangat Setuju",
        "Sangat tidak bersetuju, Tidak bersetuju, Tidak pasti, Bersetuju, Sangat bersetuju",
        "非常不同意, 不同意, 一般, 同意, 非常同意",
        "Zdecydowanie nie, Raczej nie, Trudno powiedzieć, Raczej tak, Zdecydowanie tak",
        "Discordo totalmente, Discordo, Indiferente, Concordo, Concordo totalmente",
        "Совсем не согласен(на), Не согласен(на), Нейтрально, Согласен(на), Полностью согласен(на)",
        "Muy en desacuerdo, En desacuerdo, Indiferente, De acuerdo, Totalmente de acuerdo",
        "Kesinlikle Katılmıyorum, Katılmıyorum, Kararsızım, Katılıyorum, Kesinlikle Katılıyorum",
        "Ніколи, Рідко, Іноді, Часто, Завжди",
        "Rất không đồng ý, Không đồng ý, Bình thường, Đồng ý, Rất đồng ý",
        "Strongly disagree, Somewhat disagree, Neither, Somewhat agree, Strongly agree",
        "1 - Awful, 2 - Meh, 3 - So-so, 4 - Fine, 5 - Grand",
        "1 = Awful, 2, 3, 4, 5 = Grand",
        "Strongly disagree, 2, 3, 4, Strongly agree",
    ],
)
def test_words_are_numbered_by_their_meaning(draft, truth, scale):
    np.testing.assert_array_equal(draft(google(truth, scale.split(", ")))[0], truth)


def test_every_known_scale_has_a_middle_and_no_wording_at_two_points():
    for points in icframe.files.config.catalog.own_file("scales.toml")["scales"].values():
        words = [wordings._letters(word) for point in points for word in set(point.split("|"))]
        assert len(points) % 2 and len(words) == len(set(words)), points


def test_a_point_that_nobody_chose_keeps_its_place(draft, truth):
    np.testing.assert_array_equal(draft(google(truth.clip(lower=2)))[0], truth.clip(lower=2))
    np.testing.assert_array_equal(draft(google(truth.replace(2, 3)))[0], truth.replace(2, 3))


def test_blocks_of_five_and_of_seven_points_keep_their_own_numbers(draft, truth):
    seven = [*AGREE[:2], "Somewhat disagree", "Neutral", "Somewhat agree", *AGREE[3:]]
    points, table = 1 + np.arange(180).reshape(60, 3) % 7, google(truth)
    table.iloc[:, 9:12] = np.array(seven)[points - 1]
    values, study, _ = draft(table)
    np.testing.assert_array_equal(values, np.hstack([truth.iloc[:, :7], points]))
    assert study.tree.indicators["PERF1"].goalposts == (1, 7)


def test_an_unknown_scale_is_put_to_the_user(draft, cli, truth, tmp_path):
    words = ["Woeful", "Shaky", "Middling", "Decent", "Splendid"]
    google(truth, words).to_csv(tmp_path / "odd.csv", index=False)
    asked = cli("init", tmp_path / "odd.csv", "--out", tmp_path / "s.toml", status=2).err
    assert all(word in asked for word in words) and "scales=" in asked
    given = draft(tmp_path / "odd.csv", "--set", f"scales={' < '.join(words)}")[0]
    np.testing.assert_array_equal(given, truth)


def test_a_slip_is_named_and_never_scored(cli, truth, tmp_path):
    truth.mask(truth.isna(), 44).to_csv(tmp_path / "slip.csv", index=False)
    refusal = cli("init", tmp_path / "slip.csv", "--out", tmp_path / "s.toml", status=2).err
    assert 'row 6, column "HC3": 44 is outside the scale of 1 to 5' in " ".join(refusal.split())


def test_labels_that_run_from_agreement_to_disagreement_set_the_direction(draft, truth):
    words = [f"{number} - {word}" for number, word in enumerate(AGREE[::-1], 1)]
    assert {leaf.direction for leaf in draft(google(truth, words))[1].tree.indicators.values()} == {
        "-"
    }


def test_respondents_who_never_vary_are_pointed_out_and_can_be_left_out(draft, truth, tmp_path):
    table = truth[truth.nunique(axis=1) > 1].copy()
    table.iloc[[2, 7]] = 4
    assert "2 respondents gave one answer throughout, in rows 4 and 9" in draft(table)[2]
    study = tmp_path / "study.toml"
    study.write_text(study.read_text("utf-8").replace("# skip_rows", "skip_rows"), "utf-8")
    assert set(map(str, range(2, 11))) - set(icframe.load_study(study).data["entity"]) == {"4", "9"}


def test_respondents_are_drawn_by_firm_or_averaged_into_firms(draft, truth, tmp_path):
    table = truth.assign(Company=[f"Firm {n // 2:02}" for n in range(60)])
    assert draft(table)[1].analyses["model"].cluster == "Company"
    values = draft(table, "--set", "entity=Company")[0]
    np.testing.assert_allclose(values, table.groupby("Company").mean())
    assert tomllib.loads((tmp_path / "study.toml").read_text("utf-8"))["data"]["repeats"] == "mean"


def test_a_panel_or_a_list_of_ratings_is_no_questionnaire(draft, truth):
    panel = truth.assign(firm=[f"Firm {n // 3}" for n in range(60)], year=2020 + np.arange(60) % 3)
    assert draft(panel)[1].dataset.keys == {"entity": "firm", "period": "year"}
    ratings = truth.set_axis(list("abcdefghij"), axis=1).assign(Name=[m[:-12] for m in MAIL])
    assert draft(ratings)[1].dataset.keys == {"entity": "Name"}


def test_an_export_with_too_little_in_it_is_not_scored_by_its_timings(cli, truth, tmp_path):
    (tmp_path / "few.csv").write_text(qualtrics(truth.head(3)), newline="")
    refusal = cli("init", tmp_path / "few.csv", "--out", tmp_path / "s.toml", status=2).err
    assert "is a survey tool's export" in " ".join(refusal.split())


@pytest.mark.parametrize(
    "scale",
    [
        "Never, Sometimes, About half the time, Most of the time, Always",
        "Never, Sometimes, Often, Always",
        "Strongly disagree, Disagree, Agree, Strongly agree",
        "非常不同意, 比较不同意, 有点不同意, 一般, 有点同意, 比较同意, 非常同意",
    ],
)
def test_no_point_is_merged_or_invented(draft, scale):
    words = scale.split(", ")
    points = pd.DataFrame(1 + np.arange(600).reshape(10, 60).T % 11 % len(words), columns=ITEMS)
    np.testing.assert_array_equal(draft(google(points, words))[0], points)


def test_two_wordings_of_one_point_in_one_column_are_put_to_the_user(cli, truth, tmp_path):
    words = ["Disagree", "Neutral", "Slightly agree", "Somewhat agree", "Agree"]
    google(truth, words).to_csv(tmp_path / "two.csv", index=False)
    assert (
        "not known" in cli("init", tmp_path / "two.csv", "--out", tmp_path / "s.toml", status=2).err
    )


def test_a_construct_without_a_middle_keeps_four_points_beside_five(draft, truth):
    table, points = google(truth), 1 + np.arange(180).reshape(60, 3) % 4
    table.iloc[:, 9:12] = np.array([*AGREE[:2], *AGREE[3:]])[points - 1]
    np.testing.assert_array_equal(draft(table)[0][:, 7:], points)


def test_an_item_is_not_lost_for_its_wording_or_for_imputed_cells(draft, truth):
    wordings = {"PERF1": "PERF1. Net income growth", "PERF2": "PERF2. Total sales"}
    table = truth.assign(SC1=truth["SC1"].mask(truth.index < 12, 3.25)).rename(columns=wordings)
    np.testing.assert_array_equal(draft(table)[0], table)


def test_an_item_with_many_slips_is_refused_and_not_dropped(cli, truth, tmp_path):
    truth.assign(HC2=truth["HC2"].mask(truth.index < 8, 44)).to_csv(tmp_path / "s.csv", index=False)
    assert "44 is" in cli("init", tmp_path / "s.csv", "--out", tmp_path / "s.toml", status=2).err


def test_rows_of_extremes_and_recoded_copies_are_left_out(draft, truth):
    table = truth.assign(HC4R=6 - truth["HC4"])
    table.insert(0, "No", range(1, 61))
    table.insert(1, "Nama", [*(mail[:-12] for mail in MAIL[1:]), "Max"])
    ends = table[[*ITEMS, "HC4R"]].agg(["min", "max"]).assign(No=["Min", "Max"])
    values, study, _ = draft(pd.concat([table, ends]))
    assert "HC4" not in study.tree.indicators
    np.testing.assert_array_equal(values, truth.assign(HC4=6 - truth["HC4"]))


def test_items_that_are_numbered_afresh_under_each_construct(draft, truth, tmp_path):
    topics = ["No", *(TOPICS[item[:-1]] if item[-1] == "1" else None for item in ITEMS)]
    head = [
        ["Answers", *[None] * 10],
        [None] * 11,
        topics,
        [None, *(int(item[-1]) for item in ITEMS)],
    ]
    rows = [[number, *row] for number, row in enumerate(truth.to_numpy().tolist(), 1)]
    pd.DataFrame([*head, *rows]).to_excel(tmp_path / "tab.xlsx", header=False, index=False)
    values, study, _ = draft(tmp_path / "tab.xlsx")
    np.testing.assert_array_equal(values, truth)
    assert study.tree.children["structural_capital"] == ("SC1", "SC2", "SC3")


@pytest.mark.parametrize("heading", ["Company representative", "Employee", "Company"])
def test_people_never_become_the_entities(draft, truth, heading):
    people = MAIL if heading == "Company" else [mail[:-12] for mail in MAIL]
    study = draft(truth.assign(**{heading: people}))[1]
    assert "simulated" not in study.data.to_csv()


def test_a_form_of_sliders_is_not_ranked_by_its_respondents_names(cli, truth, tmp_path):
    table = google(truth).iloc[:, :2].join(truth * 17)
    table.to_csv(tmp_path / "sliders.csv", index=False)
    said = cli("init", tmp_path / "sliders.csv", "--out", tmp_path / "s.toml", status=2).err
    assert "ignore=COLUMN" in said


def test_ratings_beside_accounts_are_no_questionnaire(draft, truth):
    firms = {"Firm": [f"Firm {n}" for n in range(60)], "Total assets": 100.0 + np.arange(60)}
    study = draft(truth.assign(**firms, Status="listed", **{"Start date": "2020-01-01"}))[1]
    assert study.dataset.has("total_assets") and not study.analyses
