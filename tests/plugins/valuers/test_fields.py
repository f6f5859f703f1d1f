"""The catalog's standard fields, against what the valuers read."""

import collections
import re

import pytest

from icframe.files.config import catalog
from icframe.plugins import valuers

FIELDS = catalog.standard_fields()


def test_no_heading_could_mean_two_fields():
    headings = collections.Counter(
        heading.replace("_", " ").casefold()
        for name, field in FIELDS.items()
        for heading in (name, *field.aliases)
    )
    assert [heading for heading, count in headings.items() if count > 1] == []


def test_every_field_has_a_known_unit():
    assert {field.unit for field in FIELDS.values()} == {"money", "rate", "count", "ratio"}


@pytest.mark.parametrize("name", valuers.__all__)
def test_every_field_and_rate_of_a_valuer_is_described(name):
    kind = getattr(valuers, name)
    for options in kind.examples:
        without_rates = {key: given for key, given in options.items() if key not in FIELDS}
        needs = kind(**without_rates).needs
        assert set(re.findall(r"\w+", " ".join(needs))) <= set(FIELDS)
