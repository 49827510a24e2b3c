"""Record types, the reference implementation's settings, and vocabularies."""

from litestar import delete, get, post, put
from litestar.params import FromPath, FromQuery, RawBody
from msgspec.structs import asdict

from app.fdp import ping
from app.fdp.model import current, record_types, site_settings, vocabularies
from app.fdp.model.current import RecordType
from app.fdp.model.entries import Definition, Vocabulary
from app.fdp.model.site_settings import Ping, SiteSettings
from app.store.columns import new_id
from app.store.transaction import Reader
from app.web.dependencies import TheHub
from app.web.fdp.answers import AnyRequest, administrator, json_body, sent_syntax

_TYPE = "/resource-definitions/{type_id:str}"


class DefinitionBody(Definition, kw_only=True):
    uuid: str
    target_class_uris: list[str]


class PingBody(Ping, kw_only=True):
    endpoints_from_config: list[str]
    interval: str


class SettingsBody(SiteSettings, kw_only=True):
    client_url: str
    persistent_url: str
    app_title_from_config: str
    app_subtitle_from_config: str
    ping: PingBody
    repository: dict[str, str]


class VocabularyBody(Vocabulary, kw_only=True):
    uuid: str


@get("/resource-definitions", sync_to_thread=True)
def list_record_types(hub: TheHub) -> list[DefinitionBody]:
    with hub.read() as db:
        return [*map(_body, current.of(db).by_id.values())]


@post("/resource-definitions", status_code=200, sync_to_thread=True)
def create_record_type(request: AnyRequest, hub: TheHub, body: RawBody) -> DefinitionBody:
    """Add a type. It gets its place in the tree when another type lists it among its `children`."""
    user, given = administrator(hub, request), json_body(body, Definition)
    with hub.write(user) as tx:
        return _body(record_types.save(tx, user, new_id(), given))


@get(_TYPE, sync_to_thread=True)
def read_record_type(hub: TheHub, type_id: FromPath[str]) -> DefinitionBody:
    with hub.read() as db:
        return _body(record_types.find(current.of(db), type_id))


@put(_TYPE, sync_to_thread=True)
def replace_record_type(request: AnyRequest, hub: TheHub, type_id: FromPath[str], body: RawBody) -> DefinitionBody:
    user, given = administrator(hub, request), json_body(body, Definition)
    with hub.write(user) as tx:
        return _body(record_types.save(tx, user, record_types.find(current.of(tx), type_id).id, given))


@delete(_TYPE, sync_to_thread=True)
def delete_record_type(request: AnyRequest, hub: TheHub, type_id: FromPath[str]) -> None:
    user = administrator(hub, request)
    with hub.write(user) as tx:
        record_types.delete(tx, user, type_id)


@get("/settings", sync_to_thread=True)
def read_fdp_settings(request: AnyRequest, hub: TheHub) -> SettingsBody:
    administrator(hub, request)
    with hub.read() as db:
        return _settings(db)


@put("/settings", sync_to_thread=True)
def replace_fdp_settings(request: AnyRequest, hub: TheHub, body: RawBody) -> SettingsBody:
    """`ping` adds indexes to those of the configuration. The rest is kept for the reference's clients."""
    user, given = administrator(hub, request), json_body(body, SiteSettings)
    with hub.write(user) as tx:
        before = ping.indexes(tx)
        site_settings.replace(tx, user, given)
        if ping.indexes(tx) != before:
            ping.reschedule(tx)
        return _settings(tx)


@get("/vocabularies", sync_to_thread=True)
def list_vocabularies(hub: TheHub) -> list[VocabularyBody]:
    with hub.read() as db:
        return [VocabularyBody(**asdict(each), uuid=key) for key, each in current.of(db).vocabularies.items()]


@post("/vocabularies", sync_to_thread=True)
def load_vocabulary(request: AnyRequest, hub: TheHub, body: RawBody, name: FromQuery[str] = "") -> VocabularyBody:
    """Load a SKOS document. Each `property` is the IRI of a property whose values are picked from it."""
    user, properties = administrator(hub, request), request.query_params.getall("property", [])
    key = vocabularies.load(hub, user, name, body, sent_syntax(request), properties)
    with hub.read() as db:
        return VocabularyBody(**asdict(current.of(db).vocabularies[key]), uuid=key)


@delete("/vocabularies/{vocabulary_id:str}", sync_to_thread=True)
def delete_vocabulary(request: AnyRequest, hub: TheHub, vocabulary_id: FromPath[str]) -> None:
    user = administrator(hub, request)
    with hub.write(user) as tx:
        vocabularies.remove(tx, user, vocabulary_id)


def _body(kind: RecordType) -> DefinitionBody:
    return DefinitionBody(
        **asdict(kind.definition), uuid=kind.id, target_class_uris=[each.value for each in kind.classes]
    )


def _settings(db: Reader) -> SettingsBody:
    stored, configured = site_settings.of(db), db.hub.settings
    pings = PingBody(
        **asdict(stored.ping),
        endpoints_from_config=[*configured.fdp_index_urls],
        interval=configured.fdp_index_schedule,
    )
    return SettingsBody(
        **asdict(stored) | {"ping": pings},
        client_url=db.hub.url("/fdp"),
        persistent_url=db.hub.url("/fdp"),
        app_title_from_config=configured.site_name,
        app_subtitle_from_config="",
        repository={"type": "Fairhaven"},
    )


handlers = [
    list_record_types,
    create_record_type,
    read_record_type,
    replace_record_type,
    delete_record_type,
    read_fdp_settings,
    replace_fdp_settings,
    list_vocabularies,
    load_vocabulary,
    delete_vocabulary,
]
