"""The documents of SWORD 2."""

from app.preservation.vault.deposits import Container, archived_text
from app.preservation.vault.objects import page_url
from app.store.hub import Hub
from app.web.sword.operations import LISTED_FILES, TREATMENT, file_url, media_type_of, timestamp
from connectors.sword.entries import term_elements
from connectors.sword.vocabulary import APP, ATOM, BAGIT, BINARY, DCTERMS, FEED_TYPE, SIMPLE_ZIP, SWORD
from connectors.xml import escape

_PROLOG = '<?xml version="1.0" encoding="UTF-8"?>\n'
_PREFIXES = f'xmlns:sword="{SWORD}" xmlns:dcterms="{DCTERMS}"'
_STATES = "http://purl.org/net/sword/state/"


def collection_url(hub: Hub) -> str:
    return hub.url("/sword2/collection/vault")


def edit_url(hub: Hub, object_id: str) -> str:
    return hub.url(f"/sword2/container/{object_id}")


def media_url(hub: Hub, object_id: str) -> str:
    return hub.url(f"/sword2/media/{object_id}")


def service_document(hub: Hub, *, may_deposit: bool) -> str:
    packagings = "".join(
        f"<sword:acceptPackaging>{each}</sword:acceptPackaging>" for each in (BAGIT, SIMPLE_ZIP, BINARY)
    )
    collection = (
        f'<collection href="{escape(collection_url(hub))}"><atom:title>Vault</atom:title>'
        '<accept>*/*</accept><accept alternate="multipart-related">*/*</accept>'
        f"<sword:mediation>false</sword:mediation><sword:treatment>{TREATMENT}</sword:treatment>{packagings}</collection>"
    )
    return (
        f'{_PROLOG}<service xmlns="{APP}" xmlns:atom="{ATOM}" {_PREFIXES}><sword:version>2.0</sword:version>'
        f"<sword:maxUploadSize>{hub.settings.vault_max_bytes // 1024}</sword:maxUploadSize>"
        f"<workspace><atom:title>{escape(hub.settings.site_name)}</atom:title>{collection if may_deposit else ''}"
        "</workspace></service>"
    )


def receipt(hub: Hub, container: Container) -> str:
    edit, media = edit_url(hub, container.id), media_url(hub, container.id)
    statement = hub.url(f"/sword2/statement/{container.id}")
    links = [
        _link("edit", edit),
        _link("edit-media", media),
        _link(f"{SWORD}add", edit),
        _link(f"{SWORD}statement", statement, FEED_TYPE),
        _link("alternate", page_url(hub, container.id), "text/html"),
    ]
    return (
        f'{_PROLOG}<entry xmlns="{ATOM}" {_PREFIXES}>{_head(hub, container)}<summary>A deposit in the vault</summary>'
        f'<content type="application/zip" src="{escape(media)}"/>{"".join(links)}{term_elements(container.terms)}'
        f"<sword:packaging>{BAGIT}</sword:packaging><sword:treatment>{TREATMENT}</sword:treatment></entry>"
    )


def statement(hub: Hub, container: Container) -> str:
    state, text = "inProgress", "The deposit is in progress. Complete it to have it archived."
    if container.newest and not container.plan:
        state, text = "archived", escape(archived_text(container.newest))
    media, updated = media_url(hub, container.id), f"<updated>{timestamp(container.modified_at)}</updated>"

    def entry(name: str, url: str, extra: str = "") -> str:
        content = f'<content type="{media_type_of(name)}" src="{escape(url)}"/>'
        named = f"<id>{escape(url)}</id><title>{escape(name)}</title><summary>A deposited file</summary>"
        return f"<entry>{named}{updated}{content}{_link('edit-media', url)}{extra}</entry>"

    original = (
        f'<category scheme="{SWORD}" term="{SWORD}originalDeposit" label="Original Deposit"/>'
        f"<sword:packaging>{BAGIT}</sword:packaging><sword:depositedOn>{timestamp(container.modified_at)}</sword:depositedOn>"
    )
    entries = [entry("bag.zip", media, original)] if state == "archived" else []
    entries += (entry(name, file_url(media, name)) for name in container.file_names[:LISTED_FILES])
    category = f'<category scheme="{SWORD}state" term="{_STATES}{state}" label="State">{text}</category>'
    return f'{_PROLOG}<feed xmlns="{ATOM}" {_PREFIXES}>{_head(hub, container)}{category}{"".join(entries)}</feed>'


def collection_feed(hub: Hub, titles: dict[str, str], next_after: str | None) -> str:
    updated, url = f"<updated>{timestamp()}</updated>", collection_url(hub)
    entries = "".join(
        f"<entry><id>urn:uuid:{each}</id><title>{escape(title)}</title>{updated}{_link('edit', edit_url(hub, each))}"
        f"{_link('alternate', page_url(hub, each))}</entry>"
        for each, title in titles.items()
    )
    more = _link("next", f"{url}?after={next_after}") if next_after else ""
    head = f"<id>{escape(url)}</id><title>Vault</title>{updated}{_author(hub)}{more}"
    return f'{_PROLOG}<feed xmlns="{ATOM}">{head}{entries}</feed>'


def error(name: str | None, message: str) -> str:
    href = f"http://purl.org/net/sword/error/{name}" if name else "about:blank"
    return (
        f'{_PROLOG}<sword:error xmlns="{ATOM}" xmlns:sword="{SWORD}" href="{href}"><title>ERROR</title>'
        f"<updated>{timestamp()}</updated><summary>{escape(message)}</summary></sword:error>"
    )


def _head(hub: Hub, container: Container) -> str:
    title = next(iter(container.terms.get("title", ())), "Untitled deposit")
    updated = timestamp(container.modified_at)
    return f"<id>urn:uuid:{container.id}</id><title>{escape(title)}</title><updated>{updated}</updated>{_author(hub)}"


def _author(hub: Hub) -> str:
    return f"<author><name>{escape(hub.settings.site_name)}</name></author>"


def _link(rel: str, href: str, media_type: str | None = None) -> str:
    typed = f' type="{media_type}"' if media_type else ""
    return f'<link rel="{rel}" href="{escape(href)}"{typed}/>'
