"""The works that a report cites, as text and as BibTeX."""

import itertools
import re
import unicodedata

from icframe.core.compute.result import plugins_of
from icframe.core.contract.declarations import Citation
from icframe.core.contract.roles import Plugin
from icframe.files.writing.latex_text import latex_text
from icframe.report.contents import Contents


def plugins_used(contents: Contents) -> list[Plugin]:
    """The plugins of the report's methods and analyses, then those that were varied."""
    own = [plugin for result in contents.described for plugin in plugins_of(result)]
    return [*own, *(found.analysis for found in contents.analyses), *contents.variants]


def citations(contents: Contents) -> list[Citation]:
    """Each source once, in alphabetical order."""
    found = [source for plugin in plugins_used(contents) for source in plugin.sources]
    found += [source for result in contents.described for source in result.method.sources]
    found += contents.sources
    fullest = sorted(found, key=lambda source: len(str(source)))
    distinct = {(source.title.casefold(), source.year): source for source in fullest}
    return sorted(distinct.values(), key=lambda source: str(source).casefold())


_ARTICLE = re.compile(r"(.+) (\d+)\(([\d–-]+)\)(?:, (\d+)[–-](\d+))?")


def bibtex(sources: list[Citation]) -> str:
    """An entry for each source. Keys are the first author's family name and the year."""
    entries: dict[str, str] = {}
    for source in sources:
        lead = re.split(",| and ", source.authors)[0] or " ".join(source.title.split()[:3])
        letters = re.sub("[^a-z]", "", unicodedata.normalize("NFKD", lead).lower())
        stem = f"{letters[:24] or 'source'}{source.year or ''}"
        key = next(
            k for n in itertools.count(1) if (k := stem if n == 1 else f"{stem}-{n}") not in entries
        )
        # Braces keep BibTeX from reading an organisation as a person, and keep a title's capitals.
        names = [_text(name) for name in source.authors.split(" and ") if name]
        fields = {
            "author": " and ".join(name if "," in name else f"{{{name}}}" for name in names),
            "title": f"{{{_text(source.title)}}}",
            "year": str(source.year or ""),
            "doi": re.sub(r"[{}\\\s]", "", source.doi),
        }
        if article := _ARTICLE.fullmatch(source.venue):
            journal, volume, number, first, last = article.groups()
            pages = f"{first}--{last}" if first else ""
            fields |= {
                "journal": _text(journal),
                "volume": volume,
                "number": number,
                "pages": pages,
            }
        else:
            fields["howpublished"] = _text(source.venue)
        fields["key"] = "" if names else key
        body = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        entries[key] = f"@{'article' if article else 'misc'}{{{key},\n{body}}}\n"
    return "\n".join(entries.values())


def _text(text: str) -> str:
    """BibTeX counts braces even when they are escaped."""
    escaped = latex_text(text)
    return escaped.replace(r"\{", r"\textbraceleft{}").replace(r"\}", r"\textbraceright{}")
