"""A known table reads back from any dialect, and a damaged file never gives a traceback."""

import contextlib
import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import icframe
from icframe.drafting.study_file import draft_study

NAMES = {
    "utf-8": ["Łódź SA", "公司", "Oak, Yew & Co"],
    "utf-16": ["Işık", "Завод", "Oak"],
    "cp1251": ["Перший завод", "Друга фабрика", "Третя компанія"],
    "cp1252": ["Société Une", "Müller", "Oak"],
    "cp1254": ["Işık Döküm", "Doğan Çelik", "Şahin"],
}


def drafted(name, content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content)
        text = draft_study(path, path.with_name("s.toml"), {}, None).text
        path.with_name("s.toml").write_text(text, encoding="utf-8")
        return icframe.load_study(path.with_name("s.toml"))


@pytest.mark.slow
@given(
    seed=st.integers(0, 1000),
    encoding=st.sampled_from(list(NAMES)),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([".", ".,", ",.", ", ", ".'"]),
    unit=st.sampled_from(["{}", "${}", "{} TL", "Rp{}", "EUR {}"]),
    period=st.sampled_from(["{}", "FY{}", "{}-12-31", "31.03.{}", "Mar-{short}"]),
    missing=st.sampled_from(["", "n.a.", "#N/A N/A", "-"]),
    title=st.booleans(),
    ending=st.sampled_from(["\n", "\r\n"]),
)
@settings(max_examples=120)
def test_any_dialect(seed, encoding, separator, marks, unit, period, missing, title, ending):
    values = np.random.default_rng(seed).lognormal(8, 2, (9, 2)).round(2) + 0.001
    values[4, 1] = np.nan

    def written(value):
        signs = str.maketrans({".": marks[0], ",": marks[1:]})
        return missing if value != value else unit.format(f"{value:,.2f}".translate(signs))

    firms = np.repeat(NAMES[encoding], 3)
    years = [period.format(year, short=year % 100) for year in (2019, 2020, 2021)] * 3
    table = pd.DataFrame(values, columns=["x", "y"]).map(written).assign(Firm=firms, Year=years)
    text = table[["Firm", "Year", "x", "y"]].to_csv(
        sep=separator, index=False, lineterminator=ending
    )
    found = drafted("t.csv", (f"An export{ending * 2}" * title + text).encode(encoding)).data
    assert set(found["entity"]) == set(firms) and found["period"].nunique() == 3
    assert_allclose(found.set_index("entity").loc[NAMES[encoding], ["x", "y"]], values.round(2))


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    table = pd.DataFrame({"firm": list("PPQQ"), "year": [2020, 2021] * 2, "x": [1.5, 2, 3, 4.5]})
    files = {"csv": table.to_csv(index=False).encode()}
    for suffix, save in (
        ("xlsx", table.to_excel),
        ("parquet", table.to_parquet),
        ("dta", table.to_stata),
    ):
        save(content := io.BytesIO())
        files[suffix] = content.getvalue()
    pyreadstat.write_sav(table, path := tmp_path_factory.mktemp("sound") / "t.sav")
    return {**files, "sav": path.read_bytes()}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "dta", "sav"])
@given(seed=st.integers(0, 100_000))
@settings(max_examples=60)
def test_a_damaged_file_is_read_or_refused(sound, suffix, seed):
    generator, content = np.random.default_rng(seed), bytearray(sound[suffix])
    for place in generator.integers(0, len(content), generator.integers(1, 6)):
        content[place] = generator.integers(0, 256)
    end = generator.integers(0, len(content)) if seed % 3 == 0 else len(content)
    with contextlib.suppress(icframe.IcframeError):
        study = drafted(f"t.{suffix}", bytes(content[:end]))
        assert not np.isinf(study.data.select_dtypes("number")).any(axis=None)
