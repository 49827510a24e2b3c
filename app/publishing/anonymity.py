"""Showing a dataset to reviewers who must not learn who made it."""

import re
import unicodedata
from collections.abc import Iterator

import msgspec

from app.accounts import users
from app.catalog import records
from app.catalog.file_tree import FileTree
from app.catalog.record import Record
from app.catalog.tables import Publication
from app.publishing.identifiers import dois
from app.repository import verified_reads
from app.repository.tables import Collection, Workspace
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors.dataset import Agent, Dataset, Subject, Text
from connectors.folders import description, readme
from connectors.formats.values import agents
from connectors.previews import delimited

# Files that are there to say who made the data.
WITHHELD = frozenset(
    {*description.READERS, "datacite.json", "ro-crate-preview.html", "codemeta.json"}
    | {f"{stem}{ending}" for stem in ("authors", "contributors", "citation") for ending in ("", ".md", ".txt", ".bib")}
)
# Version control keeps the name of whoever made each change.
WITHHELD_FOLDERS = (".git", ".hg", ".svn", ".bzr", ".jj", "_darcs")
HIDDEN = "(withheld)"
MAX_REVEALING = 20

_SHORTEST_WORD = 3
_SEARCHED_FILES, _SEARCHED_BYTES = 200, 256 * 1024
_ANY_ADDRESS = r"(?<![\w.+-])[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)+|\b(?:\d{4}-){3}\d{3}[\dX]\b"
_TERM = re.compile(r"""[^\s"'`<>()\[\]{}|,;*]+""")
_IS_ADDRESS = re.compile(r"[/\\#@]|\w\.\w")
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss", "ø": "o", "ł": "l", "Ø": "O", "Ł": "L"})


class Blinding:
    """Knows the names in a publication's description, and takes them out of other text as well."""

    def __init__(self, db: Reader, record: Record) -> None:
        dataset = record.dataset
        loose = _spellings({*_whole_names(dataset), *_identifiers(db, record), db.hub.settings.site_name})
        # A family name or a workspace's may also be an ordinary word, so these count only as they are spelt.
        exact = _spellings({*_family_names(dataset), *_places_on_the_hub(db, record), *_depositor(db, record)})
        exact |= {each.upper() for each in exact}
        known = "|".join(filter(None, (_any_of(loose) and f"(?i:{_any_of(loose)})", _any_of(exact))))
        self._names = re.compile(rf"(?<![^\W_])(?:{known})(?![^\W_])|{_ANY_ADDRESS}" if known else _ANY_ADDRESS)
        self._in_paths = re.compile(rf"(?<![^\W\d_])(?:{_any_of(loose | exact) or '(?!)'})(?![^\W\d_])", re.I)

    def text(self, text: str) -> str:
        """Take out the names, and each address or path that has one in any letter case, such as /home/able/data."""

        def unless_address(term: re.Match[str]) -> str:
            return HIDDEN if _IS_ADDRESS.search(term[0]) and self.is_in_path(term[0]) else term[0]

        return _TERM.sub(unless_address, self._names.sub(HIDDEN, text))

    def dataset(self, whole: Dataset) -> Dataset:
        """Keep only the parts that are known to say nothing of people, so that a part added later stays out."""
        return Dataset(
            landing_page=whole.landing_page,
            titles=self._texts(whole.titles),
            descriptions=self._texts(whole.descriptions),
            creators=[Agent("Anonymous", kind="Organizational")],
            year=whole.year,
            dates=[msgspec.structs.replace(each, information=None) for each in whole.dates],
            resource_type_general=whole.resource_type_general,
            keywords=self._subjects(whole.keywords),
            disciplines=self._subjects(whole.disciplines),
            licenses=[each for each in whole.licenses if each.spdx],
            access=whole.access,
            places=[msgspec.structs.replace(each, name=each.name and self.text(each.name)) for each in whole.places],
            periods=[msgspec.structs.replace(each, text=each.text and self.text(each.text)) for each in whole.periods],
            languages=whole.languages,
            version=whole.version and self.text(whole.version),
            distributions=whole.distributions,
        )

    def is_in_text(self, text: str) -> bool:
        return self.text(text) != text

    def is_in_path(self, path: str) -> bool:
        return bool(self._in_paths.search(path))

    def _texts(self, texts: list[Text]) -> list[Text]:
        return [Text(self.text(each.text), each.lang, each.type) for each in texts]

    def _subjects(self, subjects: list[Subject]) -> list[Subject]:
        return [Subject(each.text, each.lang) for each in subjects if not self.is_in_text(each.text)]


