"""Drafting a commented study file for a table, or for a framework and its blank table."""

import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import attrs
import pandas as pd

from icframe.core.data.fields import add_fields, fields_read, parse_fields
from icframe.core.errors import DataError, IcframeError, StudyError
from icframe.core.names import joined, listing
from icframe.drafting.amounts import reconcile
from icframe.drafting.disclosure import METHODS, Disclosure, disclosure_lines, recognise_disclosure
from icframe.drafting.fields import Mapped, map_fields, numeric_columns
from icframe.drafting.headings import Headings
from icframe.drafting.indicators import Chosen, choose_indicators
from icframe.drafting.league import PUBLISHED, apply_league, find_league
from icframe.drafting.lines import (
    OWN_METHODS,
    closing_lines,
    data_lines,
    fields_lines,
    indicators_lines,
    labels_lines,
    not_compared_lines,
    opening_lines,
    origins_lines,
)
from icframe.drafting.obstacles import offered_methods, try_methods
from icframe.drafting.paper import PaperDraft, draft_paper, paper_lines
from icframe.drafting.questionnaire.recognising import Questionnaire, recognise
from icframe.drafting.questionnaire.study import draft_tables
from icframe.drafting.shapes import survey
from icframe.files.config.frameworks import load_framework
from icframe.files.config.settings import Data, Join, Settings
from icframe.files.config.vocabularies import Vocabulary
from icframe.files.loading import Loaded, load_data
from icframe.files.writing.formats import to_spreadsheet_csv
from icframe.files.writing.replacing import relative_to
from icframe.files.writing.toml_text import comment, line
from icframe.studies.origins import Origins
from icframe.studies.study import Study, assemble

_INDEX_METHODS = ["weighted-sum", "geometric", "fuzzy", "pca"]


@attrs.frozen(eq=False)
class Draft:
    """The text of a study file, the study that it gives, and a sentence on each guess."""

    text: str
    study: Study
    guesses: list[str]
    questionnaire: bool = False
    disclosure: bool = False


