from ipaddress import ip_network
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr, model_validator

from app.settings.section import Section, Words


def _networks(entries: list[str]) -> list[str]:
    return [str(ip_network(entry, strict=False)) for entry in entries if entry != "none"]


Networks = Annotated[Words, AfterValidator(_networks)]


class ServerSettings(Section):
    data: Path = Field(Path("data"), description="The folder that holds everything the hub stores.")
    host: str = Field("127.0.0.1", description="The address to listen on.")
    port: int = Field(8080, ge=1, le=65535, description="The port to listen on.")
    workers: int = Field(1, ge=1, description="How many server processes to run.")
    public_url: str = Field("", description="Where people reach the hub. Default: `http://HOST:PORT`.")
    proxy_strips_path: bool | None = Field(
        None, description="Whether the proxy takes the path of `PUBLIC_URL` off. Default: told from each request."
    )
    metadata_base: str = Field(
        "", description="What IRIs of users and workspaces start with. Default: `PUBLIC_URL/iri/`."
    )
    site_name: str = Field("Fairhaven", description="The name shown on pages and given to harvesters.")
    contact_email: str = Field("admin@example.org", description="The address given to harvesters and archives.")
    outbound_allow: Words = Field([], description="Private or local hosts and ranges that the hub may contact.")
    offline: bool = Field(False, description="Refuse to call any URL but the hub's own, without looking a name up.")
    trusted_proxies: Networks = Field([], description="The addresses and ranges whose word on the client is believed.")
    client_address_header: str = Field(
        "X-Forwarded-For", pattern=r"^[A-Za-z0-9-]+$", description="The header in which those proxies name the client."
    )
    log_format: Literal["text", "json"] = Field("text", description="`text`, or `json` for one object a line.")
    log_level: Literal["debug", "info", "warning", "error"] = Field("info", description="The least that is logged.")
    access_log: bool = Field(False, description="Whether every request is logged.")
    metrics_token: SecretStr | None = Field(
        None, min_length=16, description="A Bearer token that opens `/api/metrics` and nothing else."
    )

    @model_validator(mode="after")
    def _derive_urls(self) -> Self:
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        authority = f"[{host}]:{self.port}" if ":" in host else f"{host}:{self.port}"
        self.public_url = (self.public_url or f"http://{authority}").rstrip("/")
        parts = urlsplit(self.public_url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.query or parts.fragment:
            raise ValueError(f"public_url must look like https://data.example.org, not {self.public_url!r}")
        self.metadata_base = self.metadata_base or f"{self.public_url}/iri/"
        return self
