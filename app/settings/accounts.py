from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, SecretStr, model_validator

from app.settings.section import Bytes, Section, Words

_GRANTABLE = ("canViewPublicMetadata", "canViewPublicData", "canAddSharedMetadata", "canQueryMetadata")


Role = Literal[
    "isAdmin", "isSteward", "canViewPublicMetadata", "canViewPublicData", "canAddSharedMetadata", "canQueryMetadata"
]


class GroupMapping(BaseModel):
    """What the members of one of the identity provider's groups get."""

    model_config = ConfigDict(extra="forbid", defer_build=True, str_strip_whitespace=True)

    group: str = Field(min_length=1)
    roles: list[Role] = []
    workspace: str | None = Field(None, min_length=1, max_length=127)
    workspace_role: Literal["Member", "Manager"] = "Member"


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
    oidc_scopes: Words = Field(["openid", "profile", "email"], description="The scopes that the hub asks for.")
    oidc_group_claims: Words = Field(
        ["groups", "roles", "realm_access.roles", "eduperson_entitlement", "entitlements"],
        description="The claims that hold groups, roles or entitlements.",
    )
    oidc_allowed_groups: Words = Field([], description="Groups or entitlements whose members may sign in.")
    oidc_allowed_domains: Words = Field([], description="Mail domains whose verified addresses may sign in.")
    oidc_group_mappings: list[GroupMapping] = Field([], description="The roles and workspaces that groups give.")
    personal_workspaces: bool = Field(False, description="Whether each new user gets a workspace of their own.")
    personal_workspace_quota: Bytes | None = Field(
        None, ge=0, description="The quota of such a workspace. Default: `default_quota`."
    )
    guest_access_requests: bool = Field(
        False, description="Whether outsiders who confirm a mail address may ask for a dataset's closed files."
    )

    @model_validator(mode="after")
    def _check_accounts(self) -> Self:
        if unknown := set(self.default_user_roles) - {*_GRANTABLE, "none"}:
            raise ValueError(f"default_user_roles may hold {', '.join(_GRANTABLE)}, not {', '.join(sorted(unknown))}")
        if self.oidc_issuer and not self.oidc_client_id:
            raise ValueError("oidc_issuer needs oidc_client_id too")
        return self
