"""Build the manual as a site that works offline: python docs/build_site.py FOLDER

Zensical wants its pages in one folder. Ours are written to be read in the repository, so they are
copied to a scratch folder first, with their links redirected and their figures drawn.
"""

import io
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import matplotlib

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
_BLOCK = re.compile(r"^```(\w*) ?(.*)\n((?s:.*?))^```$", re.MULTILINE)
_LINK = re.compile(r"\[([^\[\]]*)\]\(([\w./-]+)(#[\w-]+)?\)")


def _sources() -> dict[Path, str]:
    """Each page and image of the repository, with its name on the site."""
    own = {path: path.name for path in sorted(DOCS.iterdir()) if path.suffix in (".md", ".png")}
    return {ROOT / "README.md": "overview.md", ROOT / "CONTRIBUTING.md": "contributing.md", **own}


def build(site: Path) -> None:
    """Write the site into this folder, in place of any earlier one."""
    with tempfile.TemporaryDirectory() as scratch:
        pages = Path(shutil.copytree(DOCS / "assets", Path(scratch, "docs")))
        (pages / "figures").mkdir()
        for path, name in _sources().items():
            made = {name: path.read_bytes()}
            if path.suffix == ".md":
                text, figures = _with_figures(path.read_text(encoding="utf-8"), path)
                made = {name: text.encode(), **figures}
            for address, content in made.items():
                (pages / address).write_bytes(content)
        shutil.copy(DOCS / "site.yml", Path(scratch, "mkdocs.yml"))
        subprocess.run(
            [sys.executable, "-m", "zensical", "build", "--strict"], cwd=scratch, check=True
        )
        if (site / "index.html").exists():
            shutil.rmtree(site)
        shutil.copytree(Path(scratch, "site"), site, dirs_exist_ok=True)


def _with_figures(text: str, path: Path) -> tuple[str, dict[str, bytes]]:
    """A page as the site shows it, and the image of each block that is marked `python figure`."""
    figures: dict[str, bytes] = {}
    names: dict[str, Any] = {}
    draws = "```python figure" in text

    def block(found: re.Match[str]) -> str:
        language, marker, body = found.groups()
        title = f' title="{marker.removeprefix("file=")}"' if marker.startswith("file=") else ""
        shown = f"```{language}{title}\n{body}```"
        if draws and language == "python":
            matplotlib.use("agg")
            exec(body, names)
        if marker != "figure":
            return shown
        address, axes = f"figures/{path.stem}-{len(figures) + 1}.svg", names.pop("axes")
        axes.figure.savefig(image := io.BytesIO(), format="svg", bbox_inches="tight")
        figures[address] = image.getvalue()
        words = re.sub(r"[\[\]\s]+", " ", axes.get_title("left") or "Figure")
        return f"![{words}]({address})\n\n{shown}"

    return _BLOCK.sub(block, _LINK.sub(lambda found: _link(found, path), text)), figures


def _link(found: re.Match[str], page: Path) -> str:
    """A link within the site. One to another file of the repository becomes that file's path."""
    words, target, anchor = found.groups("")
    path = (page.parent / target).resolve()
    if name := _sources().get(path):
        return f"[{words}]({name}{anchor})"
    if not path.exists():
        raise SystemExit(f"{page.name} links to {target}, which does not exist.")
    place = path.relative_to(ROOT).as_posix()
    return f"`{place}`" if words.strip("`") == place else f"{words} (`{place}`)"


if __name__ == "__main__":
    build(Path(sys.argv[1]))
