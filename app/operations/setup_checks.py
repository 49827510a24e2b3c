"""What is unset or unsafe about this hub, each with what to do. Nothing here calls another server."""

from collections.abc import Iterator
from enum import StrEnum
from ipaddress import ip_address
from typing import NamedTuple
from urllib.parse import urlsplit

from app.accounts import groups, mail
from app.accounts.user import User, require_admin
from app.operations import backup_runs
from app.settings import Settings
from app.store import stored_secrets
from app.store.transaction import Reader


class State(StrEnum):
    OK = "ok"
    UNSET = "unset"
    UNSAFE = "unsafe"


class Check(NamedTuple):
    name: str
    title: str
    state: State
    finding: str
    advice: str = ""
    # Whether `setup_trials` can try it as it is set now.
    can_try: bool = False


def listed(db: Reader, user: User) -> list[Check]:
    """Check each subject once."""
    require_admin(user)
    settings = db.hub.settings
    return [
        _contact(settings),
        _public_url(settings),
        _oai_identifier(settings),
        _mail(db),
        _dois(settings),
        _backup(db),
        _replica(settings),
        _secret_key(db),
        *_sign_in(settings),
    ]


def has_contact(settings: Settings) -> bool:
    return not _is_default(settings, "contact_email")


def _is_default(settings: Settings, name: str) -> bool:
    return bool(getattr(settings, name) == Settings.model_fields[name].default)


def _contact(settings: Settings) -> Check:
    subject = "contact", "Contact"
    if has_contact(settings):
        return Check(*subject, State.OK, f"Visitors, harvesters and archives write to {settings.contact_email}.")
    finding = f"Harvesters and archives are given {settings.contact_email}, which reaches nobody."
    return Check(*subject, State.UNSET, finding, "Fill in the contact address on this page.")


def _public_url(settings: Settings) -> Check:
    subject, url = ("public-url", "Public URL"), urlsplit(settings.public_url)
    if _is_this_machine(url.hostname or ""):
        finding = f"Links, identifiers and mails name {settings.public_url}, which works only on the hub's machine."
        return Check(
            *subject, State.UNSET, finding, "Set PUBLIC_URL to the address that people use, and restart.", True
        )
    if url.scheme != "https":
        finding = f"{settings.public_url} is not encrypted, so passwords and closed files travel in the open."
        return Check(*subject, State.UNSAFE, finding, "Put a proxy with TLS in front, and change PUBLIC_URL.", True)
    return Check(*subject, State.OK, f"Links and identifiers start with {settings.public_url}.", can_try=True)


