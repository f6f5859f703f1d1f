"""Text for LaTeX, and the packages that its letters need."""

import re
import unicodedata

from icframe.core.formatting import printable

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "−": "$-$",
    "→": r"$\rightarrow$",
    "×": r"$\times$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "≠": r"$\neq$",
    "≈": r"$\approx$",
    "∞": r"$\infty$",
    "√": r"$\surd$",
    "…": r"\dots{}",
    **dict.fromkeys("ʼʹ′", "'"),
    "ʻ": "`",
    **dict.fromkeys("\u2002\u2003\u2009\u202f", " "),
    **dict.fromkeys("\u200b\u200e\u200f\ufeff", ""),
}
_SPELLING = str.maketrans(_LATEX)
# The letters and signs that pdfLaTeX can set, by the font encoding that holds them. The ranges come
# from LaTeX's own lists (t1enc.dfu and the like), and T1's include the symbols of ts1enc.dfu.
_ENCODINGS = {
    "T1": "\xa0-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-žǍ-ǔǦ-ǫȘ-țȲȳḍḥḷṃṅṇṛṣṭẞ‐-‖‘-‚“-„†-•‰‹›฿₡₤₦₩₫€₱℃№™←-↓ﬀ-ﬄ",
    "T5": "ƠơƯưẠ-ỹ",
    "T2A": "Ѐ-џҐ-ғҖ-ҝҠ-ҥҪҫҮ-ҳҶ-һӀ-ӂӐ-ӟӢ-өӬ-ӵӸӹ",
    "LGR": "΄-ΆΈ-ΊΌΎ-ΡΣ-ώ",
}
# pdfLaTeX keeps the meaning of each letter in a command named u8:LETTER. This wraps that meaning in
# a change of encoding, so the text needs no markup and stays fit for XeLaTeX and BibTeX as well.
_BORROW = (
    r"\def\do#1{\expandafter\edef\csname u8:\detokenize{#1}\endcsname{\noexpand\UseTextSymbol{%s}"
    r"{\unexpanded\expandafter\expandafter\expandafter{\csname u8:\detokenize{#1}\endcsname}}}}"
)


def latex_text(text: str) -> str:
    """Text with LaTeX's special characters spelt out."""
    return unicodedata.normalize("NFC", printable(text)).translate(_SPELLING)


def packages(text: str) -> list[str]:
    r"""The lines that a preamble needs for some LaTeX text, which may mix several alphabets.

    If pdfLaTeX cannot set the text, the lines are for XeLaTeX, and a comment among them says so.

    >>> packages(r"\toprule Łódź")
    ['\\usepackage{booktabs,longtable}', '\\usepackage[T1]{fontenc}']
    """
    lines = [r"\usepackage{booktabs,longtable}"] if r"\toprule" in text else []
    if text.isascii():
        return lines
    signs = "".join(sorted(sign for sign in set(latex_text(text)) if not sign.isascii()))
    if beyond := re.findall(f"[^{''.join(_ENCODINGS.values())}]", signs):
        return [
            *lines,
            f"% pdfLaTeX cannot set {' '.join(beyond[:5])}. Compile with XeLaTeX or LuaLaTeX, and "
            r"name a font that has every letter in \setmainfont{...}.",
            r"\usepackage{fontspec}",
        ]
    found = {name: re.findall(f"[{ranges}]", signs) for name, ranges in _ENCODINGS.items()}
    others = {name: letters for name, letters in found.items() if letters and name != "T1"}
    if signs:
        lines.append(rf"\usepackage[{','.join([*others, 'T1'])}]{{fontenc}}")
    for name, letters in others.items():
        lines.append(f"% This lets pdfLaTeX take these letters from the {name} fonts.")
        lines.append(_BORROW % name + "".join(rf"\do{{{letter}}}" for letter in letters))
    return lines
