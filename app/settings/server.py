from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

from pydantic import Field, model_validator

from app.settings.section import Section, Words


class ServerSettings(Section):
    data: Path = Field(Path("data"), description="The folder that holds everything the hub stores.")
    host: str = Field("127.0.0.1", description="The address to listen on.")
    port: int = Field(8080, ge=1, le=65535, description="The port to listen on.")
    workers: int = Field(1, ge=1, description="How many server processes to run.")
    public_url: str = Field("", description="Where people reach the hub. Default: `http://HOST:PORT`.")
    metadata_base: str = Field(
        "", description="What IRIs of users and workspaces start with. Default: `PUBLIC_URL/iri/`."
    )
    site_name: str = Field("Fairhaven", description="The name shown on pages and given to harvesters.")
    contact_email: str = Field("admin@example.org", description="The address given to harvesters and archives.")
    outbound_allow: Words = Field([], description="Private or local hosts and ranges that the hub may contact.")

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