def _is_this_machine(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.rpartition(".")[2] == "localhost"


def _oai_identifier(settings: Settings) -> Check:
    subject, start = ("oai-identifier", "OAI identifier"), f"oai:{settings.oai_repository_identifier}:"
    if not _is_default(settings, "oai_repository_identifier"):
        return Check(*subject, State.OK, f"Records are harvested as {start}…")
    advice = "Before anyone harvests, set OAI_REPOSITORY_IDENTIFIER to your domain name, and restart. Never change it."
    return Check(*subject, State.UNSET, f"Records are harvested as {start}…, like those of any other new hub.", advice)


def _mail(db: Reader) -> Check:
    subject, settings = ("mail", "Mail"), db.hub.settings
    if not mail.is_set_up(db.hub):
        finding = "No invitation, password link or notice is mailed, and guests cannot sign in."
        return Check(*subject, State.UNSET, finding, "Set SMTP_HOST and your server's login, and restart.")
    if settings.smtp_security == "none" and not _is_this_machine(settings.smtp_host or ""):
        finding = f"Mail, with its password links, goes to {settings.smtp_host} unencrypted."
        return Check(*subject, State.UNSAFE, finding, "Set SMTP_SECURITY to starttls or tls.", True)
    return Check(*subject, State.OK, f"Mail goes through {settings.smtp_host}.", can_try=True)


def _dois(settings: Settings) -> Check:
    subject = "dois", "DOIs"
    if not settings.datacite_url:
        advice = "Set DATACITE_URL, DATACITE_PREFIX, DATACITE_USERNAME and DATACITE_PASSWORD, and restart."
        return Check(*subject, State.UNSET, "Publications get no DOI.", advice)
    if ".test." in (urlsplit(settings.datacite_url).hostname or ""):
        finding = "DOIs are registered in DataCite's test system, so they do not resolve."
        return Check(*subject, State.UNSAFE, finding, "Change the DATACITE_ settings before anyone publishes.", True)
    return Check(*subject, State.OK, f"Publications get a DOI under {settings.datacite_prefix}.", can_try=True)


def _backup(db: Reader) -> Check:
    subject, folder, status = ("backup", "Backup"), db.hub.settings.backup_folder, backup_runs.status(db)
    last = f"The last good one is of {status.good_as_of:%Y-%m-%d %H:%M} UTC." if status.good_as_of else "None is done."
    if status.error:
        return Check(*subject, State.UNSAFE, f"It failed. {status.error} {last}", "Mend the cause.", bool(folder))
    if status.is_overdue:
        advice = "See that background jobs run." if folder else "Run `fairhaven backup` again, or set BACKUP_FOLDER."
        return Check(*subject, State.UNSAFE, f"It is overdue. {last}", advice, bool(folder))
    if folder:
        finding = f"The schedule is {db.hub.settings.backup_schedule}, to {folder}. {last}"
        return Check(*subject, State.OK, finding, can_try=True)
    if status.good_as_of:
        return Check(*subject, State.OK, f"Backups are made with the command. {last}")
    advice = "Set BACKUP_FOLDER to a folder on another disk, and restart."
    return Check(*subject, State.UNSET, "No backup is made. If the disk is lost, so is everything.", advice)


def _replica(settings: Settings) -> Check:
    subject = "replica", "Replica"
    if count := len(settings.replica_locations):
        return Check(*subject, State.OK, f"Files and the vault are kept in {count + 1} places.", can_try=True)
    advice = "Set REPLICA_URL to a folder on another disk or to an S3 bucket, and restart."
    return Check(*subject, State.UNSET, "A damaged file is found, but there is no copy to repair it from.", advice)


def _secret_key(db: Reader) -> Check:
    subject, keyring = ("secret-key", "Secret key"), db.hub.database.keyring
    if lost := stored_secrets.unreadable(db):
        finding = f"The key of these is missing: {'; '.join(lost)}."
        return Check(*subject, State.UNSAFE, finding, "Enter them again, or name their key in FORMER_SECRET_KEYS.")
    if not keyring.current:
        finding = "The passwords of sources, archives and peers, and the signing key, are stored unencrypted."
        advice = "Give every process the same SECRET_KEY, of 32 random characters or more, and restart them all."
        return Check(*subject, State.UNSAFE, finding, advice)
    place = "SECRET_KEY" if db.hub.settings.secret_key else keyring.file
    return Check(*subject, State.OK, f"Stored passwords are encrypted with {place}. No backup holds it: keep a copy.")


def _sign_in(settings: Settings) -> Iterator[Check]:
    subject = "sign-in", "Who may sign in"
    if groups.admits_only_guests(settings):
        yield Check(*subject, State.OK, f"Newcomers from {settings.oidc_issuer} are guests.", can_try=True)
    elif settings.oidc_issuer and groups.has_rule(settings):
        yield Check(*subject, State.OK, f"A rule picks among the users of {settings.oidc_issuer}.", can_try=True)
    elif settings.oidc_issuer:
        finding = f"Everyone whom {settings.oidc_issuer} knows gets an account that can list users and deposit."
        advice = "Unless that is meant, set OIDC_ALLOWED_GROUPS or OIDC_ALLOWED_DOMAINS, and restart."
        yield Check(*subject, State.UNSAFE, finding, advice, True)