def is_withheld(path: str) -> bool:
    *folders, name = path.split("/")
    return name.lower() in WITHHELD or any(each in WITHHELD_FOLDERS for each in folders)


def revealing_files(hub: Hub, record: Record) -> list[str]:
    """List files that an anonymous link gives out although their path or text names someone. No download is altered.

    All paths are looked at, and the text of the README and of the first small files. The caller has checked permission.
    """
    with hub.read() as db:
        blinding, files = Blinding(db, record), FileTree(db, record.collection_id, WITHHELD, WITHHELD_FOLDERS)
        found = dict.fromkeys(path for path, _ in files.paths(blinding.is_in_path))
        some = {each.path: each.entry for each in (*files.named(readme.NAMES), *files.all_files(_SEARCHED_FILES))}
    for path, entry in some.items():
        if entry.sha256 and entry.size and entry.size <= _SEARCHED_BYTES:
            content = verified_reads.whole(hub, entry.sha256, entry.size)
            is_text = b"\0" not in content or content.startswith((b"\xff\xfe", b"\xfe\xff"))
            if is_text and blinding.is_in_text(delimited.decoded(content, is_cut=False).text):
                found[path] = None
    return list(found)[:MAX_REVEALING]


def _any_of(names: set[str]) -> str:
    usable = sorted((each for each in names if len(each.strip()) > 1), key=lambda each: (-len(each), each))
    return "|".join(r"[\s_-]+".join(map(re.escape, each.split())) for each in usable)


def _spellings(names: set[str]) -> set[str]:
    """Add each name with its accents stored apart, left off and spelt out."""
    apart = {unicodedata.normalize("NFD", each) for each in names}
    joined = {unicodedata.normalize("NFC", each) for each in names}
    bare = {re.sub("[\u0300-\u036f]", "", each) for each in apart}
    return apart | joined | bare | {each.translate(_SPELT_OUT) for each in joined | bare}


def _identifiers(db: Reader, record: Record) -> Iterator[str]:
    """What leads to a page with the authors on it."""
    doi, dataset = dois.of(db, record), record.dataset
    stated = (*dataset.identifiers, *dataset.alternate_identifiers, *(each.identifier for each in dataset.related))
    values = [record.id, doi.value, doi.concept, *(each.value for each in stated)]
    values += [who.email.rpartition("@")[2] for who in _people(dataset) if who.email]
    return (each for each in values if each and len(each) > _SHORTEST_WORD)


def _depositor(db: Reader, record: Record) -> list[str]:
    publication = db.get(Publication, record.id)
    user = users.find(db, publication.created_by) if publication and publication.created_by else None
    return [each for each in (user.name, user.username) if len(each) >= _SHORTEST_WORD] if user else []


def _people(dataset: Dataset) -> list[Agent]:
    return [*dataset.creators, *dataset.contributors, *dataset.contacts]


def _whole_names(dataset: Dataset) -> Iterator[str]:
    stated: list[str | None] = [dataset.publisher and dataset.publisher.name]
    for who in _people(dataset):
        family, given = agents.name_parts(who) or ("", "")
        stated += [who.name, given and f"{given} {family}", given and f"{family} {given}", who.ror]
        stated += [part for each in who.affiliations for part in (each.name, each.ror)]
    for grant in dataset.funding:
        stated += [grant.funder, grant.award_title, grant.award_uri]
        stated += [grant.award_number if len(grant.award_number or "") > _SHORTEST_WORD else None]
    return filter(None, stated)


def _family_names(dataset: Dataset) -> Iterator[str]:
    for who in _people(dataset):
        parts = agents.name_parts(who)
        family = parts[0] if parts else "" if agents.is_organisation(who) else who.name.rpartition(" ")[2]
        yield from (each for each in (family, family.rpartition(" ")[2]) if len(each) > 1)


def _places_on_the_hub(db: Reader, record: Record) -> Iterator[str]:
    collection, catalog = db.get(Collection, record.collection_id), records.parent(db, record)
    workspace = db.get(Workspace, collection.workspace_id) if collection else None
    names = [catalog and catalog.dataset.title, *((workspace.code, workspace.title) if workspace else ())]
    return (each for each in names if each and len(each) >= _SHORTEST_WORD)
