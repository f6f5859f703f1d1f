"""The studies, methods and analyses that one audit file names, each computed once."""

from pathlib import Path

import attrs
import pandas as pd

from icframe.core.compute.result import AnalysisResult, Result
from icframe.files.config.audits import Audit
from icframe.files.config.method_tables import read_method
from icframe.studies.loading import load_study
from icframe.studies.run import analyse, run
from icframe.studies.study import Study


@attrs.frozen(eq=False)
class Runs:
    """Results by the name of a study file in `folder`."""

    folder: Path
    audit: Audit
    studies: dict[str, Study] = attrs.Factory(dict)
    _methods: dict[tuple[str, str | None], Result] = attrs.Factory(dict)
    _analyses: dict[tuple[str, str], AnalysisResult] = attrs.Factory(dict)

    def study(self, file: str) -> Study:
        if file not in self.studies:
            self.studies[file] = load_study(self.folder / file)
        return self.studies[file]

    def method(self, file: str, name: str | None) -> Result:
        """The result of a method of the audit file, the study or the catalog."""
        if (file, name) not in self._methods:
            study = self.study(file)
            known = {**study.settings.methods, **self.audit.methods}
            method = read_method(name, known) if name and name in self.audit.methods else name
            self._methods[file, name] = run(study, method)
        return self._methods[file, name]

    def table(self, file: str, method: str | None, analysis: str | None, name: str) -> pd.DataFrame:
        """A table of the analysis, or else of the method. "data" is the study's own table."""
        if name == "data":
            dataset = self.study(file).dataset
            return pd.DataFrame({**dataset.columns, **dataset.key_columns()})
        if analysis is None:
            return self.method(file, method).table(name)
        if (file, analysis) not in self._analyses:
            self._analyses[file, analysis] = analyse(self.study(file), analysis)
        return self._analyses[file, analysis].table(name)
