from typing import Self

from pydantic import Field, SecretStr, model_validator

from app.settings.section import Section, Words

_GRANTABLE = ("canViewPublicMetadata", "canViewPublicData", "canAddSharedMetadata", "canQueryMetadata")


class AccountSettings(Section):
    admin_password: SecretStr | None = Field(None, description="The password of `admin`, read at the first start only.")
    default_user_roles: Words = Field(["canViewPublicMetadata"], description="The roles of a new user, or `none`.")
    access_token_seconds: int = Field(3600, ge=1, description="How long a token from the token endpoint lasts.")
    sign_in_hours: float = Field(12, gt=0, description="How long a browser sign-in or a refresh token lasts.")
    oidc_issuer: str | None = Field(None, description="The issuer URL of an OpenID Connect provider.")
    oidc_client_id: str | None = Field(None, description="The hub's client id at the provider.")
    oidc_client_secret: SecretStr | None = Field(
        None, description="The hub's client secret, unless it is a public client."
    )
    oidc_audiences: Words = Field([], description="Audiences accepted in bearer tokens, beside the client id.")
    oidc_former_issuers: Words = Field([], description="Earlier issuer URLs of the same provider.")
    oidc_superadmin: str | None = Field(None, description="The provider's username that starts as a superadmin.")

    @model_validator(mode="after")
    def _check_accounts(self) -> Self:
        if unknown := set(self.default_user_roles) - {*_GRANTABLE, "none"}:
            raise ValueError(f"default_user_roles may hold {', '.join(_GRANTABLE)}, not {', '.join(sorted(unknown))}")
        if self.oidc_issuer and not self.oidc_client_id:
            raise ValueError("oidc_issuer needs oidc_client_id too")
        return self
