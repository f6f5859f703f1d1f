"""Downloading company facts from the SEC. This is the only module that uses the network."""

import datetime as dt
import email.utils
import gzip
import http.client
import io
import json
import os
import re
import time
import urllib.error
import urllib.request
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from icframe.core import limits
from icframe.core.errors import DataError, StudyError
from icframe.files.writing.replacing import write_files

ADDRESS = "ICFRAME_SEC_ADDRESS"
"""The environment variable that names a mirror to use in place of both of the SEC's hosts."""

_TICKER_HOST, _FACTS_HOST = "https://www.sec.gov", "https://data.sec.gov"
_PAUSE = 0.125
"""Seconds between requests. The SEC allows ten requests a second."""
_ATTEMPTS, _FIRST_WAIT, _LONGEST_WAIT, _TIMEOUT = 5, 1.0, 120.0, 60.0
_KEPT = "Files that have arrived are kept, so run the same command again later."
_REFUSED = (
    "The SEC gives this answer when it is limiting requests from your network, and also when it "
    "does not accept the contact. Check that --contact gives your real name and email address, "
    "and wait ten minutes"
)


def download(
    tickers: Sequence[str], contact: str | None, cache: Path, *, refresh: bool, progress: bool
) -> tuple[list[Path], list[tuple[str, str]]]:
    """The cached file of each ticker or CIK, and the tickers that have none, with the reason."""
    client = _Client(_checked_contact(contact))
    symbols = list(dict.fromkeys(map(_checked_ticker, tickers)))
    ciks = _ciks(symbols, client, cache / ".tickers.json", refresh)
    paths, skipped = [], []
    for symbol in tqdm(symbols, "Downloading", unit=" firms", disable=not progress, leave=False):
        if symbol not in ciks:
            reason = "The SEC does not list this ticker. For a delisted firm, give its CIK instead."
            skipped.append((symbol, reason))
            continue
        # Only the number reaches a path or an address, never the text that the user typed.
        path = cache / f"CIK{ciks[symbol]:010}.json"
        if path in paths:
            continue
        if refresh or not path.is_file():
            content = client.get(_FACTS_HOST, f"/api/xbrl/companyfacts/{path.name}")
            if content is None:
                skipped.append((symbol, "The SEC has no company facts for this filer."))
                continue
            if "facts" not in _parsed(content):
                skipped.append(
                    (symbol, "The SEC's answer holds no company facts. Try again later.")
                )
                continue
            write_files({path: content})
        paths.append(path)
    return paths, skipped


def _checked_contact(contact: str | None) -> str:
    example = '--contact "YOUR NAME you@example.org"'
    if not contact or not re.search(r"\S@\S+\.\S", contact):
        raise StudyError(f"the SEC asks for your name and email address. Add {example}.")
    if not (contact.isascii() and contact.isprintable() and len(contact) <= 200):
        raise StudyError(
            "the contact must be one line of up to 200 characters, in Latin letters without "
            f"accents, such as {example}."
        )
    return contact.strip()


def _checked_ticker(ticker: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9.-]{0,12}", str(ticker)):
        raise StudyError(
            f"{ticker!r} is not a ticker or a CIK. Write them as in --sec AAPL BRK-B 320193, "
            "with any files before --sec."
        )
    return str(ticker).upper().replace(".", "-")


def _parsed(content: bytes) -> dict[str, Any]:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}


def _ciks(symbols: list[str], client: "_Client", path: Path, refresh: bool) -> dict[str, int]:
    """The CIK of each symbol. The list of tickers is fetched only if the cached one falls short."""
    numbers = {s: int(m[1]) for s in symbols if (m := re.fullmatch(r"(?:CIK)?(\d{1,10})", s))}
    try:
        listed = {} if refresh else _listed(path.read_bytes())
    except OSError:
        listed = {}
    if any(symbol not in numbers and symbol not in listed for symbol in symbols):
        content = client.get(_TICKER_HOST, "/files/company_tickers.json") or b""
        if not (listed := _listed(content)):
            raise DataError(
                "the SEC's list of tickers cannot be read. Try again later, or give CIKs instead."
            )
        write_files({path: content})
    return listed | numbers


def _listed(content: bytes) -> dict[str, int]:
    try:
        pairs = [(row["ticker"].upper(), int(row["cik_str"])) for row in _parsed(content).values()]
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        return {}
    return {ticker: cik for ticker, cik in pairs if 0 < cik < 10**10}


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would pass the user's contact on to a host that the user did not choose."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class _Client:
    """Makes requests at a polite pace, and tries again after a passing failure."""

    def __init__(self, contact: str) -> None:
        self.mirror = os.environ.get(ADDRESS)
        if self.mirror is not None and not re.fullmatch(r"https?://[!-~]+", self.mirror):
            raise StudyError(f"{ADDRESS} must start with http:// or https://. Correct or unset it.")
        self.headers = {"User-Agent": contact, "Accept-Encoding": "gzip"}
        self.opener = urllib.request.build_opener(_NoRedirects)
        self.next_request = 0.0

    def get(self, host: str, path: str) -> bytes | None:
        """The body of the answer, or None if there is no such file."""
        address = (self.mirror or host).rstrip("/") + path
        for attempt in range(_ATTEMPTS):
            time.sleep(max(self.next_request - time.monotonic(), 0))
            wait = _FIRST_WAIT * 2**attempt
            try:
                return self._fetch(address)
            except urllib.error.HTTPError as error:
                error.close()
                if error.code == 404:
                    return None
                problem = f"the answer was HTTP {error.code}"
                if error.code != 429 and error.code < 500:
                    if error.code == 403:
                        problem += f". {_REFUSED}"
                    break
                wait = max(wait, _retry_after(error.headers.get("Retry-After", "")))
                if wait > _LONGEST_WAIT:
                    problem = f"the server asks for a pause of {wait:,.0f} seconds"
                    break
            except (OSError, EOFError, zlib.error, http.client.HTTPException) as error:
                problem = f"the connection failed ({getattr(error, 'reason', error)})"
            finally:
                self.next_request = time.monotonic() + _PAUSE
            self.next_request += wait
        raise DataError(f"cannot download {address}: {problem}. {_KEPT}")

    def _fetch(self, address: str) -> bytes:
        request = urllib.request.Request(address, headers=self.headers)
        with self.opener.open(request, timeout=_TIMEOUT) as answer:
            content = _bounded(answer, address)
            if answer.length:
                raise EOFError("the answer was cut short")
            if answer.headers.get("Content-Encoding", "").lower() == "gzip":
                return _bounded(gzip.GzipFile(fileobj=io.BytesIO(content)), address)
            return content


def _bounded(stream: io.BufferedIOBase, address: str) -> bytes:
    content = bytearray()
    while piece := stream.read(1 << 20):
        content += piece
        what, cure = f"the size of {address}", "No filing is that large, so leave this firm out."
        limits.require_within(len(content), limits.FILE_BYTES, what, cure)
    return bytes(content)


def _retry_after(header: str) -> float:
    """The seconds that a Retry-After header asks for, given as a number or as a date."""
    try:
        if header.strip().isdecimal():
            return float(header)
        moment = email.utils.parsedate_to_datetime(header)
        return (
            moment.replace(tzinfo=moment.tzinfo or dt.UTC) - dt.datetime.now(dt.UTC)
        ).total_seconds()
    except (ValueError, OverflowError):
        return 0.0
