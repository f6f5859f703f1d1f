"""The options of a path model, and the order of its work."""

import functools
import itertools
from collections.abc import Mapping
from typing import Literal

import attrs
import numpy as np

from icframe.interfaces import Analysis, Array, CannotRunError, Citation, Output, Panel, option
from icframe.plugins.analyses.paths import diagram, findings, groups, printing
from icframe.plugins.analyses.paths.admissibility import check_draws, require_solution
from icframe.plugins.analyses.paths.answers import Answers, answers_of
from icframe.plugins.analyses.paths.bootstrap import bootstrap
from icframe.plugins.analyses.paths.equations import solve_all
from icframe.plugins.analyses.paths.prediction import prediction_table
from icframe.plugins.analyses.paths.structure import Structure, require_sound, structure_of
from icframe.plugins.analyses.paths.tables import Fitted, tables_of
from icframe.plugins.analyses.paths.verdicts import judge

_MOST_GROUPS = 6


@attrs.frozen(kw_only=True)
class PathModel(Analysis):
    """Estimates paths among constructs that are measured by items, as PLS-SEM does.

    A construct is a group of indicators, and a group of groups is a higher-order construct. Any
    column, method or formula can also stand in a path by itself. The source "a:b" is the product
    of two other sources of the same target.

    Every path is estimated under four scorings: PLS, consistent PLS, sums of standardised items,
    and first principal components. It is claimed only if all four agree. The tables are:

        paths             each path, with its bootstrap interval, f² and VIF
        scorings          each path under all four scorings
        method-variance   the share of common method variance that would explain a path away
        loadings          each item's weight, loading and VIF
        constructs        alpha, rho_A, composite reliability, AVE and R²
        validity          the correlation and the HTMT of each pair of constructs
        cross-loadings    each item's correlation with each construct
        indirect, totals  each indirect path, and the sums of direct and indirect paths
        scores            each respondent's scores, which a study can read as NAME.CONSTRUCT
        prediction        errors for unseen respondents, beside those of a linear regression

    Under `by`, the tables differences and invariance compare the groups.
    """

    name = "path-model"
    interface = 4
    sources = (
        Citation(
            authors="Tenenhaus, M. and Esposito Vinzi, V. and Chatelin, Y.-M. and Lauro, C.",
            year=2005,
            title="PLS Path Modeling",
            venue="Computational Statistics & Data Analysis 48(1), 159–205",
        ),
        Citation(
            authors="Dijkstra, T. K. and Henseler, J.",
            year=2015,
            title="Consistent Partial Least Squares Path Modeling",
            venue="MIS Quarterly 39(2), 297–316",
        ),
        Citation(
            authors="Henseler, J. and Ringle, C. M. and Sarstedt, M.",
            year=2015,
            title="A New Criterion for Assessing Discriminant Validity in Variance-Based "
            "Structural Equation Modeling",
            venue="Journal of the Academy of Marketing Science 43(1), 115–135",
        ),
        Citation(
            authors="Shmueli, G. and Ray, S. and Velasquez Estrada, J. M. and Chatla, S. B.",
            year=2016,
            title="The Elephant in the Room: Predictive Performance of PLS Models",
            venue="Journal of Business Research 69(10), 4552–4564",
        ),
    )
    examples = ({"paths": {"x2": ["x1"], "y": ["x1", "x2"]}, "draws": 100},)

    paths: Mapping[str, tuple[str, ...]] = option(
        doc='The constructs that lead to each target, as in { performance = ["human"] }.'
    )
    formative: tuple[str, ...] = option(
        (), doc="The constructs that their items form. The others are reflected in their items."
    )
    scoring: Literal["pls", "plsc", "sum", "pca"] = option(
        "pls", doc="The scoring whose figures the tables give. The verdicts always use all four."
    )
    missing: Literal["mean", "drop"] = option(
        "mean", doc="Put the item's mean in place of a missing answer, or drop the respondent."
    )
    cluster: str | None = option(
        None, doc="A column, such as the firm, whose respondents the bootstrap draws together."
    )
    draws: int = option(5000, at_least=100, at_most=100_000, doc="The number of bootstrap draws.")
    seed: int = option(0, at_least=0, below=2**32, doc="The random seed of the draws and folds.")
    confidence: float = option(0.95, above=0, below=1, doc="The level of the intervals.")

    def validate(self) -> None:
        require_sound(self.paths)

    def analyse(self, panel: Panel) -> Output:
        structure = structure_of(panel, self.paths, self.formative)
        fitted = self._fit(panel, structure, self._answers(panel, structure), 0)
        check_draws(panel, fitted.drawn, self.scoring)
        tables = tables_of(fitted, panel)
        tables["prediction"] = prediction_table(structure, fitted.answers, self.scoring, self.seed)
        claims = judge(fitted, panel, tables["method-variance"]["share"].tolist())
        findings.report(panel, fitted, tables)
        output = Output(
            tables,
            claims=findings.with_warnings(claims, tables["validity"]),
            variables=[construct.name for construct in structure.constructs],
            shown=("scorings", "constructs"),
        )
        output.paper_tables += printing.paper_tables(output, fitted, self.draws, self.cluster)
        output.figures["paths"] = functools.partial(diagram.draw_paths, output, structure)
        if (tables["constructs"]["kind"] != "single").any():
            output.figures["items"] = functools.partial(diagram.draw_items, output)
        return output

    def compare_groups(self, panel: Panel) -> Output:
        structure, by = structure_of(panel, self.paths, self.formative), str(self.by)
        labels = panel.labels(by)
        names = sorted(set(labels))
        if len(names) > _MOST_GROUPS:
            raise CannotRunError(f"there are more than {_MOST_GROUPS}. Merge some of them.")
        fits = {
            name: self._fit(panel, structure, self._answers(panel, structure, labels == name), at)
            for at, name in enumerate(names, 1)
        }
        pooled = {
            pair: self._answers(panel, structure, np.isin(labels, pair))
            for pair in itertools.combinations(names, 2)
        }
        return groups.compare(panel, by, fits, pooled, self.seed)

    def _answers(self, panel: Panel, structure: Structure, among: Array | None = None) -> Answers:
        return answers_of(panel, structure, self.missing == "drop", self.cluster, among)

    def _fit(self, panel: Panel, structure: Structure, answers: Answers, stream: int) -> Fitted:
        whole = answers.whole()
        solutions = solve_all(structure, answers, whole)
        require_solution(structure, whole.correlations, solutions[self.scoring], self.scoring)
        drawn = bootstrap(
            panel, structure, answers, solutions, self.scoring, self.draws, [self.seed, stream]
        )
        return Fitted(structure, answers, self.scoring, self.confidence, solutions, drawn)
