"""One simulated panel in many layouts. A draft must put every figure under its firm and year."""

import datetime
import itertools
import re

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

import icframe

FIRMS, YEARS = ["Oak - East", "Elm", "Ash", "Fir"], [2018, 2019, 2020]
LINES = ["Revenue", "Staff costs", "Assets - Total"]
FIGURES = np.random.default_rng(3).uniform(100, 900, (4, 3, 3)).round(2)
TRUTH = dict(zip(itertools.product(FIRMS, YEARS, LINES), FIGURES.ravel().tolist(), strict=True))


def of(firm, year):
    return [TRUTH[firm, year, line] for line in LINES]


def over(firm, line, years=YEARS):
    return [TRUTH[firm, year, line] for year in years]


def one(*rows):
    return {"Data": list(rows)}


def blocks(make, titles):
    return one(*(row for title in titles for row in ([title], *make(title), [])))


def by_year(firm):
    return [["Year", *LINES], *([year, *of(firm, year)] for year in YEARS)]


def by_firm(year):
    return [["Firm", *LINES], *([firm, *of(firm, year)] for firm in FIRMS)]


def statement(firm):
    # One firm lists its years in the other order.
    years = YEARS[::-1] if firm == "Ash" else YEARS
    return [["Item", *years], *([line, *over(firm, line, years)] for line in LINES)]


