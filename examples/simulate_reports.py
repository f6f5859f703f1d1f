"""Generate the annual reports and accounts in `reports/`. No firm or figure in them is real.

Each firm has a tendency to disclose, which decides how many of the sentences below it uses. The
accounts are drawn apart from that tendency, so no link with VAIC is planted.
"""

import csv
import html
import random
import textwrap
from collections.abc import Sequence
from pathlib import Path

FOLDER = Path(__file__).with_name("reports")
YEARS = (2022, 2023)
# Each firm's kind of file, and its tendency to disclose.
FIRMS = {
    "Alder Mills plc": (".pdf", 0.8),
    "Birch Optics plc": (".pdf", 0.6),
    "Cedar Foods plc": (".html", 0.3),
    "Elm Software plc": (".html", 0.9),
    "Hazel Freight plc": (".txt", 0.4),
    "Rowan Pumps plc": (".txt", 0.5),
}
DISCLOSURES = (
    "The number of employees rose to {n}.",
    "We spent ${n},000 on staff training.",
    "Our engineers have skills that take years to learn.",
    "Teamwork is part of our culture.",
    "Each new recruit has a plan for career development.",
    "Staff turnover fell again.",
    "We hold {n} patents.",
    "Research and development cost ${n},000.",
    "Our main site is certified to ISO 9001.",
    "Innovation shortened our production process.",
    "A new database records every repair.",
    "We won {n} new customers.",
    "Customer satisfaction was the highest that we have measured.",
    "Our brand is known throughout the region.",
    "We began joint research with a technical college.",
    "Our market share grew.",
    "The firm bought a brand new lorry.",
)
RISKS = (
    "We could lose customers to cheaper rivals.",
    "A faulty product could harm our reputation.",
    "Others may copy our technology, and our patents may not stop them.",
    "Our suppliers could raise their prices.",
)
OTHER = (
    "The price of fuel changed little during the year.",
    "The board met at regular times, and the minutes were kept.",
    "Stocks are valued at the lower of cost and selling price.",
    "The roof of the main warehouse was repaired in the spring.",
    "Demand was weak in the first half and recovered in the second.",
)


def pdf_of(pages: Sequence[Sequence[str]]) -> bytes:
    """A PDF with these lines of Western text on its pages."""
    kids = " ".join(f"{4 + 2 * number} 0 R" for number in range(len(pages)))
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {len(pages)} >>",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>",
    ]
    escapes = str.maketrans({"\\": r"\\", "(": r"\(", ")": r"\)"})
    for lines in pages:
        shown = "".join(f"({line.translate(escapes)}) Tj T*\n" for line in lines)
        stream = f"BT /F 10 Tf 14 TL 50 790 Td\n{shown}ET"
        objects += [
            "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] "
            f"/Resources << /Font << /F 3 0 R >> >> /Contents {len(objects) + 2} 0 R >>",
            f"<< /Length {len(stream)} >>\nstream\n{stream}\nendstream",
        ]
    # The second line marks the file as binary, so that no program changes its line ends.
    text, index = "%PDF-1.4\n%\0âãÏÓ\n", "0000000000 65535 f \n"
    for number, one in enumerate(objects, 1):
        index += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{one}\nendobj\n"
    size = len(objects) + 1
    end = f"trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{len(text)}\n%%EOF\n"
    return f"{text}xref\n0 {size}\n{index}{end}".encode("cp1252")


def _report(firm: str, year: int, tendency: float, draw: random.Random) -> list[list[str]]:
    """Each page's heading and paragraph."""

    def some(sentences: Sequence[str], share: float) -> str:
        chosen = [one for one in sentences if draw.random() < share] or [sentences[0]]
        return " ".join(one.format(n=20 + int(400 * draw.random())) for one in chosen)

    return [
        [firm, f"Annual report {year}. This report is simulated, and the firm does not exist."],
        ["Item 1. Business", f"{some(DISCLOSURES, tendency)} {some(OTHER, 0.5)}"],
        ["Item 1A. Risk Factors", some(RISKS, 0.7)],
        ["Item 7. Management's Discussion and Analysis", some(OTHER, 0.8)],
    ]


def _file(pages: list[list[str]], suffix: str) -> bytes:
    if suffix == ".html":
        body = "".join(
            f'<h2 style="page-break-before: always">{html.escape(head)}</h2>\n<p>{text}</p>\n'
            for head, text in pages
        )
        return f"<!DOCTYPE html>\n<html><body>\n{body}</body></html>\n".encode()
    lines = [[head, "", *textwrap.wrap(text, 95)] for head, text in pages]
    if suffix == ".pdf":
        return pdf_of(lines)
    return "\f".join("\n".join(page) + "\n" for page in lines).encode()


def _accounts(draw: random.Random) -> dict[str, int]:
    size = 2_000 + 8_000 * draw.random()
    shares = {"revenue": 1.2, "staff_costs": 0.3, "operating_profit": 0.1, "depreciation": 0.04}
    shares |= {"equity": 0.5, "market_value": 0.9}
    row = {
        name: round(size * share * (0.6 + 0.8 * draw.random())) for name, share in shares.items()
    }
    return row | {"total_assets": round(size), "total_liabilities": round(size) - row["equity"]}


def simulate(folder: Path) -> None:
    """Write the reports, their list and the accounts."""
    draw, listed, accounts = random.Random(2008), [], []
    folder.mkdir(exist_ok=True)
    for firm, (suffix, tendency) in FIRMS.items():
        for year in YEARS:
            name = f"{firm.split()[0].lower()}-{year}{suffix}"
            (folder / name).write_bytes(_file(_report(firm, year, tendency, draw), suffix))
            listed.append({"file": name, "firm": firm, "year": year})
            accounts.append({"firm": firm, "year": year, **_accounts(draw)})
    for name, rows in (("reports.csv", listed), ("accounts.csv", accounts)):
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


if __name__ == "__main__":
    simulate(FOLDER)
