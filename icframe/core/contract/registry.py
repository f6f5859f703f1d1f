"""Finding plugins, and keeping one package's fault from harming the others."""

import functools
import importlib.metadata
import inspect
import os
import re
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

import attrs
import pluggy

from icframe.core.contract import hookspecs
from icframe.core.contract.declarations import Citation, Domain, Law
from icframe.core.contract.roles import INTERFACE_VERSION, QUALIFIED_NAMES, ROLES, Plugin
from icframe.core.errors import IcframeError, PluginError, StudyError, located
from icframe.core.names import listing, unknown

DISABLE = "ICFRAME_NO_PLUGINS"
_HOOKS = ("icframe_plugins", "icframe_catalogs", "icframe_sources")
P = TypeVar("P", bound=Plugin)


@attrs.frozen
class Origin:
    """The distribution that something came from."""

    distribution: str
    version: str = ""

    def __str__(self) -> str:
        return f"{self.distribution} {self.version}".strip()


LOCAL = Origin("this program")
BUILT_IN = "icframe"


def qualified(origin: Origin, name: str) -> str:
    """A name with its package in front, which no other package can use."""
    return f"{origin.distribution}:{name}"


def shared_name(kind: str, name: str, rivals: Iterable[str]) -> StudyError:
    """The error for using a name that several packages offer."""
    return StudyError(
        f'several installed packages offer the {kind} "{name}". Choose one by writing '
        f"{listing(rivals, 'or')}, or uninstall the others."
    )


@attrs.define
class Registry:
    """Plugin classes by role and name, catalog folders, and what failed to load.

    Where two packages use one name, a class is kept under "package:name" instead.
    """

    classes: dict[tuple[str, str], type[Plugin]] = attrs.Factory(dict)
    origins: dict[type[Plugin], Origin] = attrs.Factory(dict)
    catalogs: list[tuple[Path, Origin]] = attrs.Factory(list)
    sources: list[tuple[type, Origin]] = attrs.Factory(list)
    faults: list[tuple[Origin, str]] = attrs.Factory(list)
    tracebacks: list[str] = attrs.Factory(list)

    def load(self, entry: importlib.metadata.EntryPoint) -> None:
        """Take what an entry point offers, recording any fault instead of raising it."""
        origin = Origin(entry.dist.name, entry.dist.version) if entry.dist else Origin(entry.name)
        try:
            self.add_module(entry.load(), origin)
        except (Exception, SystemExit) as error:
            plain = isinstance(error, IcframeError)
            problem = str(error) if plain else f"failed to load: {type(error).__name__}: {error}"
            self.faults.append((origin, problem))
            self.tracebacks.append(traceback.format_exc())

    def add_module(self, module: object, origin: Origin) -> None:
        """Call a module's hooks. Each has its own manager, so that a fault has one owner."""
        manager = pluggy.PluginManager("icframe")
        manager.add_hookspecs(hookspecs)
        manager.register(module)
        marked = manager.get_hookcallers(module) or []
        for hook in marked:
            # An optional hook is one that only some versions of icframe have.
            if hook.name not in _HOOKS and not all(i.optionalhook for i in hook.get_hookimpls()):
                raise PluginError(unknown("hook", hook.name, _HOOKS))
        if not marked:
            raise PluginError("it implements no hook. Mark icframe_plugins() with @hookimpl.")
        for offered in manager.hook.icframe_plugins():
            for cls in offered:
                try:
                    self.add(cls, origin)
                except PluginError as error:
                    self.faults.append((origin, str(error)))
        for offered in manager.hook.icframe_sources():
            self.sources += [(cls, origin) for cls in offered]
        for folders in manager.hook.icframe_catalogs():
            for folder in map(Path, folders):
                if not folder.is_dir():
                    raise PluginError(f"its catalog folder {folder} does not exist. Package it.")
                self.catalogs.append((folder, origin))

    def add(self, cls: type[Plugin], origin: Origin = LOCAL) -> None:
        """Register a class. Only a class from this program may be replaced, as in a notebook."""
        if not (isinstance(cls, type) and issubclass(cls, tuple(ROLES.values()))):
            raise PluginError(f"{cls!r} is not a subclass of one of the six roles.")
        name = getattr(cls, "name", None)
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w-]*", name):
            raise PluginError(f'{cls.__name__} needs a name such as name = "my-method".')
        if cls.interface > INTERFACE_VERSION:
            raise PluginError(
                f'{cls.role} "{name}" needs plugin interface {cls.interface}, and this icframe '
                f"has {INTERFACE_VERSION}. Upgrade icframe."
            )
        if inspect.isabstract(cls):
            absent = ", ".join(sorted(vars(cls)["__abstractmethods__"]))
            raise PluginError(f'{cls.role} "{name}" does not define {absent}.')
        require_sound(cls)
        rivals = [other for other in self.of_role(cls.role) if other.name == name]
        self.origins.setdefault(cls, origin)
        if not rivals or self.origins[rivals[0]] == origin == LOCAL:
            self.classes[cls.role, name] = cls
        elif cls not in rivals:
            self._share_name(cls, origin, rivals[0])

    def _share_name(self, cls: type[Plugin], origin: Origin, holder: type[Plugin]) -> None:
        """Keep both classes, so that installing a package never changes a result unnoticed."""
        key, owner = (cls.role, cls.name), self.origins[holder]
        taken = f'the name of {cls.role} "{cls.name}" is taken by {owner}.'
        if origin in (LOCAL, owner):
            raise PluginError(f"{taken} Rename it.")
        QUALIFIED_NAMES[cls] = qualified(origin, cls.name)
        self.classes[cls.role, QUALIFIED_NAMES[cls]] = cls
        if owner.distribution == BUILT_IN and holder.interface <= cls.interface:
            raise PluginError(
                f'{taken} Rename it, or ask for it as "{qualified(origin, cls.name)}".'
            )
        if self.classes.get(key) is holder:
            QUALIFIED_NAMES[holder] = qualified(owner, cls.name)
            self.classes[cls.role, QUALIFIED_NAMES[holder]] = self.classes.pop(key)
        if owner.distribution == BUILT_IN:
            # The outside plugin is older than the built-in, so studies that name it keep it.
            self.classes[key] = self.classes.pop((cls.role, QUALIFIED_NAMES.pop(cls)))
            raise PluginError(
                f'its {cls.role} "{cls.name}" hides the built-in one, which can be asked for as '
                f'"{qualified(owner, cls.name)}".'
            )

    def name_of(self, cls: type[Plugin]) -> str:
        """What a study must call a class: its name, with its package if the name is shared."""
        return QUALIFIED_NAMES.get(cls, cls.name)

    def of_role(self, role: str) -> Iterator[type[Plugin]]:
        """The classes of one role, by name."""
        return (cls for (kind, _), cls in sorted(self.classes.items()) if kind == role)

    def origin(self, plugin: Plugin) -> Origin:
        """Where a plugin's class came from."""
        return self.origins.get(type(plugin), LOCAL)

    def find(self, role: str, name: str) -> type[Plugin]:
        """The class that a study means by `name`."""
        if (role, name) not in self.classes:
            offers = {qualified(self.origins[cls], cls.name): cls for cls in self.of_role(role)}
            if name in offers:
                return offers[name]
            if rivals := [full for full, cls in offers.items() if cls.name == name]:
                raise shared_name(role, name, rivals)
            message = unknown(role, name, [cls.name for cls in self.of_role(role)])
            others = [kind for kind, other in self.classes if other == name]
            if others:
                message = f'"{name}" is a plugin of the role {others[0]}, not {role}.'
            failures = "".join(f" ({origin}: {problem})" for origin, problem in self.faults)
            raise StudyError(message + failures)
        return self.classes[role, name]


