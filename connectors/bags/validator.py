"""Whether a folder, zip or tar is a complete and valid bag, of any BagIt version from 0.93 to 1.0."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from connectors.bags import tagfiles
from connectors.bags.names import normalised, stays_inside
from connectors.bags.packages import open_package
from connectors.bags.profiles import profile_named
from connectors.bags.reference import reference_objection
from connectors.bags.sources import CHUNK, FolderSource, Source
from connectors.bags.tagfiles import MANIFEST_NAME, BagInfo, Declaration
from connectors.errors import FormatError

ALGORITHMS = ("md5", "sha1", "sha224", "sha256", "sha384", "sha512")
_MANIFEST_BYTES_PER_FILE = 1024
_SHOWN_ERRORS = 5


@dataclass
class Report:
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    info: BagInfo = field(default_factory=lambda: BagInfo([]))

    @property
    def ok(self) -> bool:
        return not self.errors

    def require_valid(self) -> None:
        if self.errors:
            more = len(self.errors) - _SHOWN_ERRORS
            rest = f" There are {more} more problems." if more > 0 else ""
            raise FormatError(f"The bag is not valid. {' '.join(self.errors[:_SHOWN_ERRORS])}{rest}")


def validate_bag(path: Path, profile: str | None = None) -> Report:
    """Check every checksum, and the rules of `profile` if one is named. Nothing in `fetch.txt` is downloaded."""
    if profile:
        profile_named(profile)
    try:
        if path.is_dir():
            return validate_source(FolderSource(path), profile)
        with open_package(path) as source:
            return validate_source(source, profile)
    except FormatError as error:
        return Report([str(error)])


def validate_source(source: Source, profile: str | None = None, *, second_opinion: bool = True) -> Report:
    """Validate a bag that is open already. The `second_opinion` on a folder is that of the bagit library."""
    if "bagit.txt" not in source.sizes:
        deeper = min((path for path in source.sizes if path.endswith("/bagit.txt")), key=len, default=None)
        hint = (
            f" There is a bag further down, at {deeper.removesuffix('/bagit.txt')}: give that alone." if deeper else ""
        )
        return Report([f"bagit.txt is missing, so this is not a bag.{hint}"])
    report = Report(warnings=list(source.notes))
    try:
        declaration = tagfiles.read_declaration(source.read("bagit.txt", limit=4096))
        _Validation(source, declaration, report).run()
        if report.ok and second_opinion and isinstance(source, FolderSource):
            report.errors += filter(None, [reference_objection(source, declaration)])
        if profile:
            report.errors += profile_named(profile).violations(source, declaration, report.info)
    except FormatError as error:
        report.errors.append(str(error))
    return report


def algorithms_in(source: Source) -> set[str]:
    return {algorithm for path in source.sizes if (algorithm := _algorithm_of(path)) and algorithm in ALGORITHMS}


def _algorithm_of(path: str) -> str | None:
    found = MANIFEST_NAME.fullmatch(path)
    return found[2].lower().replace("-", "") if found else None  # SWORD 3 spells sha-256


class _Validation:
    def __init__(self, source: Source, declaration: Declaration, report: Report) -> None:
        self.source, self.declaration, self.report = source, declaration, report
        self.payload = [path for path in source.sizes if path.startswith("data/")]
        self.by_normal_form = {normal: path for path in source.sizes if (normal := normalised(path)) != path}
        self.expected: dict[str, dict[str, str]] = defaultdict(dict)  # by algorithm, then by path
        self.fetched: set[str] = set()

    def run(self) -> None:
        if not self.source.has_payload_folder:
            self.report.errors.append("The payload folder data/ is missing.")
        self._check_fetch_list()
        self._check_manifests()
        self._check_info()
        self._check_checksums()

    def _check_fetch_list(self) -> None:
        if "fetch.txt" not in self.source.sizes:
            return
        for written in tagfiles.read_fetch(self._read_list("fetch.txt"), self.declaration):
            if not (path := written.removeprefix("./")).startswith("data/") or not stays_inside(path):
                self.report.errors.append(f"fetch.txt lists {written}, which lies outside data/.")
            self.fetched.add(path)

    def _check_manifests(self) -> None:
        listed_anywhere: set[str] = set()
        payload_manifests = 0
        for name in sorted(filter(MANIFEST_NAME.fullmatch, self.source.sizes)):
            if (algorithm := _algorithm_of(name) or "") not in ALGORITHMS:
                self.report.warnings.append(f"{name} uses an unknown algorithm and was not checked.")
                continue
            listed = self._read_manifest(name, algorithm)
            if not name.startswith("tag"):
                payload_manifests += 1
                if self.declaration.is_strict:
                    self.report.errors += (f"{path} is not in {name}." for path in self._payload_outside(listed))
                else:
                    listed_anywhere |= listed
        if not payload_manifests:
            self.report.errors.append("There is no payload manifest, such as manifest-sha256.txt.")
        elif not self.declaration.is_strict:
            self.report.errors += (f"{path} is in no manifest." for path in self._payload_outside(listed_anywhere))

    def _payload_outside(self, listed: set[str]) -> list[str]:
        return sorted(path for path in self.payload if path not in listed)

    def _read_manifest(self, name: str, algorithm: str) -> set[str]:
        listed: set[str] = set()
        for written, checksum in tagfiles.read_manifest(name, self._read_list(name), self.declaration):
            if not (path := self._locate(name, written)):
                continue
            if self.expected[algorithm].setdefault(path, checksum) != checksum:
                self.report.errors.append(f"{path} is listed with two different {algorithm} checksums.")
            elif path in listed:
                findings = self.report.errors if self.declaration.is_strict else self.report.warnings
                findings.append(f"{name} lists {path} twice.")
            listed.add(path)
        return listed

    def _locate(self, manifest: str, written: str) -> str | None:
        """Find the file that a manifest line means, or report why there is none."""
        path = written if written in self.source.sizes else written.removeprefix("*").removeprefix("./")
        if path != written:
            self.report.warnings.append(f"{manifest} writes {path} as {written}.")
        if not stays_inside(path):
            problem = "which lies outside the bag"
        elif path.startswith("data/") == manifest.startswith("tag"):
            problem = "which is a payload file" if manifest.startswith("tag") else "which lies outside data/"
        elif (found := path if path in self.source.sizes else self._in_other_form(path)) in self.source.sizes:
            return found
        else:
            problem = "which has yet to be fetched" if path in self.fetched else "which is missing"
        self.report.errors.append(f"{manifest} lists {path}, {problem}.")
        return None

    def _in_other_form(self, path: str) -> str:
        return self.by_normal_form.get(normal := normalised(path), normal)

    def _check_info(self) -> None:
        if (name := self.declaration.info_file) not in self.source.sizes:
            return
        self.report.info = tagfiles.read_info(self.source.read(name, limit=4 * CHUNK), self.declaration)
        actual = f"{sum(self.source.sizes[path] for path in self.payload)}.{len(self.payload)}"
        if (oxum := self.report.info.get("Payload-Oxum")) not in (None, actual):
            self.report.errors.append(f"Payload-Oxum is {oxum}, but the payload's bytes and files come to {actual}.")

    def _check_checksums(self) -> None:
        for path in self.source.sizes:
            if not (expected := {algorithm: each[path] for algorithm, each in self.expected.items() if path in each}):
                continue
            actual = self.source.digests(path, expected.keys())
            if wrong := [algorithm for algorithm, checksum in expected.items() if actual[algorithm] != checksum]:
                self.report.errors.append(f"{path} does not match its {' and '.join(wrong)} checksum.")

    def _read_list(self, name: str) -> bytes:
        return self.source.read(name, limit=16 * CHUNK + _MANIFEST_BYTES_PER_FILE * len(self.source.sizes))