def draft_study(
    table: Path,
    out: Path,
    given: Mapping[str, Any],
    framework: str | None,
    paper: bool = False,
    accounts: Path | None = None,
) -> Draft:
    """A study of `table`, to be saved as `out`. `given` holds any `[data]` keys that are known.

    If `table` comes from annual reports, it is joined to `accounts`, and `given` is about those.
    """
    if disclosure := recognise_disclosure(table):
        if framework or paper:
            raise StudyError(
                f"{table.name} comes from annual reports, and neither a framework nor a paper can "
                "be drafted for it. Draft the study without them, and add your analyses to it."
            )
        return _of_disclosure(disclosure, accounts, out, given)
    if accounts:
        raise StudyError(
            f"accounts are joined to a table that icframe import --scheme wrote, and {table.name} "
            "is not one. To join other tables, use join under [data]."
        )
    data = Data.from_table({**given, "file": str(table.absolute())})
    if not framework and (questionnaire := recognise(table, data)):
        return _of_questionnaire(questionnaire, table, out)
    data, said = survey(table, data)
    loaded = _load(data)
    league = find_league(loaded.dataset)
    vendor, mapped = _standard_fields(loaded, league.printed)
    formulas = parse_fields(mapped.formulas)
    dataset = add_fields(
        loaded.dataset, {n: formulas[n] for n in fields_read(loaded.dataset, formulas)}
    )
    origins = Origins(dataset, mapped.formulas, {})
    known = {name: one for name in numeric_columns(dataset) if (one := origins.of(name))}
    apart = [
        n
        for n, one in known.items()
        if paper and one.kind and (one.kind.outcome or one.kind.control)
    ]
    chosen = Chosen() if framework else choose_indicators(dataset, mapped, vendor, apart, known)
    if not framework:
        apply_league(league, chosen)
    published = {PUBLISHED: league.method} if league.method else {}
    settings = Settings.from_table(
        {
            "title": table.stem,
            "data": data,
            "fields": mapped.formulas,
            "origins": {name: list(one.inputs) for name, one in known.items()},
            "indicators": chosen.indicators,
            "framework": framework,
            "methods": published | OWN_METHODS,
        }
    )
    study = assemble(settings, loaded)
    names = [*published, *_INDEX_METHODS, *offered_methods()]
    if len(study.tree.indicators) == 1:
        # Every index of one indicator gives the same ranks, and would only outvote the valuers.
        names = [name for name in names if name not in _INDEX_METHODS[1:]]
    tried = try_methods(study, names)
    able = [name for name, obstacle in tried.items() if obstacle is None]
    if not able:
        raise DataError(
            f"{loaded.dataset.source} has no column of numbers that varies. Check data.header and "
            "data.decimal."
        )
    unable = {name: obstacle for name, obstacle in tried.items() if obstacle}
    extra = draft_paper(study, loaded, able) if paper else PaperDraft()
    guesses = [
        _keys_in_words(data, loaded.detected),
        *said,
        *(
            [f"The headings are those of {vendor.title}. See the comments under [fields]."]
            if vendor
            else []
        ),
        *_fields_in_words(mapped),
        *(
            [f"These columns seem ready-made: {joined(known)}. Check their inputs under [origins]."]
            if known
            else []
        ),
        *chosen.said,
        *extra.said,
    ]
    lines = opening_lines(table.stem, able, framework)
    lines += data_lines(data, loaded.detected, table, out)
    lines += [text for sentence in said for text in comment(sentence)]
    lines += fields_lines(mapped, vendor.notes if vendor else ())
    lines += comment("The variables of the paper.") * paper
    lines += [line(name, formula) for name, formula in extra.fields.items()]
    lines += origins_lines(known) + labels_lines(dataset.titles, extra.labels)
    lines += indicators_lines(study, chosen) + paper_lines(extra) + closing_lines(unable, published)
    study = attrs.evolve(study, settings=attrs.evolve(settings, compare=tuple(able)))
    study = extra.applied(study, loaded) if paper else study
    if waiting := [name for name, obstacle in unable.items() if obstacle.rates]:
        guesses.append(
            f"To run {joined(waiting)}, fill in the rates on the lines that are ready at the end "
            "of the study file."
        )
    return Draft("\n".join(lines) + "\n", study, guesses)


def _load(data: Data) -> Loaded:
    loaded = load_data(data, Path())
    for note in loaded.dataset.notes:
        if note.code == "encoding-doubt":
            raise DataError(note.message)
    return loaded


def _standard_fields(
    loaded: Loaded, printed: Collection[str] = ()
) -> tuple[Vocabulary | None, Mapped]:
    """The columns that are `printed` with ties or bands are not damaged."""
    damaged = tuple(name for name in loaded.dataset.damaged if name not in printed)
    attrs.evolve(loaded.dataset, damaged=damaged).require_readable()
    vendor = Headings([*loaded.dataset.columns, *loaded.dataset.keys.values()]).vendor()
    mapped = map_fields(loaded.dataset, vendor)
    reconcile(loaded.dataset, mapped)
    return vendor, mapped


def _assembled(lines: list[str], data: Data, loaded: Loaded) -> Study:
    document = tomllib.loads("\n".join(lines))
    del document["format"]
    return assemble(Settings.from_table({**document, "data": data}), loaded)