PAIRS, SERIES = list(itertools.product(FIRMS, YEARS)), list(itertools.product(FIRMS, LINES))
OTHER_REPORTS = (("1/1", "A"), ("6/30", "A"), ("12/31", "B"))
LAYOUTS = {
    "a sheet for each firm": {firm: by_year(firm) for firm in FIRMS},
    "a cover, then a statement for each firm": {"Cover": [["About"]]}
    | {firm: statement(firm) for firm in FIRMS},
    "a sheet for each year": {str(year): by_firm(year) for year in YEARS},
    "a sheet for each variable": {
        line: [["Firm", *YEARS], *([firm, *over(firm, line)] for firm in FIRMS)] for line in LINES
    },
    "a sheet for each variable, firms across": {
        line: [["Year", *FIRMS], *([y, *(TRUTH[f, y, line] for f in FIRMS)] for y in YEARS)]
        for line in LINES
    },
    "a long sheet for each variable": {
        f"Sheet{n}": [["Firm", "Year", line], *([*pair, TRUTH[*pair, line]] for pair in PAIRS)]
        for n, line in enumerate(LINES)
    },
    "a sheet for each industry": {
        name: [["Firm", "Year", *LINES], *([f, y, *of(f, y)] for f, y in PAIRS if f in firms)]
        for name, firms in (("Banks", FIRMS[:2]), ("Mills", FIRMS[2:]))
    },
    "a row for each series": one(
        ["Name", *YEARS],
        ["#ERROR", "$$ER: E100,NO DATA"],
        *([f"{firm} - {line}", *over(firm, line)] for firm, line in SERIES),
    ),
    "a column for each series": one(
        ["Name", *(f"{firm} - {line}" for firm, line in SERIES), "#ERROR", "#ERROR"],
        *([year, *(TRUTH[firm, year, line] for firm, line in SERIES)] for year in YEARS),
    ),
    "firms above variables": one(
        [None, *(firm if line == LINES[0] else None for firm, line in SERIES)],
        ["Year", *(line for _, line in SERIES)],
        *([year, *(TRUTH[firm, year, line] for firm, line in SERIES)] for year in YEARS),
    ),
    "variables above firms": one(
        [None, *(line for line in LINES for _ in FIRMS)],
        ["Year", *FIRMS * 3],
        *([y, *(TRUTH[firm, y, line] for line in LINES for firm in FIRMS)] for y in YEARS),
    ),
    "firms above years": one(
        [None, *(firm if year == YEARS[0] else None for firm, year in PAIRS)],
        ["Item", *YEARS * 4],
        *([line, *(TRUTH[*pair, line] for pair in PAIRS)] for line in LINES),
    ),
    "a block for each firm": blocks(by_year, FIRMS),
    "a statement for each firm": blocks(statement, FIRMS),
    "a block for each firm, with a subtitle and a remark": blocks(
        lambda firm: [["In thousands"], *[["Source: reports"]] * (firm == "Elm"), *by_year(firm)],
        FIRMS,
    ),
    "blocks whose headers differ in case": blocks(
        lambda firm: [
            [cell.upper() if firm == "Elm" else cell for cell in by_year(firm)[0]],
            *by_year(firm)[1:],
        ],
        FIRMS,
    ),
    "statements whose lines differ in case": {
        firm: [[row[0].lower() if firm == "Elm" else row[0], *row[1:]] for row in statement(firm)]
        for firm in FIRMS
    },
    "a block whose years have the format of amounts": blocks(
        lambda firm: [
            ["Item", "2,020.00", "2,019.00", "2,018.00"] if firm == "Ash" else statement(firm)[0],
            *statement(firm)[1:],
        ],
        FIRMS,
    ),
    "statements with a row of units": blocks(
        lambda firm: [statement(firm)[0], [None, "-", "-", "-"], *statement(firm)[1:]], FIRMS
    ),
    "series with dashes for hyphens": one(
        ["Name", *YEARS],
        *([f"{f} {'–' if x == LINES[0] else '-'} {x}", *over(f, x)] for f, x in SERIES),
    ),
    "a column for each series, with units and remarks": one(
        ["Name", *(f"{firm} - {line}" for firm, line in SERIES), "Remarks"],
        ["-", *"$" * len(SERIES)],
        *([y, *(TRUTH[firm, y, line] for firm, line in SERIES), "checked"] for y in YEARS),
    ),
    "firms above statements above variables": one(
        [None, *(firm if line == LINES[0] else None for firm, line in SERIES)],
        [None, *["Income", None, "Balance"] * len(FIRMS)],
        ["Year", *(line for _, line in SERIES)],
        *([year, *(TRUTH[firm, year, line] for firm, line in SERIES)] for year in YEARS),
    ),
    **{
        f"quarters that end on {form(datetime.date(2020, 12, 31))}": one(
            ["Stkcd", "Accper", *LINES],
            ["证券代码", "统计截止日期", "甲", "乙", "丙"],
            *([f, form(datetime.date(y, 6, 30)), 1, 2, 3] for f, y in PAIRS),
            *([f, form(datetime.date(y, 12, 31)), *of(f, y)] for f, y in PAIRS),
        )
        for form in (
            lambda day: f"{day:%d.%m.%Y}",
            lambda day: f"{day:%m/%d/%Y}",
            lambda day: f"{day:%d %b %Y}",
            lambda day: f"{day:%Y%m%d}",
            lambda day: (day - datetime.date(1899, 12, 30)).days,
        )
    },
    "a closing date beside the fiscal year": one(
        ["Firm", "Date", "Fiscal year", *LINES],
        *([f, f"{y + 1}-01-31" if f == "Elm" else f"{y}-12-31", y, *of(f, y)] for f, y in PAIRS),
    ),
    "Compustat's closing date beside a renamed fiscal year": one(
        ["gvkey", "company", "fiscal_year", "datadate", *LINES],
        *([FIRMS.index(f) + 1, f, y, f"{y + 1}-01-31", *of(f, y)] for f, y in PAIRS),
    ),
    "a block for each year": blocks(by_firm, YEARS),
    "names in rows of their own": one(
        ["Firm", "Year", *LINES],
        *(row for f in FIRMS for row in ([f], *([None, y, *of(f, y)] for y in YEARS))),
    ),
    **{
        f"labels such as {form(FIRMS[1], 2019)}": one(
            ["obs", *LINES], *([form(*pair), *of(*pair)] for pair in PAIRS)
        )
        for form in (
            lambda firm, year: f"_{firm}-{year}",
            lambda firm, year: f"{firm} - {year % 100}",
            lambda firm, year: f"{year}_{firm}",
            lambda firm, year: f"{firm}{year}",
        )
    },
    "an age beside the year": one(
        ["Firm", "Period", "Tahun", *LINES],
        *([f, y - 2000 - len(f), y, *of(f, y)] for f, y in PAIRS),
    ),
    "every row twice": one(["Firm", "Year", *LINES], *([*pair, *of(*pair)] for pair in PAIRS * 2)),
    "a renamed column of formats": one(
        ["Firm", "Year", "fmt", *LINES],
        *([*pair, "FS", 1, 2, 3] for pair in PAIRS[:4]),
        *([*pair, "INDL", *of(*pair)] for pair in PAIRS),
    ),
    "quarters and kinds of report": one(
        ["Stkcd", "Accper", "Typrep", *LINES],
        *([f, f"{y}/{day}", kind, 1, 2, 3] for f, y in PAIRS for day, kind in OTHER_REPORTS),
        *([f, f"{y}/12/31", "A", *of(f, y)] for f, y in PAIRS),
    ),
    "a total under each year's few firms": one(
        ["Firm", "Year", *LINES],
        *([*pair, *of(*pair)] for pair in PAIRS),
        *(["The market", y, *FIGURES[:, n].sum(axis=0).tolist()] for n, y in enumerate(YEARS)),
    ),
    "a spreadsheet's subtotal": one(
        ["Firm", "Year", *LINES],
        *([*pair, *of(*pair)] for pair in PAIRS),
        [f"{FIRMS[3]} Total", None, *FIGURES[3].sum(axis=0).tolist()],
    ),
    "a total under only one firm's years": one(
        ["Firm", "Year", *LINES],
        *([*pair, *of(*pair)] for pair in PAIRS[:3]),
        [FIRMS[0], "Total", *FIGURES[0].sum(axis=0).tolist()],
        *([*pair, *of(*pair)] for pair in PAIRS[3:]),
    ),
}


