"""What every group of settings is made of."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ByteSize, ConfigDict, TypeAdapter
from pydantic_settings import NoDecode


class Section(BaseModel):
    """A group of settings. All groups share one flat set of names."""

    # Only `Settings`, which joins them all, validates anything.
    model_config = ConfigDict(defer_build=True)


def split_at_commas(value: object) -> object:
    return [part.strip() for part in value.split(",") if part.strip()] if isinstance(value, str) else value


# A YAML list, or comma-separated text.
Words = Annotated[list[str], NoDecode, BeforeValidator(split_at_commas)]


def _count_bytes(value: object) -> object:
    return int(TypeAdapter(ByteSize).validate_python(value)) if isinstance(value, str) else value


# A number, or a size such as `2GiB`.
Bytes = Annotated[int, BeforeValidator(_count_bytes)]
