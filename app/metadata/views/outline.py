"""A YAML file read as text and lines, so that every fault has a place and `on` or `No` stay words."""

import difflib
import re
from pathlib import Path
from typing import NoReturn

import yaml

from app.errors import ConfigurationError
from connectors import rdf, text
from connectors.errors import FormatError

_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class Item:
    def __init__(self, file: Path, name: str, node: yaml.Node) -> None:
        self._file, self._name, self._node = file, name, node

    def refuse(self, cause: str) -> NoReturn:
        raise ConfigurationError(f"{self._file}, line {self._node.start_mark.line + 1}: {cause}")

    def fields(self, required: tuple[str, ...], optional: tuple[str, ...] = ()) -> dict[str, "Item"]:
        """Keys may be in any letter case, and with `_` or `-` between words. One without a value counts as absent."""
        if not isinstance(self._node, yaml.MappingNode):
            self.refuse(f"Expected lines of the form `key: value` for {self._name}.")
        known = {each.lower(): each for each in (*required, *optional)}
        found: dict[str, Item] = {}
        seen: set[str] = set()
        for key, value in self._node.value:
            place = Item(self._file, "a key", key)
            spelt = re.sub("[-_ ]", "", place.text().lower())
            if spelt == "<<":
                inherited = Item(self._file, self._name, value).fields((), tuple(known.values()))
                found = inherited | found
                continue
            # A program that rewrites the file by YAML 1.1 turns the key `on` into `true`.
            name = known.get("on" if spelt == "true" else spelt)
            if name is None:
                close = difflib.get_close_matches(spelt, known, n=1)
                advice = f"Did you mean `{known[close[0]]}`?" if close else f"Use {', '.join(known.values())}."
                place.refuse(f"`{key.value}` is not a key of {self._name}. {advice}")
            if name in seen:
                place.refuse(f"`{name}` is given twice.")
            seen.add(name)
            if not value.tag.endswith(":null"):
                found[name] = Item(self._file, f"`{name}`", value)
        if missing := [each for each in required if each not in found]:
            self.refuse(f"`{missing[0]}` is missing from {self._name}.")
        return found

    def items(self, name: str) -> list["Item"]:
        """A single value counts as a list of one."""
        nodes = self._node.value if isinstance(self._node, yaml.SequenceNode) else [self._node]
        return [Item(self._file, name, each) for each in nodes]

    def text(self) -> str:
        if not isinstance(self._node, yaml.ScalarNode) or not self._node.value.strip():
            self.refuse(f"Expected a text for {self._name}.")
        return str(self._node.value).strip()

    def iris(self) -> list[str]:
        found = [each.removeprefix("<").removesuffix(">") for each in self.text().split()]
        for each in found:
            try:
                rdf.NamedNode(each)
            except ValueError:
                self.refuse(f"`{each}` is not a full IRI.")
            if each.partition(":")[0] in ("fs", "rdf", "rdfs", "dcat", "ex"):
                self.refuse(f"`{each}` has a prefix. Write the full IRI.")
        return found

    def iri(self) -> str:
        first, *more = self.iris()
        if more:
            self.refuse(f"Expected one IRI for {self._name}.")
        return first

    def integer(self, lowest: int) -> int:
        if not re.fullmatch(r"[-+]?[0-9]{1,15}", self.text()) or int(self.text()) < lowest:
            self.refuse(f"Expected a whole number from {lowest} up for {self._name}, not `{self.text()}`.")
        return int(self.text())

    def boolean(self) -> bool:
        if self.text().lower() not in _BOOLEANS:
            self.refuse(f"Expected true or false for {self._name}, not `{self.text()}`.")
        return _BOOLEANS[self.text().lower()]


def read(file: Path) -> Item:
    try:
        # What is pasted from a web page often has no-break spaces.
        content = text.decode(file.read_bytes()).replace("\xa0", " ")
        node = yaml.compose(content, _Loader)
    except OSError as error:
        raise ConfigurationError(f"{file} cannot be read: {error.strerror}.") from error
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        advice = " Indent with spaces, not tabs." if "\t" in "".join(content.splitlines()[line - 1 : line]) else ""
        raise ConfigurationError(f"{file}, line {line}: This is not valid YAML: {error.problem}.{advice}") from error
    except (yaml.YAMLError, FormatError) as error:
        raise ConfigurationError(f"{file}: {error}") from error
    if node is None:
        raise ConfigurationError(f"{file} is empty. For no views at all, write `views: []`.")
    return Item(file, "the file", node)
