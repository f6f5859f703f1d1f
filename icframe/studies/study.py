"""Putting a study together from its settings and its data."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pandas as pd

from icframe.core.compute.tree import Group, Indicator, Tree
from icframe.core.contract.registry import build
from icframe.core.contract.roles import Analysis
from icframe.core.data.fields import fields_read, parse_fields
from icframe.core.data.formulas import parse_formula, quote
from icframe.core.errors import StudyError, located
from icframe.core.notes import Note
from icframe.files.config.frameworks import Adoption, adopt, load_framework, mapped_fields
from icframe.files.config.method_tables import installed_methods, read_method
from icframe.files.config.settings import Settings
from icframe.files.loading import Loaded, load_data
from icframe.studies.contents import StudyContents
from icframe.studies.method_fields import add_method_fields, reads_methods
from icframe.studies.origins import Origins
from icframe.studies.sample import take_sample
from icframe.studies.scoring import run_method


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Study(StudyContents):
    """A table of data, with its indicators, methods and analyses.

    `icframe.load_study` or `Study.from_frame` makes one. Its public members are `title`, `data`,
    `methods`, `analyses`, `method` and `from_frame`.

    Examples
    --------
    >>> import icframe
    >>> "pca" in icframe.load_study("aircraft-repair").methods
    True
    """

    @staticmethod
    def from_frame(
        frame: pd.DataFrame,
        *,
        entity: str | None = None,
        period: str | None = None,
        peers: str | None = None,
        indicators: Mapping[str, Any] | Iterable[str] = (),
        **keys: Any,
    ) -> "Study":
        """Make a study of a DataFrame.

        Parameters
        ----------
        frame
            The data, with a row for each entity and period. A key may be a level of the index.
        entity
            The column that names the firms. With neither this nor `period`, the index names them.
        period
            The column of years or other periods.
        peers
            The column of peer groups, such as industries.
        indicators
            A list of columns, or a dict like a study file's `[indicators]` table.
        **keys
            Any other table of a study file, such as `fields` or `methods`.

        Returns
        -------
        Study
            The study, with its data checked.

        Examples
        --------
        >>> import icframe
        >>> import pandas as pd
        >>> frame = pd.DataFrame({"firm": ["A", "B"], "patents": [3, 9]})
        >>> study = icframe.Study.from_frame(frame, entity="firm", indicators=["patents"])
        >>> icframe.run(study).overall["rank"].tolist()
        [2, 1]
        """
        if not isinstance(frame, pd.DataFrame):
            raise StudyError(f"from_frame needs a DataFrame, not {type(frame).__name__}.")
        named = {"entity": entity, "period": period, "peers": peers}
        data = {
            **keys.pop("data", {}),
            **{k: name for k, name in named.items() if name is not None},
        }
        if "entity" not in data and "period" not in data:
            data["entity"] = str(frame.index.name or "entity")
            if data["entity"] not in frame.columns:
                frame = frame.set_axis(frame.index.to_flat_index().rename(data["entity"]))  # type: ignore[no-untyped-call, unused-ignore]
        if isinstance(indicators, str):
            indicators = [indicators]
        if not isinstance(indicators, Mapping):
            indicators = {str(name): {} for name in indicators}
        settings = Settings.from_table({**keys, "data": data, "indicators": indicators})
        return assemble(settings, load_data(settings.data, Path(), frame))


def assemble(settings: Settings, loaded: Loaded, path: Path | None = None) -> Study:
    """Check a study's tables against its data, and put them together."""
    framework = settings.framework
    adoption = Adoption(use=framework) if isinstance(framework, str) else framework
    fields = {name: str(formula) for name, formula in settings.fields.items()}
    fields = {**(mapped_fields(adoption) if adoption else {}), **fields}
    formulas = parse_fields(fields)
    reads = fields_read(loaded.dataset, formulas)
    known = [*settings.methods, *installed_methods()]
    waiting = reads_methods(loaded.dataset, formulas, reads, known)
    plain = {name: formulas[name] for name in reads if name not in waiting}
    dataset, sample_steps = take_sample(settings, loaded.dataset, plain)
    unfinished = dataset
    # Until the methods have run, the fields that read them stand in as empty columns.
    empty = {name: np.full(len(dataset), np.nan) for name in waiting if not dataset.has(name)}
    dataset = attrs.evolve(dataset, columns={**dataset.columns, **empty}) if empty else dataset
    notes: list[Note] = []
    if adoption:
        tree, notes = adopt(adoption, dataset, settings.indicators, settings.groups)
    else:
        tree = Tree(
            each_table(Indicator.from_table, "indicators", settings.indicators),
            each_table(Group.from_table, "groups", settings.groups),
        )
    for name, leaf in tree.indicators.items():
        with located(f"indicators.{name}"):
            for column in leaf.reads(name):
                if not dataset.has(column) and column.partition(".")[0] in known:
                    raise StudyError(
                        f'an indicator cannot read the method "{column}" directly. Add a line '
                        f'such as NAME = "{quote(column) if "-" in column else column}" under '
                        "[fields], and use that name."
                    )
                # A formula may test a column of text, or read the period.
                tests_text = leaf.formula and parse_formula(leaf.formula).texts
                if tests_text and dataset.has(column):
                    continue
                if leaf.is_printed_rank(name, dataset):
                    continue
                if leaf.formula is None or not dataset.role_of(column):
                    dataset.numbers(column)
    for name in settings.compare or ():
        if name not in known:
            with located("compare"):
                read_method(name, settings.methods)
    study = Study(
        settings=settings,
        dataset=dataset,
        tree=tree,
        fields=fields,
        methods={name: read_method(name, settings.methods) for name in settings.methods},
        analyses=each_table(lambda step: build(Analysis, step), "analyses", settings.analyses),  # type: ignore[type-abstract]
        notes=tuple(notes),
        detected=loaded.detected,
        folder=loaded.folder,
        sources=(*settings.sources, *(load_framework(adoption.use).sources if adoption else ())),
        files=(*loaded.files, *([path] if path else [])),
        read=loaded.dataset,
        sample_steps=sample_steps,
        origins=Origins(dataset, fields, settings.origins),
    )
    if waiting:
        study = add_method_fields(
            study, unfinished, {name: formulas[name] for name in waiting}, run_method
        )
        study = attrs.evolve(study, origins=attrs.evolve(study.origins, dataset=study.dataset))
    study.origins.check()
    if negative := study.origins.negative_costs():
        noted = attrs.evolve(study.dataset, notes=(*study.dataset.notes, *negative))
        study = attrs.evolve(study, dataset=noted)
    if settings.data.sha256 and settings.data.sha256 != study.dataset.digest:
        message = (
            "The data has changed since data.sha256 was recorded in the study file, so the results "
            "may differ from the earlier ones."
        )
        changed = (Note("data-changed", message), *study.dataset.notes)
        study = attrs.evolve(study, dataset=attrs.evolve(study.dataset, notes=changed))
    return study


def each_table(make: Any, key: str, tables: Mapping[str, Any]) -> dict[str, Any]:
    """Build something from each table, naming the one at fault."""
    made = {}
    for name, table in tables.items():
        with located(f"{key}.{name}"):
            made[name] = make(table)
    return made
