import re
import shutil
import subprocess
import unicodedata

import pandas as pd
import pytest

from icframe.files.writing.latex import to_latex
from icframe.files.writing.latex_text import latex_text, packages

NAMES = {
    "Polish": "Zakłady Żywiec, Łódź: Spółka Węglowa Śląsk",
    "Vietnamese": "Công ty Cổ phần Sữa Việt Nam, Đường Ưu Đãi",
    "Turkish": "İş Bankası, Şişecam, Doğuş Çelik",
    "Greek": "Εθνική Τράπεζα της Ελλάδος",
    "Ukrainian": "Обʼєднання «Київ», Ґудзик і Їжак №1",
}


def installed(*files):
    return shutil.which("kpsewhich") and all(
        subprocess.run(["kpsewhich", file], capture_output=True, check=False).stdout
        for file in files
    )


needs_latex = pytest.mark.skipif(
    not installed("booktabs.sty", "t2aenc.def", "t5enc.def", "lgrenc.def"),
    reason="needs LaTeX with its Cyrillic, Vietnamese and Greek fonts",
)


def compiled(folder, preamble, body, engine="pdflatex"):
    """The log of a document that compiles, and has lost no letter."""
    lines = [r"\documentclass{article}", *preamble, r"\begin{document}", body, r"\end{document}"]
    (folder / "a.tex").write_text("\n".join(lines), encoding="utf-8")
    done = subprocess.run(
        [engine, "-halt-on-error", "-interaction=batchmode", "a.tex"],
        cwd=folder,
        capture_output=True,
        check=False,
    )
    log = (folder / "a.log").read_text(errors="replace")
    assert done.returncode == 0, log[-1500:]
    assert "Missing character" not in log
    return log


def needs(table):
    return [table.splitlines()[-1].removeprefix("% Needs: ")]


@needs_latex
@pytest.mark.parametrize("language", [*NAMES, "all"])
def test_a_table_compiles_with_the_packages_that_it_names(language, tmp_path):
    names = [*NAMES.values(), " ".join(NAMES.values())] if language == "all" else [NAMES[language]]
    table = to_latex(pd.DataFrame({"entity": names, "x": -0.5}))
    assert "Output written" in compiled(tmp_path, needs(table), table * 2)


@needs_latex
def test_every_sign_that_is_left_to_pdflatex_compiles(tmp_path):
    signs = [latex_text(chr(n)) for n in (*range(0x2300), *range(0xFB00, 0xFB10))]
    text = " ".join(sign for sign in signs if r"\usepackage{fontspec}" not in packages(sign))
    assert set("".join(NAMES.values())) - {"ʼ"} <= set(text)
    heading = rf"\tableofcontents\section{{{latex_text(NAMES['Ukrainian'])}}}"
    assert "Output written" in compiled(tmp_path, packages(text), heading + text)


def test_other_scripts_are_sent_to_another_engine():
    table = to_latex(pd.DataFrame({"entity": ["トヨタ", "Київ"]}))
    assert re.search("^% pdfLaTeX cannot set タ ト ヨ. Compile with XeLaTeX", table, re.MULTILINE)
    assert needs(table) == [r"\usepackage{booktabs,longtable} \usepackage{fontspec}"]


def test_accents_that_are_stored_apart_join_their_letters():
    assert latex_text(unicodedata.normalize("NFD", "Việt й")) == "Việt й"


def test_plain_text_needs_no_fonts():
    assert packages("R&D ≥ 5") == []