def _of_disclosure(
    found: Disclosure, accounts: Path | None, out: Path, given: Mapping[str, Any]
) -> Draft:
    own = {"file": str(found.table.absolute()), "entity": "firm", "period": "year"}
    if accounts is None:
        data, tables = Data.from_table({**own, **given}), list[str]()
        said = ["To compare them with VAIC or Tobin's Q, run icframe init with --accounts."]
    else:
        data, said = survey(accounts, Data.from_table({**given, "file": str(accounts.absolute())}))
        alone = _load(data)
        vendor, mapped = _standard_fields(alone)
        said = [_keys_in_words(data, alone.detected), *said, *_fields_in_words(mapped)]
        tables = fields_lines(mapped, vendor.notes if vendor else ())
        if data.entity is None or data.period is None:
            raise DataError(
                f"{accounts.name} needs a column of firms and one of years. Name them with "
                "data.entity and data.period."
            )
        data = attrs.evolve(data, join=(*data.join, Join.from_table(own)))
    loaded = _load(data)
    loaded.dataset.numbers("words")
    tables = data_lines(data, loaded.detected, accounts or found.table, out) + tables
    tables += disclosure_lines(found)
    valuers, title = {}, found.table.stem.removesuffix("-indices")
    if accounts:
        study = _assembled(opening_lines(title, [*METHODS], None) + tables, data, loaded)
        offered = [name for name in offered_methods() if _is_valuer(study, name)]
        valuers = try_methods(study, offered)
    able = [*METHODS, *(name for name, obstacle in valuers.items() if obstacle is None)]
    unable = {name: obstacle for name, obstacle in valuers.items() if obstacle}
    lines = opening_lines(title, able, None) + tables + not_compared_lines(unable)
    study = _assembled(lines, data, loaded)
    return Draft("\n".join(lines) + "\n", study, [found.said, *said], disclosure=True)


def _is_valuer(study: Study, name: str) -> bool:
    try:
        return study.method(name).valuer is not None
    except IcframeError:
        return False


def _of_questionnaire(found: Questionnaire, table: Path, out: Path) -> Draft:
    loaded = _load(found.data)
    own = draft_tables(found, [*loaded.dataset.columns, *loaded.dataset.keys.values()])
    lines = opening_lines(table.stem, own.methods, None, "analyse")
    lines += [*data_lines(found.data, loaded.detected, table, out), *own.lines]
    study = _assembled(lines, found.data, loaded)
    return Draft("\n".join(lines) + "\n", study, own.said, questionnaire=True)


def _keys_in_words(data: Data, detected: Mapping[str, Any]) -> str:
    roles = [f'the {role} is "{name}"' for role, name in data.keys.items() if role != "peers"]
    roles += [f'the peer groups are in "{data.peers}"'] if data.peers else []
    text = f"In this table, {joined(roles)}."
    if data.label:
        text += f' Entities are shown by their latest name in "{data.label}".'
    if data.entity is None:
        text += " All rows are taken to be about one entity."
    if reading := [line(name, item) for name, item in detected.items()]:
        text += f" It was read with {', '.join(reading)}."
    return text


def _fields_in_words(mapped: Mapped) -> list[str]:
    pairs = [f"{field} = {text}" for field, text in mapped.formulas.items()]
    said = [f"These columns were taken as standard fields: {'; '.join(pairs)}."] if pairs else []
    said += [
        f"The field {field} could be {listing(names, 'or')}. Choose one under [fields]."
        for field, names in mapped.rivals.items()
    ]
    return said + mapped.said


def draft_blank(framework: str, table: Path, out: Path) -> tuple[str, str]:
    """The text of a study file that adopts a framework, and of the table of inputs to collect."""
    adopted = load_framework(framework)
    lines = opening_lines(adopted.title, _INDEX_METHODS, framework)
    lines += [
        "",
        "[data]",
        line("file", relative_to(table, out.parent)),
        'entity = "entity"',
        'period = "period"',
        "",
    ]
    lines += comment(
        "Fill in a row for each organisation and year. Indicators whose inputs you leave empty "
        "are left out. The inputs:"
    )
    for name, meaning in adopted.inputs.items():
        lines += comment(f"{name}: {meaning}", "  ")
    blank = pd.DataFrame(columns=["entity", "period", *adopted.inputs])
    return "\n".join([*lines, *closing_lines({}, {})]) + "\n", to_spreadsheet_csv(blank)
