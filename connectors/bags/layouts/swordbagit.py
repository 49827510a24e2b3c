"""The native package of SWORD 3."""

import json
from collections.abc import Iterator

from connectors.bags.layouts.base import MAX_METADATA_BYTES, Draft, Layout
from connectors.bags.sources import Source
from connectors.bags.terms import terms_of

SWORD_FILE = "metadata/sword.json"
SWORD_CONTEXT = "https://swordapp.github.io/swordv3/swordv3.jsonld"
IDENTIFIER = "http://purl.org/net/sword/3.0/package/SWORDBagIt"


class SwordBagIt(Layout):
    # The profile asks for a spelling that BagIt tools do not recognise, so the manifests are there under both.
    sha256_spellings = ("sha256", "sha-256")
    sources_in_payload = True

    def tag_files(self, draft: Draft) -> dict[str, bytes]:
        document = {"@context": SWORD_CONTEXT, "@id": draft.identifier or "", "@type": "Metadata"}
        # The schema allows one string for each term.
        document |= {f"dcterms:{term}": "; ".join(values) for term, values in terms_of(draft.dataset).items()}
        return {SWORD_FILE: json.dumps(document, indent=1).encode()}

    def info(self, draft: Draft) -> list[tuple[str, str | None]]:
        return [("BagIt-Profile-Identifier", IDENTIFIER)]

    def violations(self, source: Source) -> Iterator[str]:
        if SWORD_FILE not in source.sizes:
            return
        try:
            document = json.loads(source.read(SWORD_FILE, limit=MAX_METADATA_BYTES))
        except (ValueError, RecursionError):
            document = None
        if not isinstance(document, dict) or document.get("@type") != "Metadata":
            yield f"{SWORD_FILE} is not a JSON document of the type Metadata."
