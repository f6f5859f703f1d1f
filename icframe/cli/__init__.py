"""The `icframe` command. Each command's module imports its work only when it runs."""

import argparse
import atexit
import contextlib
import gc
import io
import sys
import traceback
from collections.abc import Sequence

from icframe.cli import (
    analyse,
    app,
    compare,
    data,
    diagnose,
    explain,
    importing,
    init,
    listing,
    multiverse,
    plugin,
    reproduce,
    robustness,
    run,
    show,
)
from icframe.cli.outlet import Outlet
from icframe.core.errors import ON_COMMAND_LINE, IcframeError, PluginError

COMMANDS = {
    "app": app,
    "import": importing,
    "init": init,
    "data": data,
    "compare": compare,
    "run": run,
    "analyse": analyse,
    "multiverse": multiverse,
    "robustness": robustness,
    "explain": explain,
    "diagnose": diagnose,
    "reproduce": reproduce,
    "list": listing,
    "show": show,
    "plugin": plugin,
}


def parser() -> argparse.ArgumentParser:
    """The parser of every command."""
    top = argparse.ArgumentParser(
        prog="icframe",
        description="Measure intellectual capital by many methods, and see where they disagree.",
        epilog="Try: icframe compare aircraft-repair",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="store_true", help="print the version")
    _add_traceback(top)
    commands = top.add_subparsers(title="commands", metavar="COMMAND")
    for name, module in COMMANDS.items():
        summary = str(module.__doc__)
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(command)
        _add_traceback(command)
        command.set_defaults(execute=module.execute)
    return top


def _add_traceback(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--traceback",
        action="store_true",
        default=argparse.SUPPRESS,
        help="on an error, also show where in the code it arose",
    )
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for inner in action.choices.values():
                _add_traceback(inner)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. A user's mistake gives 2, with a message and no traceback."""
    if arguments is None:
        _collect_rarely()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    with (
        contextlib.redirect_stdout(Outlet(sys.stdout)) as out,
        contextlib.redirect_stderr(Outlet(sys.stderr)),
    ):
        try:
            return _run(arguments)
        finally:
            out.flush()


def _collect_rarely() -> None:
    """Run the garbage collector rarely. Its passes take a sixth of a small report's time."""
    gc.set_threshold(200_000)
    # Python's last pass, as it exits, skips frozen objects. Every file is closed by then.
    atexit.register(gc.freeze)


def _run(arguments: Sequence[str] | None) -> int:
    top = parser()
    typed = list(sys.argv[1:] if arguments is None else arguments)
    args = top.parse_args(typed, argparse.Namespace(typed=typed))
    if args.version:
        from importlib.metadata import version

        print(f"icframe {version('icframe')}")
        return 0
    if "execute" not in args:
        top.print_help()
        return 0
    speaking = ON_COMMAND_LINE.set(True)
    try:
        from icframe.cli.terminal import report_faults, warn

        try:
            return int(args.execute(args) or 0)
        finally:
            report_faults("traceback" in args)
    except IcframeError as error:
        if "traceback" in args:
            traceback.print_exception(error)
        warn(f"icframe: {error}", wrap=False)
        if isinstance(error, PluginError) and "traceback" not in args:
            warn("To see where in the plugin's code this arose, add --traceback.")
        return 2
    except MemoryError:
        warn("icframe: there is not enough memory. Use fewer rows, periods or draws.")
        return 2
    except KeyboardInterrupt:
        return 130
    finally:
        ON_COMMAND_LINE.reset(speaking)
