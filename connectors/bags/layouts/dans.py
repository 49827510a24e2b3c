"""The bag that DANS asks for in a deposit."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from connectors import xml
from connectors.bags import names
from connectors.bags.layouts import ddm
from connectors.bags.layouts.base import MAX_METADATA_BYTES, Draft, Layout
from connectors.bags.layouts.narcis import DISCIPLINES
from connectors.bags.sources import Source
from connectors.bags.tagfiles import MANIFEST_NAME
from connectors.errors import FormatError

DATASET_XML, FILES_XML = "metadata/dataset.xml", "metadata/files.xml"
FILES_NAMESPACE = "http://easy.dans.knaw.nl/schemas/bag/metadata/files/"
_RESERVED = "original-metadata.zip"
_NOT_IN_FILE_NAMES = re.compile(r'[:*?"<>|;#]')
_NOT_IN_FOLDER_NAMES = re.compile(r"[^A-Za-z0-9 _./-]")
_CHOICES = {
    "personal_data": ("Yes", "No", "Unknown"),
    "restricted_access": ("REQUEST_PERMISSION", "NO_ACCESS"),
}


class Dans(Layout):
    sources_in_payload = True

    def clean_name(self, name: str) -> str:
        """The data stations run Dataverse, which allows less in a name than a file system does."""
        folder, slash, file = names.portable(name).rpartition("/")
        cleaned = _NOT_IN_FOLDER_NAMES.sub("_", folder) + slash + _NOT_IN_FILE_NAMES.sub("_", file)
        return f"_{cleaned}" if cleaned == _RESERVED else cleaned

    def check_options(self, options: Mapping[str, str]) -> None:
        for name, choices in _CHOICES.items():
            if options.get(name, choices[0]) not in choices:
                raise FormatError(f"The option {name} must be one of: {', '.join(choices)}.")
        if wrong := [code for code in ddm.audiences(options) if code not in DISCIPLINES]:
            raise FormatError(
                f"{wrong[0]!r} is no NARCIS discipline. The option audience takes codes such as D20000, between commas."
            )

    def tag_files(self, draft: Draft) -> dict[str, bytes]:
        return {DATASET_XML: ddm.write(draft), FILES_XML: _files_xml(draft)}

    def info(self, draft: Draft) -> list[tuple[str, str | None]]:
        prefix = draft.options.get("organizational_prefix")
        own_id = f"{prefix.rstrip(':')}:{draft.identifier}" if prefix and draft.identifier else None
        return [("Is-Version-Of", draft.contents.is_version_of), ("Has-Organizational-Identifier", own_id)]

    def violations(self, source: Source) -> Iterator[str]:
        manifests = {path for path in source.sizes if MANIFEST_NAME.fullmatch(path) and not path.startswith("tag")}
        if manifests == {"manifest-md5.txt"}:
            yield "A dans bag needs a manifest other than MD5."
        if f"data/{_RESERVED}" in source.sizes:
            yield f"The name data/{_RESERVED} is reserved."
        extra = {path for path in source.sizes if path.startswith("metadata/")} - {DATASET_XML, FILES_XML}
        yield from (f"A dans bag may not have the tag file {path}." for path in sorted(extra))
        if DATASET_XML in source.sizes:
            yield from ddm.violations(xml.parse(source.read(DATASET_XML, limit=MAX_METADATA_BYTES)))
        if FILES_XML in source.sizes:
            yield from _file_list_violations(source)


def _files_xml(draft: Draft) -> bytes:
    rights = {"OPEN_ACCESS": "ANONYMOUS", "REQUEST_PERMISSION": "RESTRICTED_REQUEST", "NO_ACCESS": "NONE"}
    accessible = f"<accessibleToRights>{rights[ddm.access_rights(draft)]}</accessibleToRights>"
    # The names of restricted files can be as telling as their content.
    hidden = "" if draft.contents.restricted is False else "<visibleToRights>NONE</visibleToRights>"
    lines = [f'<?xml version="1.0" encoding="UTF-8"?>\n<files xmlns="{FILES_NAMESPACE}" xmlns:dcterms="{ddm.TERMS}">']
    for file in draft.payload:
        media_type = f"<dcterms:format>{xml.escape(file.media_type)}</dcterms:format>" if file.media_type else ""
        lines.append(f'  <file filepath="{xml.escape(file.name)}">{media_type}{accessible}{hidden}</file>')
    return "\n".join([*lines, "</files>\n"]).encode()


def _file_list_violations(source: Source) -> Iterator[str]:
    root = xml.parse(source.read(FILES_XML, limit=4 * MAX_METADATA_BYTES))
    listed = Counter(names.normalised(each.get("filepath", "")) for each in root.iter(f"{{{FILES_NAMESPACE}}}file"))
    payload = {names.normalised(path) for path in source.sizes if path.startswith("data/")}
    if "original-filepaths.txt" in source.sizes:
        mapping = source.read("original-filepaths.txt", limit=MAX_METADATA_BYTES).decode(errors="replace")
        pairs = (names.normalised(line).split(maxsplit=1) for line in mapping.splitlines())
        originals = {pair[0]: pair[1] for pair in pairs if len(pair) == 2}
        payload = {originals.get(path, path) for path in payload}
    yield from (f"{FILES_XML} must list {path} exactly once." for path in sorted(payload) if listed[path] != 1)
    yield from (f"{FILES_XML} lists {path}, which is not in the payload." for path in sorted(listed.keys() - payload))
