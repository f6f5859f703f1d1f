import re
import runpy
import types
from pathlib import Path

import pytest

import icframe
from icframe.core.contract.registry import Origin, registry
from icframe.files.config.catalog import standard_fields
from icframe.importing import installed
from icframe.sources import Source

THEIRS = Origin("theirs", "1.0")


def faults():
    return [problem for origin, problem in registry().faults if origin == THEIRS]


def test_the_manuals_source_works_as_a_third_partys(write):
    page = (Path(__file__).parents[2] / "docs" / "importing.md").read_text(encoding="utf-8")
    files = dict(re.findall(r"```\w+ file=(\S+)\n(.*?)```", page, re.DOTALL))
    write("catalog/sources/register.toml", files["register.toml"])
    module = types.ModuleType("register")
    names = runpy.run_path(str(write("register.py", files["register.py"])))
    vars(module).update({key: names[key] for key in ("icframe_sources", "icframe_catalogs")})
    registry().add_module(module, THEIRS)
    lines = ["code,name,year,line,thousands"]
    lines += [f"7,Завод,2021,{line}" for line in ("1300,90", "1495,50", "2505,10", "2510,2")]
    firms = icframe.import_filings(write("data.csv", "\n".join(lines))).firms
    row = firms[["firm", "id", "total_liabilities", "staff_costs"]]
    assert row.values.tolist() == [["Завод", "R7", 40_000, 12_000]]


def source(**members):
    sound = {"name": "theirs", "recognises": lambda *_: True, "read": lambda *_: []}
    return type("Theirs", (Source,), sound | members)


@pytest.mark.parametrize(
    ("cls", "words"),
    [
        (dict, "not a subclass"),
        (source(name=None), "needs a name"),
        (source(name="sec"), "is taken by icframe"),
        (source(read=Source.read), "does not define read"),
        (source(__init__=lambda _: 1 / 0), "cannot be created"),
        (source(recognises=lambda *_: 1 / 0), "failed in recognises"),
    ],
)
def test_a_faulty_source_is_reported_once_and_harms_no_other(cls, words, write, plain, tmp_path):
    registry().sources.append((cls, THEIRS))
    for name, text in {"a.txt": "a", "b.txt": "b", "c.json": plain(1)}.items():
        write(name, text)
    assert icframe.import_filings(tmp_path).firms["revenue"].tolist() == [100]
    assert [words in problem for problem in faults()] == [True]


@pytest.mark.parametrize("read", [lambda *_: 1 / 0, lambda *_: None, lambda *_: ["a filing"]])
def test_a_source_that_fails_on_a_file_loses_only_that_file(read, write, plain):
    registry().sources.append((source(read=read), THEIRS))
    result = icframe.import_filings([write("a.txt", "a"), write("b.json", plain(1))])
    assert len(result.firms) == 1
    assert "authors of theirs 1.0" in result.skipped["reason"].item()


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("us-gaap", '[fields]\nrevenue = ["A"]', "is taken by icframe"),
        ("x", "[field]", 'Did you mean "fields"'),
        ("x", '[fields]\nrevenue = "A"', "takes a list"),
        ("x", '[fields]\nrevenue = ["A * B"]', "not a sum of tags"),
        ("x", '[fields]\nyear = ["A"]', "cannot name a field"),
        ("x", '[fields]\nrevenue = ["equity"]\nequity = ["B"]', "before it is defined"),
        ("x", '[fields]\nrevenue = [{ use = "A", fallback = "no" }]', "true or false"),
        ("x", '[fields]\nrevenue = [{ use = "A", if = "A>0" }]', "not a comparison"),
        ("x", '[fields]\nequity = ["A"]\n[identities.a]\ntest = "equity = A"', 'field "A"'),
        ("x", '[fields]\nequity = ["A"]\n[identities.a]\ntest = "equity > 0"', "and a note"),
        ("x", '[fields]\n[patterns]\nA = "("', "not a regular expression"),
    ],
)
def test_a_faulty_tag_map_is_reported_and_left_out(name, text, words, write, tmp_path):
    before = installed.tag_maps().by_prefix
    write(f"sources/{name}.toml", text)
    registry().catalogs.append((tmp_path, THEIRS))
    assert installed.tag_maps().by_prefix == before
    assert [words in problem for problem in faults()] == [True]


def test_the_built_in_maps_give_standard_fields_only():
    maps = installed.tag_maps().by_prefix
    assert {"cvm", "dei", "ifrs-full", "us-gaap"} <= maps.keys()
    shown = {field for one in maps.values() for field in one.rules if not field.startswith("_")}
    assert shown <= standard_fields().keys()
    assert maps["cvm"].names == maps["cvm"].patterns.keys()
