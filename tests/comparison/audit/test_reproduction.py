import shutil

import icframe
from icframe.files.config import catalog


def test_every_printed_figure_is_recomputed_and_each_difference_is_explained():
    """The counts are those of an independent recomputation of the papers."""
    figures = icframe.reproduce().figures
    assert len(figures) == 412
    assert figures["computed"].notna().all()
    counts = figures.groupby("paper")["agrees"].agg(["sum", "size"]).to_numpy().tolist()
    assert [118, 159] in counts
    assert [54, 108] in counts
    assert ((figures["reason"] == "") == figures["agrees"]).all()
    assert "No explanation is recorded." not in set(figures["reason"])


def test_our_figures_are_computed_from_the_data_and_not_stored(tmp_path):
    folder = shutil.copytree(
        catalog.find("study", "leading-universities").path.parent, tmp_path / "copy"
    )
    table = folder / "components.csv"
    table.write_text(table.read_text(encoding="utf-8").replace("-0.3876", "0.9"), encoding="utf-8")
    changed = (
        icframe.reproduce(folder).figures["computed"]
        != icframe.reproduce("leading-universities").figures["computed"]
    )
    assert changed.sum() == 6
