import matplotlib.pyplot as plt
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import icframe
from icframe import report as figures

NOT_FIGURES = {"write_report", "paper_tables", "PaperTable", "analysis_figure"}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def subjects(comparison):
    study, index = comparison.study, comparison.results["../pca"]
    grid, curve = icframe.multiverse(study), icframe.analyse("simulated-firms", "curve")
    return {
        "agreement_heatmap": comparison,
        "claims_chart": [curve],
        "dendrogram": comparison,
        "entity_profile": icframe.explain(study, "../pca", "=1+1"),
        "estimate_curve": curve,
        "indicator_tree": index,
        "lag_profile": icframe.analyse(study),
        "loadings": index,
        "measure_forest": curve,
        "rank_chart": comparison,
        "rank_intervals": grid,
        "score_chart": index,
        "sensitivity_bars": grid,
        "specification_curve": grid,
        "trends": comparison.results["=geo"],
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(figures.__all__) - NOT_FIGURES))
def test_a_figure_draws_on_the_axes_given_or_on_its_own(subjects, name):
    figure, ax = plt.subplots(figsize=(5, 4))
    assert getattr(figures, name)(subjects[name], ax=ax) is ax
    assert tuple(figure.get_size_inches()) == (5, 4)
    own = getattr(figures, name)(subjects[name])
    own.figure.canvas.draw()
    assert own.figure is not figure
    assert own.get_title("left")
    content, canvas = own.figure.get_tightbbox(), own.figure.bbox_inches
    assert canvas.contains(*content.min)
    assert canvas.contains(*content.max)


def test_the_rank_chart_draws_the_ranks():
    found = icframe.compare(icframe.load_study("aircraft-repair"))
    ax = figures.rank_chart(found)
    lines = dict(
        zip((text.get_text() for text in ax.get_legend().get_texts()), ax.lines[-10:], strict=True)
    )
    assert_array_equal(lines["Odesa"].get_ydata(), found.scores.query("entity == 'Odesa'")["rank"])


def test_the_lag_profile_draws_the_estimates(subjects):
    table = subjects["lag_profile"].coefficients.query("term.str.startswith('lag')")
    assert_allclose(
        figures.lag_profile(subjects["lag_profile"]).lines[-1].get_ydata(), table["estimate"]
    )


@pytest.mark.slow
def test_many_entities_are_chosen_from_and_not_all_drawn():
    found = icframe.compare(icframe.load_study("simulated-firms"), ["geometric", "vaic"])
    assert len(figures.rank_chart(found).lines) == 7
    assert len(figures.score_chart(found.results["vaic"]).patches) == 30
    assert "of 200" in figures.trends(found.results["geometric"]).get_title("left")
