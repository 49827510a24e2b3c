from typing import Literal, Self

from pydantic import Field, SecretStr, model_validator

from app.settings.section import Section


class SharingSettings(Section):
    access_terms: str = Field(
        "I will use these files only for the purpose that I have stated, keep them secure and not pass them on. "
        "I will not try to identify anyone from them, and will delete my copies when my access ends.",
        min_length=1,
        description="The terms that a reader accepts to ask for closed files, where a dataset has none of its own.",
    )
    smtp_host: str | None = Field(None, description="The mail server. Unset, notices show in the application only.")
    smtp_port: int | None = Field(None, ge=1, le=65535, description="Default: 587, 465 or 25, by `smtp_security`.")
    smtp_security: Literal["starttls", "tls", "none"] = Field("starttls", description="How to protect the connection.")
    smtp_username: str | None = Field(None, description="The account at the mail server, if it asks for one.")
    smtp_password: SecretStr | None = Field(None, description="That account's password.")
    smtp_from: str | None = Field(None, description="The sender's address. Default: `contact_email`.")

    @model_validator(mode="after")
    def _check_mail(self) -> Self:
        if bool(self.smtp_username) != bool(self.smtp_password):
            raise ValueError("smtp_username and smtp_password go together")
        return self
