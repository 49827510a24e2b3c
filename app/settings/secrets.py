from typing import Annotated

from pydantic import BeforeValidator, Field, SecretStr
from pydantic_settings import NoDecode

from app.settings.section import Section, split_at_commas


class SecretSettings(Section):
    secret_key: SecretStr | None = Field(
        None, min_length=32, description="Encrypts stored secrets. Default: on SQLite, the file `DATA/secret.key`."
    )
    former_secret_keys: Annotated[list[SecretStr], NoDecode, BeforeValidator(split_at_commas)] = Field(
        [], description="Earlier keys, which only decrypt."
    )
