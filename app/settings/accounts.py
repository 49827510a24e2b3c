from pydantic import Field, SecretStr

from app.settings.section import Section, Words


class AccountSettings(Section):
    admin_password: SecretStr | None = Field(None, description="The password of `admin`, read at the first start only.")
    default_user_roles: Words = Field(["canViewPublicMetadata"], description="The roles of a new user.")
