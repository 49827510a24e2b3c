from pydantic import Field

from app.settings.section import Section
from app.settings.server import Networks


class LimitSettings(Section):
    requests_per_minute: int = Field(
        120_000, ge=0, description="How many requests one address may send to one process in a minute; 0 for any."
    )
    rate_limit_exempt: Networks = Field(
        ["127.0.0.0/8", "::1"], description="The addresses and ranges that may send any number, or `none`."
    )
    body_idle_seconds: float = Field(300, gt=0, description="How long a request's body may stall before it is refused.")
    write_wait_seconds: float = Field(
        120, gt=0, le=86_400, description="How long a change waits for other writers before it is refused."
    )
