"""A posted form, which remembers what was typed and what was wrong with it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from litestar import Request
from litestar.datastructures import UploadFile
from litestar.di import NamedDependency

from app.errors import DomainError, Unauthenticated
from connectors.errors import ConnectorError

T = TypeVar("T")


class Upload(NamedTuple):
    name: str
    content: bytes


class Form:
    """`Form(title="Soil")` starts a form that has not been posted yet."""

    def __init__(self, values: Mapping[str, Any] | None = None, /, **more: Any) -> None:
        self.values = {name: _as_texts(value) for name, value in {**(values or {}), **more}.items()}
        self.uploads: dict[str, Upload] = {}
        # For an input that takes several files.
        self.all_uploads: dict[str, list[Upload]] = {}
        # By field name. The empty name is the form as a whole.
        self.errors: dict[str, str] = {}

    def raw(self, name: str) -> str:
        return next(iter(self.all(name)), "")

    def text(self, name: str) -> str:
        return self.raw(name).replace("\r\n", "\n").strip()

    def all(self, name: str) -> list[str]:
        return self.values.get(name, [])

    def checked(self, name: str) -> bool:
        return bool(self.raw(name))

    def required(self, name: str) -> str:
        if not self.text(name):
            self.errors[name] = "Fill this in."
        return self.text(name)

    def whole_number(self, name: str) -> int | None:
        text = self.text(name)
        if text.isascii() and text.isdigit() and len(text) < 19:
            return int(text)
        if text:
            self.errors[name] = "Give a whole number."
        return None

    def one_of(self, name: str, options: Iterable[T]) -> T:
        """The option whose text was posted. Only a form that was tampered with has another."""
        for option in options:
            if str(option) == self.text(name):
                return option
        raise DomainError(f"Choose one of the options for {name}.")

    @contextmanager
    def blame(self, name: str = "") -> Iterator[None]:
        """Show a refusal at this field, or else at the one that the error names, or else above the form.

        Put it outside `hub.write`, so that the transaction rolls back.
        """
        try:
            yield
        except Unauthenticated:
            raise
        except (DomainError, ConnectorError) as error:
            named = getattr(error, "field", None) or ""
            self.errors[name or (named if named in self.values else "")] = str(error)

    @property
    def status(self) -> int:
        return 400 if self.errors else 200


async def read(request: Request[Any, Any, Any]) -> Form:
    form = Form()
    try:
        parts = await request.form()
    except ValueError as error:
        raise DomainError("The form could not be read. Go back and send it again.") from error
    for name, value in parts.items():
        if isinstance(value, UploadFile):
            if value.filename:
                form.uploads[name] = Upload(value.filename, await value.read())
                form.all_uploads.setdefault(name, []).append(form.uploads[name])
        else:
            form.values.setdefault(name, []).append(str(value or "").replace("\0", ""))
    return form


def _as_texts(value: Any) -> list[str]:
    if value is None or value is False:
        return []
    return [str(each) for each in value] if isinstance(value, list | tuple | set | frozenset) else [str(value)]


Posted = NamedDependency[Form]
