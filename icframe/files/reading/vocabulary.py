"""What the parts of a table are usually called. The words are in the catalog's `words.toml`."""

import functools
import re

from icframe.core.names import fold
from icframe.files.config.catalog import own_file

ERROR = "#ERROR"
"""What stands in place of the name of a series that a vendor could not deliver."""


@functools.cache
def _words() -> dict[str, str]:
    found = {name: f"(?:{'|'.join(parts)})" for name, parts in own_file("words.toml").items()}
    return found | {
        "entity_alone": rf"(?:код )?{found['entity']}\w{{0,8}}(?<!s)(?: (?:id|code|no))?",
        "identifier": f"{found['identifier']}|{found['firm_code']}",
        "period": f"(?:{found['period_before']} )?{found['period']}{found['period_after']}?",
    }


@functools.cache
def pattern(kind: str) -> re.Pattern[str]:
    """The words of one kind, to be matched against text in lower case."""
    return re.compile(_words()[kind])


def words(heading: str) -> str:
    """A heading as plain lower-case words, which is what the patterns are matched against."""
    return fold(heading.replace("_", " "))


def is_word(kind: str, text: str) -> bool:
    """Whether the whole text is a word of that kind."""
    return bool(pattern(kind).fullmatch(words(text)))


def mentions(kind: str, text: str) -> bool:
    """Whether the text has a word of that kind in it."""
    return bool(pattern(kind).search(words(text)))


def holds_codes(heading: str) -> bool:
    """Whether a column's cells are likely to be names, however much they look like numbers."""
    return any(is_word(kind, heading) for kind in ("identifier", "entity_alone", "variable"))
