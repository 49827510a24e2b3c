"""Makes the old names in a table of moved names importable, without a file for each."""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pkgutil import resolve_name
from types import ModuleType
from typing import Any


class Redirects:
    """An import finder and loader. An old module is the very same object as the new one, so patches reach both."""

    def __init__(self, moved: Mapping[str, str]) -> None:
        self._modules = {old: new for old, new in moved.items() if ":" not in old}
        self._members: dict[str, dict[str, str]] = {}
        for old, new in moved.items():
            module, _, member = old.partition(":")
            if member:
                self._members.setdefault(self._present_name(module), {})[member] = new
        self._roots = {old.partition(":")[0].partition(".")[0] for old in moved}

    def install(self) -> None:
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name.partition(".")[0] not in self._roots:
            return None
        if (present := self._present_name(name)) != name:
            found = find_spec(present)
            return found and self._spec(name, is_package=found.submodule_search_locations is not None)
        if name not in self._members:
            return None
        found = PathFinder.find_spec(name, path)
        if found is None or found.origin is None:
            # The module was split up, and only its members' rows are left of it.
            return self._spec(name, is_package=False)
        found.loader = _LoaderWithOldMembers(name, found.origin, self._members[name])
        return found

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if (present := self._present_name(name)) == name:
            _add_old_members(module, self._members[name])
        elif hasattr(module, "__path__"):
            # A package stays an object of its own, or its modules would be looked for under their new names.
            module.__doc__ = import_module(present).__doc__
            vars(module)["__getattr__"] = lambda member: _in_package(name, present, member)
        else:
            sys.modules[name] = import_module(present)

    def _spec(self, name: str, *, is_package: bool) -> ModuleSpec:
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def _present_name(self, name: str) -> str:
        prefix = name
        while prefix and prefix not in self._modules:
            prefix = prefix.rpartition(".")[0]
        return self._modules[prefix] + name.removeprefix(prefix) if prefix else name


class _LoaderWithOldMembers(SourceFileLoader):
    def __init__(self, name: str, path: str, members: Mapping[str, str]) -> None:
        super().__init__(name, path)
        self._members = members

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _add_old_members(module, self._members)


def _add_old_members(module: ModuleType, members: Mapping[str, str]) -> None:
    def look_up(member: str) -> Any:
        if member not in members:
            raise AttributeError(f"module {module.__name__!r} has no attribute {member!r}")
        return resolve_name(members[member])

    vars(module)["__getattr__"] = look_up


def _in_package(old: str, present: str, member: str) -> Any:
    if not member.startswith("__") and find_spec(f"{old}.{member}"):
        return import_module(f"{old}.{member}")
    return getattr(import_module(present), member)
