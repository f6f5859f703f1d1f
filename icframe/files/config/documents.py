"""Reading a TOML file, with errors that name the file and the line."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from icframe.core import limits
from icframe.core.errors import StudyError
from icframe.files.config import backslashes

FORMAT = 1
"""The version of the format of study, method and framework files."""


def read_document(path: Path) -> dict[str, Any]:
    """The tables of a study, method or framework file, less its `format` key."""
    try:
        cure = "Is it a table? Draft a study for it with: icframe init FILE"
        limits.require_within(path.stat().st_size, limits.STUDY_BYTES, f"the size of {path}", cure)
        raw = path.read_bytes()
    except OSError as error:
        raise StudyError(f"cannot open {path}: {error.strerror}. Check the path.") from None
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
        document = tomllib.loads(text)
    except UnicodeDecodeError:
        raise StudyError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except RecursionError:
        raise StudyError(f"{path} nests too deeply to be a study file. Flatten it.") from None
    except ValueError as error:
        cure = "Put text, and any key with spaces or non-Latin letters, in quotes."
        if backslashes.spoils_toml(text, error):
            cure = backslashes.CURE
        raise StudyError(f"{path} is not valid TOML: {error}. {cure}") from None
    version = document.pop("format", FORMAT)
    if version != FORMAT:
        raise StudyError(
            f"{path} has format {version!r}; this icframe reads {FORMAT}. Upgrade icframe."
        )
    return document
