"""States are stored as text and come back as text: compare them with == or `in`."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index, UniqueConstraint
from sqlmodel import Field, SQLModel

from app.store.columns import NEVER_REUSE_IDS, Serial, new_id
from app.store.secret_columns import secret_options, secret_text


class Peer(SQLModel, table=True):
    """A service that we exchange notifications with. A removed one stays, because its history names it."""

    __tablename__ = "peer"

    key: str = Field(default_factory=new_id, primary_key=True)
    # Both are empty in the row of the hub itself, where they follow the public URL.
    service_id: str
    inbox: str
    name: str | None = None
    rules: str = "{}"
    token_hash: str | None = Field(default=None, unique=True, repr=False)
    outbound_token: str | None = Field(
        default=None, repr=False, sa_type=secret_text("the token for the peer {service_id}")
    )
    created_at: datetime
    removed_at: datetime | None = None


class ArchiveRow(SQLModel, table=True):
    __tablename__ = "archive"

    id: str = Field(default_factory=new_id, primary_key=True)
    name: str = Field(unique=True)
    protocol: str = "sword2"
    dialect: str = "generic"
    url: str = ""
    username: str = Field(default="", repr=False, sa_type=secret_text("the login of the archive {name}"))
    password: str = Field(default="", repr=False, sa_type=secret_text("the login of the archive {name}"))
    bag_profile: str | None = None
    options: str = Field(default="{}", repr=False, sa_type=secret_options("the secret options of the archive {name}"))


class Received(SQLModel, table=True):
    __tablename__ = "received_notification"
    __table_args__ = (
        # By hash: PostgreSQL indexes no long text.
        UniqueConstraint("peer_key", "activity_hash"),
        Index(None, "peer_key", "about_hash"),
        Index(None, "peer_key", "received_at"),
        NEVER_REUSE_IDS,
    )

    number: int = Field(default=None, primary_key=True, sa_type=Serial)
    id: str = Field(default_factory=new_id, unique=True)
    peer_key: str = Field(foreign_key="peer.key")
    kind: str
    activity_hash: str
    about_hash: str
    digest: str
    received_at: datetime
    content: bytes


class Delivery(StrEnum):
    WAITING = "waiting"
    DELIVERED = "delivered"
    FAILED = "failed"
    WITHDRAWN = "withdrawn"


class Outgoing(SQLModel, table=True):
    __tablename__ = "outgoing_notification"
    __table_args__ = NEVER_REUSE_IDS

    number: int = Field(default=None, primary_key=True, sa_type=Serial)
    peer_key: str = Field(foreign_key="peer.key")
    # The id of the request or Offer that it belongs to. Notifications of one thread arrive in order.
    thread: str = Field(index=True)
    kind: str
    sha256: str = Field(index=True)
    status: str = Delivery.WAITING.value
    attempts: int = 0
    error: str | None = None
    location: str | None = None
    created_at: datetime
    offer_key: str | None = Field(default=None, repr=False, sa_type=secret_text())
    content: bytes


class RequestStatus(StrEnum):
    PENDING = "pending"
    IN_PROGRESS = "in_progress"
    ARCHIVED = "archived"
    REJECTED = "rejected"
    CANCELLED = "cancelled"
    FAILED = "failed"


OPEN_REQUEST = (RequestStatus.PENDING.value, RequestStatus.IN_PROGRESS.value)


class Request(SQLModel, table=True):
    """One Offer that we made."""

    __tablename__ = "preservation_request"

    id: str = Field(default_factory=new_id, primary_key=True)
    record_id: str = Field(index=True)
    peer_key: str = Field(foreign_key="peer.key")
    offer_id: str = Field(unique=True)
    offer: str  # as sent
    accept_id: str | None = None
    status: str = Field(default=RequestStatus.PENDING.value, index=True)
    restricted: bool = False
    archive_url: str | None = None
    summary: str | None = None
    requested_by: str | None = None  # None when a catalog's policy asked
    created_at: datetime
    modified_at: datetime


class Policy(SQLModel, table=True):
    __tablename__ = "preservation_policy"

    catalog_id: str = Field(primary_key=True)
    mode: str
    peer_key: str = Field(foreign_key="peer.key")
    grace_days: float = 0
    created_at: datetime


class Choice(SQLModel, table=True):
    """An owner's opt-in or opt-out."""

    __tablename__ = "preservation_choice"

    record_id: str = Field(primary_key=True)
    wanted: bool


class OfferState(StrEnum):
    RECEIVED = "received"
    EVALUATING = "evaluating"
    HARVESTING = "harvesting"
    PACKAGING = "packaging"
    DEPOSITING = "depositing"
    AWAITING = "awaiting"
    HELD = "held"  # until a steward settles a deposit
    DONE = "done"
    FLAGGED = "flagged"
    REJECTED = "rejected"
    FAILED = "failed"
    CANCELLED = "cancelled"


ENDED_OFFER = (OfferState.DONE, OfferState.FLAGGED, OfferState.REJECTED, OfferState.FAILED, OfferState.CANCELLED)


class Offer(SQLModel, table=True):
    """One Offer that the bot was made."""

    __tablename__ = "offer"

    id: str = Field(primary_key=True, foreign_key="received_notification.id")
    peer_key: str = Field(foreign_key="peer.key")
    activity_id: str
    landing_page: str
    page_hash: str = Field(index=True)
    state: str = Field(default=OfferState.RECEIVED.value, index=True)
    restricted: bool = False
    offer_key: str | None = Field(default=None, repr=False, sa_type=secret_text())
    undone_at: datetime | None = None
    has_job: bool = False
    # The latest run of that job. An earlier one that outlived its lease finds this changed, and stops.
    runner: str | None = None
    progress: str | None = None
    summary: str | None = None
    archive_url: str | None = None  # set when it is announced
    created_at: datetime
    modified_at: datetime
    dataset: str | None = None


class DepositStatus(StrEnum):
    SENDING = "sending"
    PENDING = "pending"
    UNKNOWN = "unknown"
    ARCHIVED = "archived"
    FAILED = "failed"
    CANCELLED = "cancelled"


class DepositRow(SQLModel, table=True):
    """One Offer's way into one archive."""

    __tablename__ = "offer_deposit"

    id: str = Field(default_factory=new_id, primary_key=True)
    offer_id: str = Field(foreign_key="offer.id", index=True)
    position: int
    archive_id: str
    archive_name: str
    status: str = DepositStatus.SENDING.value
    # The SWORD client's state, that of the deposit which this is a new version of, and the bag, each as JSON.
    state: str = "{}"
    previous: str | None = None
    package: str | None = None
    # The last byte of a request that must not be repeated has left, and its answer is not stored yet.
    in_flight: bool = False
    # The archive may have the whole deposit, so it can be neither called back nor reported as failed on a guess.
    committed: bool = False
    message: str | None = None
    archive_url: str | None = None
    modified_at: datetime


class StepStatus(StrEnum):
    RUNNING = "running"
    WAITING = "waiting"
    DONE = "done"
    FAILED = "failed"
    STOPPED = "stopped"


class Step(SQLModel, table=True):
    __tablename__ = "offer_step"

    number: int = Field(default=None, primary_key=True, sa_type=Serial)
    offer_id: str = Field(foreign_key="offer.id", index=True)
    name: str
    archive_name: str | None = None
    status: str = StepStatus.RUNNING.value
    note: str | None = None
    attempts: int = 1
    repeats: int = 0  # attempts in a row that ended with this very note
    started_at: datetime
    ended_at: datetime | None = None
