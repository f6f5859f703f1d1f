import tomllib

import pandas as pd
import pytest

import icframe
from icframe.files.config import catalog

UKRAINIAN = """Звіт;;;;;;;;
№;Підприємство;Галузь;Рік;Додана вартість, грн;\
Витрати на персонал;Власний капітал;Патенти "нові";overall
1;Альфа;ІТ;2020;1 000,0;500;2 000;1;5
2;Альфа;ІТ;2021;1 200,0;400;2 400;2;4
3;Бета;ІТ;2020;900,0;300;900;4;3
4;Гама;Агро;2020;600,0;400;300;3;1
"""


@pytest.fixture
def draft(cli, write, tmp_path):
    def make(content, *flags):
        out = tmp_path / "studies" / "s.toml"
        cli("init", write("t.csv", content), "--out", out, *flags)
        return out

    return make


def test_a_ukrainian_table_becomes_a_study_that_runs(draft, cli_table):
    path = draft(UKRAINIAN.encode("cp1251"))
    text = path.read_text(encoding="utf-8")
    data = tomllib.loads(text)["data"]
    assert data == {
        "file": "../t.csv",
        "entity": "Підприємство",
        "period": "Рік",
        "peers": "Галузь",
    }
    assert "CHECK EACH DIRECTION" in text
    assert "tobins-q: lacks market_value" in text
    assert "№" not in tomllib.loads(text)["indicators"]
    scores = cli_table("compare", path).groupby("method")["score"].agg(list)
    assert scores["vaic"][0] == pytest.approx(2 + 0.5 + 0.5)
    assert {"weighted-sum", "geometric", "fuzzy", "pca"} < set(scores.index)


@pytest.mark.parametrize(
    ("table", "keys", "shape"),
    [
        ("name,founded,x,y\nA,1990,1,5\nB,2005,2,3\n", {"entity": "name"}, (2, 5)),
        (
            "Показник;Одиниця виміру;2021;2022;Відхилення 2022 до "
            "2021\nДохід;грн;9;11;2\nПерсонал;осіб;5;6;1\n",
            {"period": "period"},
            (2, 4),
        ),
        (
            "№;Банк;Рік;a\n1;101;2020;1\n2;101;2021;2\n3;102;2020;3\n",
            {"entity": "Банк", "period": "Рік"},
            (3, 4),
        ),
        ("firm;a;b\n007;1;2\nNA;2;3\nAlfa;3;1\n", {"entity": "firm"}, (3, 4)),
        (
            "firm;Рік;Квартал;a\nA;2020;IV;1\nA;2021;I;2\nA;2021;II;3\n",
            {"entity": "firm", "period": "Рік"},
            (3, 3),
        ),
        (
            "Галузь;firm;a\nIT;A;1\n;B;2\nБанки;C;3\n;D;4\n",
            {"entity": "firm", "peers": "Галузь"},
            (4, 4),
        ),
        ("year,x,y\n2001,1,5\n2002,2,3\n", {"period": "year"}, (2, 4)),
        ("id,year,x\n1,2001,5\n1,2002,3\n2,2001,4\n", {"entity": "id", "period": "year"}, (3, 3)),
        (
            ";2005;20162)\nNorth;1,5;2\nSouth;3;4\n",
            {"entity": "column 1", "period": "period"},
            (4, 3),
        ),
        (
            "Country Name,Country Code,Series "
            "Name,2001,2002\nA,AA,x,1,2\nA,AA,y,3,4\nB,BB,x,5,6\nB,BB,y,7,9\n",
            {"entity": "Country Name", "period": "period"},
            (4, 5),
        ),
        (
            "Стаття;2020;2021\nВласний капітал;5;6\nЧистий прибуток;1;3\n",
            {"period": "period"},
            (2, 6),
        ),
        (
            "company,date,account,amount\nA,2020-03-31,7.01,1\nA,2020-03-31,7.01.1,2\nB,2020-12-31,7.01,3\nB,2020-12-31,7.01.1,5\n",
            {"entity": "company", "period": "date"},
            (2, 4),
        ),
    ],
)
def test_it_finds_the_keys_and_the_layout(draft, table, keys, shape):
    study = icframe.load_study(draft(table))
    assert study.dataset.keys == keys
    assert study.data.shape == shape
    assert icframe.compare(study).skipped.empty


def test_a_doubt_can_be_settled_on_the_command_line(cli, write, tmp_path):
    table, out = write("t.csv", "firm;x\nA;1,234\nB;2,345\n"), tmp_path / "s.toml"
    assert "--set" in cli("init", table, "--out", out, status=2).err
    cli("init", table, "--out", out, "--set", "decimal=,")
    assert icframe.load_study(out).data["x"].tolist() == [1.234, 2.345]


def test_it_overwrites_nothing_unasked_and_never_its_input(cli, write):
    table, out = write("t.csv", UKRAINIAN), write("s.toml", "mine")
    assert "--force" in cli("init", table, "--out", out, status=2).err
    assert "is an input" in cli("init", table, "--out", table, "--force", status=2).err
    assert (out.read_text(), table.read_text(encoding="utf-8")) == ("mine", UKRAINIAN)
    cli("init", table, "--out", out, "--force")
    assert icframe.load_study(out).title == "t"


@pytest.mark.slow
@pytest.mark.parametrize("framework", catalog.entries("framework"))
def test_a_frameworks_blank_table_runs_once_it_is_filled_in(cli, tmp_path, framework):
    out, blank = tmp_path / "s.toml", tmp_path / "s-data.csv"
    cli("init", "--framework", framework, "--out", out)
    assert "no rows" in cli("compare", out, status=2).err
    filled = icframe.load_study("simulated-firms").data.query("period > '2021'").head(30)
    filled[pd.read_csv(blank).columns].to_csv(blank, index=False)
    found = icframe.compare(icframe.load_study(out))
    assert len(found.results) == 4
    assert "framework-input" not in set(found.notes["code"])


@pytest.mark.slow
def test_a_framework_that_looks_back_still_runs_on_one_period():
    table = (
        icframe.load_study("simulated-firms").data.query("period == '2023'").drop(columns="period")
    )
    notes = icframe.run(
        icframe.Study.from_frame(table, entity="entity", framework="balanced-scorecard")
    ).notes
    assert notes["message"].str.contains("a period column").any()