def require_sound(cls: type[Plugin]) -> None:
    """Refuse a declaration of the wrong type now, rather than deep inside someone's run."""

    def holds(value: object, kind: type) -> bool:
        return isinstance(value, tuple | list | set | frozenset) and all(
            isinstance(item, kind) for item in value
        )

    rules: dict[str, tuple[Callable[[Any], bool], str]] = {
        "sources": (lambda v: holds(v, Citation), 'sources = (Citation(title="..."),)'),
        "examples": (lambda v: holds(v, Mapping) and len(v) > 0, 'examples = ({"option": 1},)'),
        "laws": (lambda v: holds(v, Law), "laws = (Law.MONOTONE,)"),
        "accepts": (lambda v: isinstance(v, Domain), "accepts = Domain(0, 1)"),
        "returns": (callable, "def returns(self, given): return Domain(0, 1)"),
        "needs": (lambda v: holds(v, str), 'needs = ("revenue",)'),
        "levels": (lambda v: holds(v, str), 'levels = ("low", "high")'),
        "unit": (lambda v: v in ("money", "ratio"), 'unit = "money" or "ratio"'),
    }
    for key, (sound, form) in rules.items():
        value = inspect.getattr_static(cls, key, None)
        computed = isinstance(value, property) or inspect.ismemberdescriptor(value)
        if hasattr(ROLES[cls.role], key) and not computed and not sound(value):
            raise PluginError(f'{cls.role} "{cls.name}" declares {key} as {value!r}. Write: {form}')


@functools.cache
def registry() -> Registry:
    """The registry of this process, filled on first use. icframe's own entry point goes first."""
    found = Registry()
    entries = importlib.metadata.entry_points(group="icframe")
    owned = [(entry.dist.name if entry.dist else "", entry.name, entry) for entry in entries]
    outside = os.environ.get(DISABLE, "").lower() in ("", "0", "false", "no")
    for owner, _, entry in sorted(owned, key=lambda item: (item[0] != BUILT_IN, *item[:2])):
        if owner == BUILT_IN or outside:
            found.load(entry)
    if not found.classes:
        cause = found.faults[0][1] if found.faults else "icframe is not installed"
        raise PluginError(f"no plugins were found ({cause}). Install icframe with pip.")
    return found


def build(role: type[P], step: Any) -> P:
    """A plugin from a name, a table with `use` and options, a class, or a ready object."""
    if isinstance(step, type) and issubclass(step, role):
        return step.from_table({})
    if isinstance(step, role):
        return step
    if isinstance(step, str):
        step = {"use": step}
    if not isinstance(step, Mapping) or not isinstance(step.get("use"), str):
        raise StudyError(
            f'the {role.role} must be a name, or a table such as {{ use = "name" }}, not {step!r}.'
        )
    cls = registry().find(role.role, step["use"])
    with located(f'{role.role} "{cls.name}"'):
        try:
            return cast(P, cls.from_table({key: step[key] for key in step if key != "use"}))
        except IcframeError:
            raise
        except Exception as error:
            raise StudyError(f"its options were refused: {error}") from error
