"""What the settings add to the site: services, icons, storages and metadata sources."""

from typing import Literal, NamedTuple
from urllib.parse import quote

from app.accounts.user import User
from app.errors import ConfigurationError, NotFound
from app.settings.federation import MetadataSource, Storage
from app.store.hub import Hub, per_hub


class MenuLink(NamedTuple):
    kind: Literal["storage", "source", "service"]
    label: str
    url: str
    icon_url: str | None = None


def storage(hub: Hub, name: str) -> Storage:
    if found := next((each for each in hub.settings.storages if each.name == name), None):
        return found
    raise NotFound(f"There is no external storage named {name!r}.")


def metadata_source(hub: Hub, name: str) -> MetadataSource:
    if found := next((each for each in hub.settings.metadata_sources if each.name == name), None):
        return found
    raise NotFound(f"There is no metadata source named {name!r}.")


def own_metadata_label(hub: Hub) -> str:
    return next((each.label for each in hub.settings.metadata_sources if not each.url), "Metadata")


def icon_path(name: str | None) -> str | None:
    return name and f"/api/icons/{name}"


def icon(hub: Hub, name: str) -> bytes:
    if name not in icons(hub):
        raise NotFound(f"There is no icon named {name!r}.")
    return icons(hub)[name]


@per_hub
def icons(hub: Hub) -> dict[str, bytes]:
    try:
        return {name: path.read_bytes() for name, path in hub.settings.icons.items()}
    except OSError as error:
        raise ConfigurationError(f"The icon {error.filename} cannot be read: {error.strerror}.") from error


def menu(hub: Hub, user: User) -> list[MenuLink]:
    """List the links to storages, metadata sources and services that the settings add to the menu."""

    def icon_url(name: str | None) -> str | None:
        return (path := icon_path(name)) and hub.url(path)

    settings, username = hub.settings, quote(user.username, safe="")
    sources = [each for each in settings.metadata_sources if each.url]
    return [
        *(MenuLink("storage", x.label, hub.url(f"/external-storages/{x.name}")) for x in settings.storages),
        *(MenuLink("source", x.label, hub.url(f"/metadata-sources/{x.name}"), icon_url(x.icon_name)) for x in sources),
        *(
            MenuLink("service", each.name, each.url.replace("${username}", username), icon_url(each.icon_name))
            for each in settings.services
        ),
    ]