@pytest.fixture
def draft(cli, tmp_path):
    def run(sheets, *options):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "t.xlsx")
        said = cli("init", tmp_path / "t.xlsx", "--out", tmp_path / "s.toml", "--force", *options)
        return icframe.load_study(tmp_path / "s.toml"), " ".join((said.out + said.err).split())

    return run


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_figure_stands_under_its_firm_and_year(draft, layout):
    rows = draft(LAYOUTS[layout])[0].data.to_dict("records")
    found = {(r["entity"], int(r["period"][:4]), line): r[line] for r in rows for line in LINES}
    assert (len(rows), found) == (12, TRUTH)


TITLES = [
    [None, None, "Annual data"],
    ["Table 1", "Annual data"],
    ["Annual data", None, None, "(in thousands of euros)"],
    [None, "Annual data", None, "Unit: million VND"],
    ["Market:", "Jakarta", "Currency:", "IDR"],
    ["Annual data"] * 4,
]
TITLED = {
    "rows": [["Firm", "Year", *LINES], *([*pair, *of(*pair)] for pair in PAIRS)],
    "variables above years": [
        [None, *(line if year == YEARS[0] else None for line in LINES for year in YEARS)],
        ["Firm", *YEARS * 3],
        *([firm, *(x for line in LINES for x in over(firm, line))] for firm in FIRMS),
    ],
    "firms above variables": LAYOUTS["firms above variables"]["Data"],
}


@pytest.mark.parametrize("title", TITLES, ids=str)
@pytest.mark.parametrize("layout", TITLED)
def test_a_title_is_no_part_of_the_header(draft, layout, title):
    rows = draft(one(title, *TITLED[layout]))[0].data.to_dict("records")
    assert {(r["entity"], int(r["period"]), x): r[x] for r in rows for x in LINES} == TRUTH


BACK = [(line, 2020 - year) for year in YEARS for line in LINES]
COUNTED_BACK = {
    "Prowess": [
        [None, *["Annual Finance Standalone"] * 9],
        [None, *["Rs. Crore"] * 9],
        [None, *(f"L - {n}" if n else "L" for _, n in BACK)],
        ["Company Name", *(line for line, _ in BACK)],
    ],
    "Orbis": [
        [
            "Company",
            *(f"{line}\nYear - {n}" if n else f"{line}\nLast avail. yr" for line, n in BACK),
        ]
    ],
}


@pytest.mark.parametrize("vendor", COUNTED_BACK)
def test_years_that_are_counted_back_from_the_latest_are_periods_with_a_note(draft, vendor):
    body = ([firm, *(TRUTH[firm, 2020 - n, line] for line, n in BACK)] for firm in FIRMS)
    study, said = draft(one(*COUNTED_BACK[vendor], *body))
    rows = study.data.to_dict("records")
    assert {(r["entity"], 2020 + int(r["period"]), x): r[x] for r in rows for x in LINES} == TRUTH
    assert "may differ between entities" in said


def test_lines_that_differ_in_case_within_one_statement_stay_apart(draft):
    data = draft(one(*statement("Elm"), ["Other", 1, 2, 3], ["OTHER", 4, 5, 6]))[0].data
    assert (data["Other"].tolist(), data["OTHER"].tolist()) == ([1, 2, 3], [4, 5, 6])


