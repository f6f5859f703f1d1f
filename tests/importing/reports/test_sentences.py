import pytest

from icframe.importing.reports.sentences import Sentences, figures_in


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        ("One. Our brand\ngrew by 2.5%. Three.", "Our brand grew by 2.5%."),
        ("Heading\n\nAlder Inc. has a U.S. brand. Next", "Alder Inc. has a U.S. brand."),
        ("We do R&D. Our brand is old.", "Our brand is old."),
        ("List: • one brand • two", "one brand"),
        ("Footer\fThe brand", "The brand"),
        ("第一句。我们的brand很\n有名。第三句。", "我们的brand很有名。"),
    ],
)
def test_the_sentence_around_a_hit(text, sentence):
    start = text.index("brand")
    before, hit, after = Sentences(text).around(start, start + 5)
    assert (hit, before + hit + after) == ("brand", sentence)


def test_a_text_without_stops_is_cut_around_the_hit():
    text = "word " * 1000 + "brand" + " word" * 1000
    before, _, after = Sentences(text).around(5000, 5005)
    assert before.startswith("… word") and after.endswith("word …") and len(before) < 450


@pytest.mark.parametrize(
    ("sentence", "number", "money"),
    [
        ("Training cost R500 million.", True, True),
        ("It cost 3.5 million pounds.", True, True),
        ("It cost 5 million US dollars.", True, True),
        ("It cost KRW 500 million.", True, True),
        ("We employ 2000 people.", True, False),
        ("In 2022–23 we trained staff.", False, False),
        ("In 2021 employees were trained.", False, False),
        ("We have 1,200 employees.", True, False),
        ("Turnover fell by 3%.", True, False),
        ("In 2021, on March 3, 2022 and on 31 December, see Note 4 and Form 10-K.", False, False),
        ("COVID-19 delayed ISO 9001.", False, False),
        ("(2) Our brand is old.", False, False),
        ("The market has 5 brands.", True, False),
        ("Training cost $2.5 million.", True, True),
        ("Training cost £2019.", True, True),
        ("Training cost 40 million euros.", True, True),
        ("Навчання коштувало 12 млн грн.", True, True),
        ("研发投入3,000万元。", True, True),
        ("2019 年12月有员工652人。", True, False),
        ("2019 年12月加强培训。", False, False),
    ],
)
def test_numbers_and_sums_of_money(sentence, number, money):
    assert figures_in(sentence) == (number, money)
