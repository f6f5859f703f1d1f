"""Start a plugin package, or check a plugin against the laws."""

import argparse
from pathlib import Path

from icframe.cli import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    new = actions.add_parser("new", help="write an installable package with a working plugin")
    new.add_argument("name", metavar="NAME", help="lower-case words joined by hyphens")
    new.add_argument(
        "--role",
        choices=arguments.ROLES,
        default="aggregator",
        help="the plugin's role (default aggregator)",
    )
    new.add_argument("--out", type=Path, metavar="DIR", help="the package's folder (icframe-NAME)")
    check = actions.add_parser("check", help="run the checks that every built-in passes")
    check.add_argument("name", metavar="NAME")
    check.add_argument(
        "--role",
        choices=arguments.ROLES,
        help="the role to check, if plugins of several roles have the name",
    )
    check.add_argument(
        "--examples",
        type=int,
        default=60,
        metavar="N",
        help="generated cases for each law (default 60)",
    )


def execute(args: argparse.Namespace) -> int:
    return _new(args) if args.action == "new" else _check(args)


def _new(args: argparse.Namespace) -> int:
    from icframe.cli import terminal
    from icframe.files.writing.scaffold import write_scaffold

    folder = args.out or Path(f"icframe-{args.name}")
    module = write_scaffold(args.name, args.role, folder)
    terminal.say(f"Wrote {folder}. The plugin is in {module}. Next:")
    terminal.suggest("pip", "install", "-e", folder.resolve(), lead="  ")
    terminal.suggest("icframe", "plugin", "check", args.name, lead="  ")
    return 0


def _check(args: argparse.Namespace) -> int:
    from icframe.cli import terminal
    from icframe.core.contract.registry import registry
    from icframe.core.errors import StudyError
    from icframe.core.names import unknown
    from icframe.testing import BrokenLawError, checks_of

    classes = [cls for cls in registry().classes.values() if args.role in (None, cls.role)]
    chosen = [cls for cls in classes if args.name in (cls.name, registry().name_of(cls))]
    if not chosen:
        raise StudyError(
            f"{unknown('plugin', args.name, [cls.name for cls in classes])} Is its package "
            "installed?"
        )
    if args.examples < 1:
        raise StudyError("--examples must be 1 or more.")
    passed, failed, current, hopeless = 0, 0, None, None
    for check in (check for cls in chosen for check in checks_of(cls, max_examples=args.examples)):
        if check.plugin is not current:
            current = check.plugin
            terminal.say(f"{current.role} {current!r}")
        if check.plugin is hopeless:
            continue
        try:
            check()
        except BrokenLawError as error:
            failed += 1
            # Every other check would only repeat that it does not run.
            hopeless = check.plugin if check.name == "shapes" else None
            print(
                f"  FAIL  {check.name}",
                *(f"        {line}" for line in str(error).splitlines()),
                sep="\n",
            )
        else:
            passed += 1
            print(terminal.wrapped(check.law, "  ok    ", " " * 8))
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0)