@pytest.mark.parametrize("heading", ["NIP", "Mã số thuế", "Tax number", "Ident"])
def test_two_firms_with_one_name_are_told_apart_by_a_tax_code(draft, heading):
    names, codes = ["Oak", "Oak", "Ash", "Fir"], [5260001246, 7740001454, 5250007738, 1130000101]
    rows = ([names[n], codes[n], y, *of(f, y)] for n, f in enumerate(FIRMS) for y in YEARS)
    data = draft(one(["Company", heading, "Year", *LINES], *rows))[0].data
    found = data.groupby("entity")["Revenue"].apply(list).to_dict()
    shown = ["Oak (5260001246)", "Oak (7740001454)", "Ash", "Fir"]
    assert found == {name: over(firm, "Revenue") for name, firm in zip(shown, FIRMS, strict=True)}


RATES = [["Year", "Rate"], [2018, 0.05]]


@pytest.mark.parametrize(
    "layout", ["a sheet for each firm", "a long sheet for each variable", "every row twice"]
)
def test_a_sheet_that_is_not_read_is_named_however_small_it_is(draft, layout):
    study, said = draft(LAYOUTS[layout] | {"Rates": RATES})
    assert len(study.data) == 12
    assert re.search('not (read: )?"Rates"', said)


def test_the_resolved_study_of_stacked_sheets_reads_the_same(draft, cli, tmp_path):
    study, _ = draft(LAYOUTS["a sheet for each variable, firms across"])
    cli("run", tmp_path / "s.toml", "--out", tmp_path / "out")
    again = icframe.load_study(tmp_path / "out/resolved-study.toml")
    pd.testing.assert_frame_equal(again.data, study.data)


ELM = statement("Elm")
STATEMENTS = {
    "line codes and a teaser": one(
        ["Code", *ELM[0], "Earlier"],
        *([f"R{n}", *row, "Subscribe"] for n, row in enumerate(ELM[1:])),
    ),
    "quarters and percentages below": one(
        *ELM,
        [],
        ["Quarters"],
        ["Item", "2020-06-30", "2020-09-30", "2020-12-31"],
        ["Revenue", 1, 2, 3],
        [],
        ["As % of sales", *YEARS],
        ["Revenue", 100, 100, 100],
        ["Equity", 40, 41, 42],
    ),
    "dates as numbers above the kind of report": one(
        [None, *(year * 10_000 + 1231 for year in YEARS)],
        ["Item", *["Consolidated"] * 3],
        *ELM[1:],
    ),
    "two sheets": {"Income": ELM[:3], "Balance": [["Position", *YEARS], ELM[3]]},
}


@pytest.mark.parametrize("layout", STATEMENTS)
def test_the_lines_of_a_statement_are_one_firms_variables(draft, layout):
    data = draft(STATEMENTS[layout])[0].data
    assert [data[line].tolist() for line in LINES] == [over("Elm", line) for line in LINES]
    assert "equity" not in data.columns.str.lower()


def test_two_versions_of_one_table_are_not_stacked(draft):
    study, said = draft({"Raw": by_firm(2018), "Clean": by_firm(2018)})
    assert len(study.data) == 4
    assert 'not "Clean"' in said


def test_a_year_with_two_definitions_is_one_variable_and_the_draft_says_so(draft):
    rows = [[f, *over(f, "Revenue")[:2], 1, TRUTH[f, 2020, "Revenue"]] for f in FIRMS]
    study, said = draft(one(["Firm", 2018, 2019, "2020 old", "2020 new"], *rows))
    assert study.data["value"].tolist() == [x for f in sorted(FIRMS) for x in over(f, "Revenue")]
    assert "2020 old" in said


def test_bare_codes_are_ambiguous_and_the_advised_setting_works(draft):
    sheets = one(["index", *YEARS], *([f"1A{n}", *over("Elm", x)] for n, x in enumerate(LINES)))
    assert "--set entity=" in draft(sheets)[1]
    assert draft(sheets, "--set", "entity=")[0].data["1A1"].tolist() == over("Elm", LINES[1])


