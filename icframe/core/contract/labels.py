"""The words that tables and figures print for a variable, an analysis or a stock phrase."""

from collections.abc import Mapping

import attrs

from icframe.core.data.formulas import unlagged
from icframe.core.names import fold


@attrs.define(eq=False)
class Labels:
    """Looks words up in the study's `[labels]`. Call it with a name to get that name's label.

    Attributes
    ----------
    entries
        The study's labels, by name.
    entity, entities, period
        The words for these in a heading, such as "Firm", "Firms" and "Year".
    outcomes
        The outcomes of the paper's models.
    used
        The entries that have been asked for.

    Examples
    --------
    >>> Labels({"roa": "ROA"})("lag(roa, 1)")
    'ROA (t−1)'
    """

    entries: Mapping[str, str] = attrs.Factory(dict)
    entity: str = "Entity"
    entities: str = "Entities"
    period: str = "Period"
    outcomes: set[str] = attrs.Factory(set)
    used: set[str] = attrs.Factory(set)

    def phrase(self, text: str) -> str:
        """A stock phrase such as "Observations". Its case counts, so that no variable takes it."""
        self.used.add(text)
        return self.entries.get(text, text)

    def __call__(self, name: str, lag: int = 0) -> str:
        variable, steps = unlagged(name)
        steps += lag
        alike = [
            entry
            for entry in self.entries
            if (own := unlagged(entry))[1] == steps and fold(own[0]) == fold(variable)
        ]
        if alike:
            self.used.update(alike)
            return self.entries[name if name in alike else alike[-1]]
        return f"{self(variable)} (t{'−' if steps > 0 else '+'}{abs(steps)})" if steps else name
