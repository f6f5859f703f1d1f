import pytest

import icframe

STUDY = """\
[data]
file = "firms.csv"
entity = "firm"
period = "year"
join = ["disclosure.csv"]

[fields]
obsolescence_rate = "0.1"
"""


@pytest.fixture
def study(write):
    write("firms.csv", "firm,year,granted,patent_citations\nA,2022,3,9\nA,2023,4,8\n")
    write("disclosure.csv", "firm,year,words,pages,patents\nA,2022,900,5,21\nA,2023,950,5,30\n")
    return lambda fields="": write("study.toml", STUDY + fields)


def test_a_count_of_words_never_reaches_a_valuer(study):
    assert icframe.load_study(study()).dataset.numbers("patents").tolist() == [21, 30]
    for fields in ("", 'patents = "2 * patents"'):
        with pytest.raises(icframe.CannotRunError, match="count of words"):
            icframe.run(study(fields), "patent-citations")


def test_the_true_figure_can_take_its_place(study):
    assert len(icframe.run(study('patents = "granted"'), "patent-citations").scores)