def test_a_bad_cell_is_named_with_its_sheet(cli, draft, tmp_path):
    sheets = {firm: by_year(firm) for firm in FIRMS}
    draft(sheets)
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    book["Ash"]["B3"] = "12a"
    book.save(tmp_path / "t.xlsx")
    assert (
        'row 3 of sheet "Ash", column "Revenue"' in cli("data", tmp_path / "s.toml", status=2).err
    )


@pytest.mark.parametrize(
    ("pattern", "said"), [("{firm}", "no pattern"), ("{firm}/{year}", "row 2")]
)
def test_a_pattern_that_does_not_fit_is_refused(write, pattern, said):
    write("t.csv", "obs,x\nA-2019,1\nA-2020,2\n")
    keys = f'file = "t.csv"\nentity = "firm"\nperiod = "year"\nsplit = {{ obs = "{pattern}" }}'
    with pytest.raises(icframe.DataError, match=said):
        icframe.load_study(write("s.toml", f"[data]\n{keys}"))


@pytest.mark.parametrize("suffix", ["dta", "sav"])
def test_a_files_variable_labels_are_printed_unless_the_study_has_its_own(write, tmp_path, suffix):
    frame = pd.DataFrame({"firm": list("abc"), "v1": [1.0, 2, 4], "v2": [3.0, 1, 2]})
    save = pyreadstat.write_dta if suffix == "dta" else pyreadstat.write_sav
    save(frame, str(tmp_path / f"t.{suffix}"), column_labels={"v1": "Training", "v2": "Patents"})
    text = f'[data]\nfile = "t.{suffix}"\nentity = "firm"\n[labels]\nV2 = "Mine"'
    labels = icframe.load_study(write("s.toml", text)).labels()
    assert (labels("v1"), labels("v2")) == ("Training", "Mine")


@pytest.mark.parametrize(
    "rows",
    [
        [["Firm", "a", "b", "c"], ["A", 120, 30, 0.2], ["B", 200, 40, 0.3], ["Both", 320, 70, 0.3]],
        [["Firm", 2019, 2020], ["A", 121, 31], ["B", 132, 33], ["Both", 253, 64]],
    ],
)
def test_a_row_that_may_be_the_total_of_a_few_firms_is_pointed_out(draft, rows):
    study, said = draft(one(*rows))
    assert [n.entity for n in study.dataset.notes if n.code == "possible-total"] == ["Both"]
    assert "data.skip_rows" in said


def test_one_true_copy_does_not_excuse_two_firms_with_one_name(cli, write, tmp_path):
    rows = "".join(f"{name},2019,{n},{n * n}\n" for n, name in enumerate("ABCDEFGHIJKA"))
    table = write("t.csv", f"Firm,Year,x,y\n{rows}B,2019,1,1\n")
    assert "occurs twice" in cli("init", table, "--out", tmp_path / "s.toml", status=2).err


def test_firms_above_one_variable_are_ambiguous_and_the_advised_settings_work(draft):
    sheets = one(["Year", *FIRMS], *([y, *(TRUTH[f, y, "Revenue"] for f in FIRMS)] for y in YEARS))
    assert '--set layout=entities-across --set "entity=heading 1"' in draft(sheets)[1]
    study, _ = draft(sheets, "--set", "layout=entities-across", "--set", "entity=heading 1")
    assert study.data["value"].tolist() == [x for f in sorted(FIRMS) for x in over(f, "Revenue")]


@pytest.mark.parametrize("odd", ["Outlier", "Oak-Elm", "_Elm-2019 revised"])
def test_one_odd_label_is_named_and_does_not_make_a_cross_section(cli, draft, tmp_path, odd):
    rows = [["obs", *LINES], [odd, 1, 2, 3], *([f"_{f}-{y}", *of(f, y)] for f, y in PAIRS)]
    data = draft(one(*rows), "--set", "skip_rows=[2]")[0].data
    assert len(data) == 12
    refused = cli("init", tmp_path / "t.xlsx", "--out", tmp_path / "other.toml", status=2)
    assert "row 2" in refused.err


def test_series_with_codes_are_read_although_a_firm_has_two_names(draft):
    rows = [[f"{f} - {x}", f"X{FIRMS.index(f)}K({x})", *over(f, x)] for f, x in SERIES]
    rows[0][0] = "Oak renamed"
    data = draft(one(["Name", "Code", *YEARS], *rows))[0].data
    assert data[data["entity"] == "X0K"]["Revenue"].tolist() == over(FIRMS[0], "Revenue")
