"""Every request here goes to a server that the test starts on the loopback address."""

import gzip
import http.server
import itertools
import json
import threading
import types

import pytest

import icframe
from icframe.importing import download

CONTACT = "Test test@example.org"
TICKERS = "/files/company_tickers.json"
FIRST, SECOND = (f"/api/xbrl/companyfacts/CIK000000000{cik}.json" for cik in (1, 2))


@pytest.fixture
def sec(monkeypatch, plain, tmp_path):
    """A simulated SEC, with a clock that moves only when the download sleeps."""
    listed = {"AAA": 1, "BB-B": 2, "BB-A": 2, "NONE": 3}
    rows = {n: {"cik_str": cik, "ticker": t} for n, (t, cik) in enumerate(listed.items())}
    state = types.SimpleNamespace(now=0.0, requests=[], first={}, cache=tmp_path / "cache")
    state.files = {TICKERS: json.dumps(rows), FIRST: plain(1), SECOND: plain(2)}

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append((self.path, state.now, self.headers["User-Agent"]))
            body = gzip.compress(state.files.get(self.path, "").encode())
            usual = (200 if self.path in state.files else 404, {})
            status, headers = (state.first.get(self.path) or [usual]).pop(0)
            self.send_response(status)
            for pair in (
                {"Content-Encoding": "gzip", "Content-Length": len(body)} | headers
            ).items():
                self.send_header(*pair)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    def sleep(seconds):
        state.now += seconds

    server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv(download.ADDRESS, f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("no_proxy", "*")
    clock = types.SimpleNamespace(sleep=sleep, monotonic=lambda: state.now)
    monkeypatch.setattr(download, "time", clock)
    state.fetch = lambda *tickers, contact=CONTACT, **options: icframe.import_filings(
        sec=tickers, contact=contact, cache=state.cache, **options
    )
    state.paths = lambda: [path for path, _, _ in state.requests]
    state.gaps = lambda: [b[1] - a[1] for a, b in itertools.pairwise(state.requests)]
    yield state
    server.shutdown()
    server.server_close()


def test_tickers_are_fetched_politely_and_only_once(sec):
    result = sec.fetch("aaa", "BB.B", "BB-A", "NONE", "GONE")
    assert result.firms["revenue"].tolist() == [100, 200]
    assert result.skipped["file"].tolist() == ["NONE", "GONE"]
    assert sec.paths()[:3] == [TICKERS, FIRST, SECOND]
    assert {agent for _, _, agent in sec.requests} == {CONTACT}
    assert min(sec.gaps()) >= 0.1
    sec.requests.clear()
    assert len(sec.fetch("AAA", "BB-B").firms) == 2
    assert not sec.requests
    sec.fetch("1", refresh=True)
    assert sec.paths() == [FIRST]


def test_passing_failures_are_retried_with_longer_pauses(sec):
    cut_short = (200, {"Content-Length": 10**6})
    sec.first[FIRST] = [(503, {}), cut_short, (500, {}), (429, {"Retry-After": "30"})]
    assert sec.fetch("1").firms["revenue"].item() == 100
    assert sec.gaps() == pytest.approx([1, 2, 4, 30], abs=0.2)


@pytest.mark.parametrize(
    ("answer", "requests", "words"),
    [
        ((503, {}), 5, "HTTP 503"),
        ((429, {"Retry-After": "86400"}), 1, "pause of 86,400 seconds"),
        ((429, {"Retry-After": "Fri, 01 Jan 2100 00:00:00 GMT"}), 1, "asks for a pause"),
        ((403, {}), 1, "limiting requests.*--contact.*wait"),
        ((302, {"Location": FIRST}), 1, "HTTP 302. Files that have arrived"),
    ],
)
def test_a_lasting_failure_stops_and_keeps_what_arrived(sec, answer, requests, words):
    sec.first[SECOND] = [answer] * 9
    with pytest.raises(icframe.DataError, match=words):
        sec.fetch("1", "2")
    assert sec.paths() == [FIRST] + [SECOND] * requests
    assert [path.name for path in sec.cache.iterdir()] == ["CIK0000000001.json"]


def test_a_page_that_is_not_the_data_is_never_cached(sec):
    sec.files[SECOND] = sec.files[TICKERS] = "<html>Busy</html>"
    assert sec.fetch("1", "2").skipped["file"].tolist() == ["2"]
    with pytest.raises(icframe.DataError, match="list of tickers"):
        sec.fetch("AAA")
    assert [path.name for path in sec.cache.iterdir()] == ["CIK0000000001.json"]


@pytest.mark.parametrize(
    ("ticker", "contact"),
    [
        ("AAA", None),
        ("AAA", "Only A Name"),
        ("AAA", f"{CONTACT}\r\nX: y"),
        ("AAA", "Тест test@example.org"),
        ("../AAA", CONTACT),
        ("", CONTACT),
    ],
)
def test_a_bad_ticker_or_contact_is_refused_before_any_request(sec, ticker, contact):
    with pytest.raises(icframe.StudyError):
        sec.fetch(ticker, contact=contact)
    assert not sec.requests


def test_the_command_keeps_downloads_beside_the_table(sec, cli, tmp_path):
    printed = cli("import", "--sec", "AAA,BB-B", "--contact", CONTACT, "--out", tmp_path / "f.csv")
    assert "2 rows for 2 firms" in printed.out
    assert len(icframe.import_filings(tmp_path / "sec-filings").firms) == 2


def test_progress_is_shown_on_request(sec, capsys):
    sec.fetch("1", progress=True)
    assert "Downloading" in capsys.readouterr().err
