import http.server
import io
import threading
import zipfile
from pathlib import Path

import pytest
from PIL import Image

from icframe.importing.reports import extraction, limits
from icframe.importing.reports.extraction import Published, extract


def words(content, name="a.html"):
    content = content.encode() if isinstance(content, str) else content
    return " ".join(extract(Published(name, content, "")).text.split())


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("<p>bra<b>nd</b>s &amp; pat&shy;ents</p>", "brands & patents"),
        (
            "<table><tr><td>one</td><td>two</td></tr></table><p>a<br>b</p><li>c<li>d",
            "one two a b c d",
        ),
        ("<head><title>no</title></head><script>no</script><!-- no --><p>yes</p>", "yes"),
        ("<div style='Display : None'>no<p>no</p></div>yes<p hidden>no</p>", "yes"),
        (
            "<ix:header><ix:hidden>no</ix:hidden></ix:header><ix:nonNumeric>yes</ix:nonNumeric>",
            "yes",
        ),
        ("<head><title/><script src='a'/></head><div style='display:none'/><p>yes</p>", "yes"),
        ("<html><head><title>no</title><body><p>yes", "yes"),
        ("<html><body><p>one</p></body></html><html><body><p>two</p></body></html>", "one two"),
        ("<font>" * 5000 + "deep", "deep"),
        ("<meta charset=windows-1251><p>бренд</p>".encode("cp1251"), "бренд"),
        ("<meta charset=windows-1251><p>бренд</p>", "бренд"),
        ("<?xml version='1.0' encoding='UTF-8'?><html><p>café</p></html>", "café"),
        ("<p>бренд</p>".encode("utf-16"), "бренд"),
    ],
    ids=range(13),
)
def test_only_the_visible_text_of_html_is_read(source, text):
    assert words(source) == text


def test_a_text_file_in_a_code_page():
    text = "Навчання персоналу тривало два тижні."
    assert words(text.encode("cp1251"), "a.txt") == text


def test_nothing_that_a_page_points_to_is_fetched(tmp_path):
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    (other := tmp_path / "other.txt").write_text("elsewhere", encoding="utf-8")
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/a"
        text = words(
            f'<!DOCTYPE html SYSTEM "{address}" [<!ENTITY e SYSTEM "{other.as_uri()}">]>'
            f'<link rel="stylesheet" href="{address}"><p>seen &e;<img src="{address}"></p>'
        )
        server.shutdown()
    assert asked == [] and "seen" in text and "elsewhere" not in text


def test_a_submission_to_the_sec_is_taken_apart(imported):
    documents = {
        "10-K": "<html><p>Our brand and R&amp;D.</p></html>",
        "EX-10": "<PAGE>\n<TABLE>The brand licence.</TABLE>",
        "GRAPHIC": "begin 644 a.jpg\nM brand",
        "EX-101.LAB": "<label>brand</label>",
    }
    text = "<SEC-HEADER>COMPANY CONFORMED NAME: BRAND CO\n</SEC-HEADER>\n" + "".join(
        f"<DOCUMENT>\n<TYPE>{kind}\n<TEXT>\n{body}\n</TEXT>\n</DOCUMENT>\n"
        for kind, body in documents.items()
    )
    hits = imported({"a.txt": text}).evidence
    assert hits[["page", "section", "sentence"]].values.tolist() == [
        [1, "undivided", "Our brand and R&D."],
        [2, "exhibits", "The brand licence."],
    ]


def test_a_pdf_gives_pages_and_sentences_without_their_headings(imported, pdf_of):
    page = ["People", "The mill now has ninety-six full-time em-", "ployees. It has no more."]
    found = imported({"a.pdf": pdf_of([["Cover"], page])})
    assert found.counts.loc[0, ["pages", "employees", "patents"]].tolist() == [2, 1, 0]
    assert found.evidence[["page", "sentence"]].values.tolist() == [
        [2, "The mill now has ninety-six full-time em-ployees."]
    ]


def test_each_bad_file_is_named_and_has_missing_counts(imported, pdf_of, monkeypatch):
    monkeypatch.setattr(limits, "PAGES", 2)
    monkeypatch.setattr(limits, "BYTES", 20_000)
    Image.new("L", (50, 50)).save(scan := io.BytesIO(), "PDF")
    good = pdf_of([["Our brand."]])
    lock = f"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <{'1' * 64}> /U <{'2' * 64}> >> /Root"
    bad = {
        "scan.pdf": (scan.getvalue(), "is a scan"),
        "locked.pdf": (good.replace(b"/Root", lock.encode()), "needs a password"),
        "cut.pdf": (good[:200], "damaged"),
        "long.pdf": (pdf_of([["Our brand."]] * 3), "past the limit of 2"),
        "large.txt": ("brand " * 5000, "past the limit of 20,000"),
        "empty.txt": ("", "is empty"),
        "pictures.html": ("<img src='page1.png'>", "shows no text"),
        "signs.txt": ("#$% &*( )+ " * 50 + "a", "mostly signs"),
        "word.docx": (b"PK\x03\x04\0\0", "not PDF, HTML or text"),
        "chinese.txt": ("公司的品牌很有名。", "script that no term uses"),
    }
    found = imported({"good.pdf": good} | {name: content for name, (content, _) in bad.items()})
    assert found.counts["brands"].iloc[0] == 1
    assert found.counts.iloc[1:, 2:].isna().all(axis=None)
    assert found.indices.iloc[1:, 2:].isna().all(axis=None)
    said = dict(found.notes[["file", "message"]].values)
    assert [name for name, (_, reason) in bad.items() if reason not in said[name]] == []


def test_reports_are_read_inside_an_archive(imported, lay_out):
    lay_out({"a.txt": "brand"})
    Path("docs/a.txt").unlink()
    with zipfile.ZipFile("docs/all.zip", "w") as archive:
        archive.writestr("reports/a.txt", "brand, brand")
    assert imported().counts["brands"].tolist() == [2]


def test_a_changed_scheme_extracts_nothing_again_but_a_changed_file_does(imported, monkeypatch):
    extracted = []
    monkeypatch.setattr(extraction, "extract", lambda f: extracted.append(f.name) or extract(f))
    files, other = (
        {"a.txt": "Our brand and mill.", "b.txt": "A mill."},
        "category,item,terms\nc,m,mill",
    )
    imported(files, cache="kept")
    assert imported(files, other, cache="kept").counts["m"].tolist() == [1, 1]
    assert extracted == ["a.txt", "b.txt"]
    assert imported(files | {"b.txt": "None."}, other, cache="kept").counts["m"].tolist() == [1, 0]
    assert extracted[2:] == ["b.txt"]
    for path in Path("kept").iterdir():
        path.write_bytes(b"damaged")
    assert imported(cache="kept").counts["m"].tolist() == [1, 0]
