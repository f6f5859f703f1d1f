"""What the terminal, the report and the app say about each paper."""

from typing import Any

import attrs
import pandas as pd

from icframe.comparison.audit.conclusions import SURVIVES
from icframe.comparison.audit.reproduction import Reproduction


@attrs.frozen
class Judged:
    """A conclusion, with its verdict and the grounds for that."""

    verdict: str
    text: str
    evidence: str
    reading: str
    place: str

    def __str__(self) -> str:
        return f"{self.verdict}: {self.text} {self.grounds}"

    @property
    def grounds(self) -> str:
        """How it was read, what was found, and where the paper states it."""
        reading = f"Read as: {self.reading}" if self.reading else ""
        place = f"Place in the paper: {self.place}." if self.place else ""
        return " ".join(filter(None, (reading, self.evidence, place)))

    @property
    def brief(self) -> str:
        """The verdict, with the evidence only if the conclusion does not simply survive."""
        evidence = "" if self.verdict.lower().startswith(SURVIVES) else f" {self.evidence}"
        return f"{self.verdict}: {self.text}{evidence}"


@attrs.frozen(eq=False)
class Account:
    """One paper. `answer` starts with its name, and its main conclusion comes first."""

    paper: str
    answer: str
    conclusions: list[Judged]
    caveats: list[str]
    end_to_end: str
    final: pd.DataFrame


def accounts(found: Reproduction) -> list[Account]:
    """An account of each paper, in alphabetical order."""
    said = {(row["code"], row["subject"]): row["text"] for row in found.findings.to_dict("records")}
    conclusions = found.conclusions.sort_values("main", ascending=False, kind="stable")
    return [
        Account(
            paper,
            said.get(("paper-conclusions", paper), f"{paper}: No conclusions are recorded."),
            [_judged(row) for row in conclusions.to_dict("records") if row["paper"] == paper],
            caveats,
            said.get(("end-to-end", paper), ""),
            found.final[found.final["paper"] == paper].drop(columns=["paper", "table"]),
        )
        for paper, caveats in sorted(found.caveats.items())
    ]


def _judged(row: dict[Any, Any]) -> Judged:
    verdict = row["verdict"].capitalize()
    if row["verdict"] == SURVIVES and not row["others"]:
        verdict += " recomputation"
    return Judged(verdict, row["text"], row["evidence"], row["reading"], row["place"])
