"""The native package of SWORD 3."""

import json
from collections.abc import Iterator

from connectors.bags.layouts.base import MAX_METADATA_BYTES, Draft, Layout
from connectors.bags.sources import Source
from connectors.bags.terms import json_terms, read_json_terms, terms_of
from connectors.errors import FormatError

SWORD_FILE = "metadata/sword.json"
IDENTIFIER = "http://purl.org/net/sword/3.0/package/SWORDBagIt"


class SwordBagIt(Layout):
    # The profile asks for a spelling that BagIt tools do not recognise, so the manifests are there under both.
    sha256_spellings = ("sha256", "sha-256")
    sources_in_payload = True

    def tag_files(self, draft: Draft) -> dict[str, bytes]:
        return {SWORD_FILE: json.dumps(json_terms(draft.identifier or "", terms_of(draft.dataset)), indent=1).encode()}

    def info(self, draft: Draft) -> list[tuple[str, str | None]]:
        return [("BagIt-Profile-Identifier", IDENTIFIER)]

    def violations(self, source: Source) -> Iterator[str]:
        try:
            if SWORD_FILE in source.sizes:
                read_json_terms(source.read(SWORD_FILE, limit=MAX_METADATA_BYTES))
        except FormatError as error:
            yield f"{SWORD_FILE}: {error}"
