"""The HTML page: one file, with no request to anywhere."""

import re
from collections.abc import Mapping
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from icframe.core.compute.result import provenance
from icframe.core.contract.paper_table import split_stars
from icframe.core.contract.registry import registry
from icframe.core.data.denominators import FOOTNOTE
from icframe.core.digest import digest
from icframe.core.formatting import printable
from icframe.core.note_summary import Summary
from icframe.files.config.describing import manual, steps_of
from icframe.files.writing.formats import is_numeric, shown
from icframe.report.contents import Contents
from icframe.report.drawing import Drawing
from icframe.report.payload import payload
from icframe.report.references import citations, plugins_used

_TABLE_ROWS = 60


def page(contents: Contents, drawings: Mapping[str, Drawing]) -> str:
    """The page, given the figures that have something to show."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("icframe.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"split_stars": split_stars, "printable": printable}
    study = contents.study
    said = digest(contents.findings, contents.notes, len(study.dataset) if study else 0)
    figures = {
        name: (name, drawings[name].title, _inline(drawings[name].files["svg"]))
        for name in contents.figures
        if name in drawings
    }
    lead = figures.pop(next(iter(figures))) if figures else None
    sections = [
        {
            "title": section.title,
            "text": section.text,
            "findings": section.findings,
            "paper": section.paper,
            "figures": [figures[name] for name in section.figures if name in figures],
            "tables": [
                _table(caption, table) for caption, table in section.tables.items() if len(table)
            ],
        }
        for section in contents.sections
    ]
    plugins = plugins_used(contents)
    varied = set(map(id, contents.variants))
    classes = dict.fromkeys(
        type(p)
        for p in plugins
        if id(p) not in varied or registry().origin(p).distribution != "icframe"
    )
    return environment.get_template("report.html").render(
        title=contents.title,
        description=study.settings.description if study else "",
        summary=study.dataset.summary() if study else "",
        question=contents.question,
        said=said,
        lead=lead,
        caveats=study.settings.caveats if study else (),
        account=contents.account,
        footnote=FOOTNOTE,
        data=Markup(payload(contents, study)) if study and contents.compared else None,
        sections=[
            section
            for section in sections
            if any(section[part] for part in ("figures", "tables", "findings", "paper"))
        ],
        notes=_table("", _notes_table(said.notes)) if said.notes else None,
        fields=[f"{name} = {formula}" for name, formula in study.fields.items()] if study else [],
        methods=[
            *(
                (r.method.name, r.method.title, r.method.description, steps_of(r.method.to_table()))
                for r in contents.described
            ),
            *((a.name, None, None, steps_of(a.analysis.to_table())) for a in contents.analyses),
        ],
        plugins=[
            (
                cls.role,
                cls.name,
                registry().origins.get(cls, ""),
                _paragraphs(manual(cls).replace("`", "")),
                cls.sources,
            )
            for cls in classes
        ],
        references=citations(contents),
        provenance=provenance(study.dataset, plugins) if study else None,
    )


def _inline(svg: bytes) -> Markup:
    """matplotlib has escaped the text. Its header goes, and so do ids that would repeat."""
    text = svg.decode()
    text = re.sub(
        r"<metadata>.*?</metadata>", "", text[text.index("<svg") :], count=1, flags=re.DOTALL
    )
    return Markup(re.sub(r'<g id="[^"]*"', "<g", text))


def _table(caption: str, frame: pd.DataFrame) -> dict[str, Any]:
    columns = [(str(n), shown(c), is_numeric(c)) for n, c in frame.head(_TABLE_ROWS).items()]
    columns = [column for column in columns if any(column[1])]
    return {
        "caption": caption,
        "head": [(name.replace("_", " "), numeric) for name, _, numeric in columns],
        "rows": zip(
            *([(cell, numeric) for cell in cells] for _, cells, numeric in columns), strict=True
        ),
        "hidden": max(len(frame) - _TABLE_ROWS, 0),
    }


def _paragraphs(text: str) -> list[tuple[str, bool]]:
    """Each paragraph, and whether it is laid out by hand, as a formula is."""
    return [
        (part, any(line.startswith((" ", "- ")) for line in part.splitlines()))
        for part in text.split("\n\n")
    ]


def _notes_table(summaries: list[Summary]) -> pd.DataFrame:
    rows = [(", ".join(one.methods), f"{one.message} {one.extent}".strip()) for one in summaries]
    return pd.DataFrame(rows, columns=["methods", "note"])
