"""Every example in the docs runs, and no generated part has drifted, and the site works offline."""

import importlib
import os
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*) ?(.*)\n((?s:.*?))^```$", re.MULTILINE)


def blocks(page):
    """The blocks to run. A docstring's example is already a doctest, and a signature is no code."""
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in found if block[0] != "pycon" and block[1] != "signature"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_a_pages_examples_run_in_order(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    environment = {
        **os.environ,
        "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"],
        "COLUMNS": "100",
        "MPLBACKEND": "agg",
        # A page's `pip install` goes to a folder of its own, and needs no network.
        "PYTHONPATH": os.pathsep.join([str(tmp_path / "site"), str(ROOT)]),
        "PIP_TARGET": str(tmp_path / "site"),
        "PIP_NO_DEPS": "1",
        "PIP_NO_INDEX": "1",
        "PIP_NO_BUILD_ISOLATION": "0",
    }
    printed, program = "", []
    for language, marker, body in blocks(page):
        if marker.startswith("file="):
            Path(marker.removeprefix("file=")).write_text(body, encoding="utf-8")
        elif marker == "setup":
            assert set(re.findall(r"^make (\w+)", body, re.MULTILINE)) <= make_targets()
        elif language == "text":
            assert set(body.splitlines()) <= set(printed.splitlines())
        elif language == "python":
            program.append(body)
        else:
            commands = body if language == "sh" else from_windows(body)
            printed = succeed(["bash", "-ec", commands], environment)
    if program:
        Path("page.py").write_text("\n".join(program), encoding="utf-8")
        draws = any(marker == "figure" for _, marker, _ in blocks(page))
        assert succeed([sys.executable, "page.py"], environment) or draws


def succeed(command, environment):
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def make_targets():
    return set(re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.MULTILINE))


def from_windows(body):
    """Its icframe commands. The rest makes and tests an environment, as the Makefile does."""
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"][
        "optional-dependencies"
    ]
    assert re.search(r'pip install -e "\.\[(\w+)\]"', body)[1] in extras
    return "\n".join(re.findall(r"\\(icframe .*)", body))


def test_generated_parts_are_up_to_date(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    regenerated = runpy.run_path(str(ROOT / "docs" / "generate.py"))["regenerated"]
    stale = [page.name for page in PAGES if regenerated(page) != page.read_text(encoding="utf-8")]
    assert not stale, "run: make docs"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")
    ):
        assert (page.parent / path).exists()
        if anchor:
            headings = re.findall(
                r"^#+ (.*)", (page.parent / path).read_text(encoding="utf-8"), re.MULTILINE
            )
            assert anchor in {
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_page_installs_icframe_from_a_package_index(page):
    assert not re.search(r"pip install \W?icframe\b", page.read_text(encoding="utf-8"))


def test_a_docstring_becomes_tables_and_an_example(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")

    def halve(x):
        """Halve x*y.

        Parameters
        ----------
        x : float
            A number with |x| < 1,
            or `a | b`.

        Returns
        -------
        float
            The half.

        Examples
        --------
        >>> halve(1)
        0.5
        """

    assert importlib.import_module("generators.docstrings").rendered(halve).split("\n\n") == [
        r"Halve x\*y.",
        "| Parameter | Meaning |\n| :-- | :-- |\n"
        "| `x` (float) | A number with &#124;x&#124; &lt; 1, or <code>a &#124; b</code>. |",
        "**Returns** `float`. The half.",
        "```pycon\n>>> halve(1)\n0.5\n```",
    ]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    build = [sys.executable, ROOT / "docs" / "build_site.py", folder]
    succeed(build, {**os.environ, "PYTHONPATH": str(ROOT)})
    return folder


@pytest.mark.slow
def test_the_site_has_every_page_and_every_figure_of_the_gallery(site):
    pages = {page.name.lower().replace("readme", "overview").removesuffix(".md") for page in PAGES}
    assert {path.stem for path in site.glob("*.html")} == pages | {"404"}
    assert not [path.name for path in site.glob("*.html") if "```" in path.read_text("utf-8")]
    shown = re.findall(r'<img [^>]*src="(.+?)"', (site / "gallery.html").read_text("utf-8"))
    drawn = [block for block in blocks(ROOT / "docs" / "gallery.md") if block[1] == "figure"]
    assert len(shown) == len(drawn) > 0
    assert all("<svg" in (site / name).read_text("utf-8") for name in shown)


@pytest.mark.slow
def test_the_site_is_searched_from_disk_and_fetches_nothing(site, browser):
    tab, requests, errors = browser.new_page(offline=True), [], []
    tab.on("request", lambda request: requests.append(request.url))
    tab.on("pageerror", lambda error: errors.append(error))
    tab.goto((site / "index.html").as_uri())
    tab.get_by_role("button", name="Search").click()
    tab.get_by_placeholder("Search").press_sequentially("fiscal years", delay=100)
    tab.locator('a[href$="#fiscal-years"]').first.click()
    tab.wait_for_url("**/reading-data.html*")
    assert not errors
    assert all(address.startswith(site.as_uri()) for address in requests)


@pytest.mark.slow
def test_the_walkthrough_runs(capsys):
    runpy.run_path(str(ROOT / "examples" / "walkthrough.py"))
    assert "pca-index   mine" in capsys.readouterr().out


def test_the_first_page_and_the_sites_menu_lead_to_every_page():
    pages = {page.name for page in (ROOT / "docs").glob("*.md")} - {"index.md"}
    for name in ("index.md", "site.yml"):
        text = (ROOT / "docs" / name).read_text(encoding="utf-8")
        assert not pages - set(re.findall(r"[\w-]+\.md", text))


def test_the_guide_to_analyses_shows_the_example_package_as_it_is():
    source = ROOT / "examples" / "icframe-yearly" / "src" / "icframe_yearly" / "slopes.py"
    guide = (ROOT / "docs" / "writing-an-analysis.md").read_text(encoding="utf-8")
    assert source.read_text(encoding="utf-8").partition("\n\n")[2] in guide
