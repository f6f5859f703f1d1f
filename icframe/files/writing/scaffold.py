"""Writing an installable package that holds one small working plugin."""

import importlib.metadata
import re
from pathlib import Path

import jinja2

from icframe.core.contract.registry import registry
from icframe.core.errors import OutputError, StudyError
from icframe.files.writing.replacing import write_files


def write_scaffold(name: str, role: str, folder: Path) -> Path:
    """Write the package into `folder`, and give the path of the plugin's module."""
    if not re.fullmatch(r"[a-z][a-z0-9]*(?:[-_][a-z0-9]+)*", name) or len(name) > 40:
        raise StudyError(
            f'"{name}" cannot name a plugin. Use up to 40 lower-case letters, digits and hyphens, '
            "as in my-method."
        )
    holder = registry().classes.get((role, name))
    if holder is not None:
        raise StudyError(
            f'{role} "{name}" exists, from {registry().origins[holder]}. Choose another name.'
        )
    package = f"icframe_{name.replace('-', '_')}"
    values = {
        "name": name,
        "role": role,
        "package": package,
        "cls": "".join(word.capitalize() for word in re.split("[-_]", f"{name}-{role}")),
        "version": importlib.metadata.version("icframe"),
    }
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("icframe.files.writing", "scaffolds"),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
    )
    places = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        "hooks.py": f"src/{package}/__init__.py",
        f"{role}.py": f"src/{package}/plugin.py",
        "test.py": f"tests/test_{package}.py",
    }
    files = {
        folder / place: templates.get_template(f"{source}.jinja").render(values)
        for source, place in places.items()
    }
    for path in filter(Path.exists, files):
        raise OutputError(f"{path} exists. Choose a new folder with --out.")
    write_files(files)
    return folder / places[f"{role}.py"]
