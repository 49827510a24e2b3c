from typing import Literal, Self

from pydantic import Field, SecretStr, model_validator

from app.settings.section import Section, Words

_URL = r"^https?://[^\s/]+"


class IdentifierSettings(Section):
    datacite_url: str | None = Field(None, pattern=_URL, description="DataCite's REST API. Unset, no DOIs are made.")
    datacite_prefix: str | None = Field(None, pattern=r"^10\.\d{4,9}$", description="The prefix of new DOIs.")
    datacite_username: str | None = Field(None, description="The repository's account at DataCite.")
    datacite_password: SecretStr | None = Field(None, description="That account's password.")
    handle_url: str | None = Field(None, pattern=_URL, description="A Handle server. Unset, no Handles are made.")
    handle_prefix: str | None = Field(None, pattern=r"^\d[\w.]*$", description="The prefix of new Handles.")
    handle_username: str | None = Field(
        None, pattern=r"^\d+:[^/\s]+/\S+$", description="The identity that may write there, as `index:prefix/suffix`."
    )
    handle_password: SecretStr | None = Field(None, description="That identity's secret key.")
    ror_url: str | None = Field(None, pattern=_URL, description="ROR's API, for suggestions. Unset, it is not asked.")
    orcid_url: str | None = Field(None, pattern=_URL, description="ORCID's public API, likewise.")
    instrument_identifiers: Literal["all", "doi", "handle", "none"] = Field(
        "all", description="Which of the configured kinds of identifier instruments get."
    )
    instrument_shapes: Words = Field([], description="Files of SHACL shapes that extend what instruments must say.")
    users_register_instruments: bool = Field(
        True, description="Whether every signed-in user may register an instrument. Otherwise only administrators may."
    )

    @model_validator(mode="after")
    def _check_registrars(self) -> Self:
        for service in ("datacite", "handle"):
            names = [f"{service}_{part}" for part in ("url", "prefix", "username", "password")]
            missing = [name for name in names if not getattr(self, name)]
            if 0 < len(missing) < len(names):
                raise ValueError(f"to register identifiers at {service}, set {', '.join(missing)} too")
        return self
