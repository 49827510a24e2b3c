from datetime import UTC, datetime

import pytest

from connectors.errors import RemoteError
from connectors.mail import Mail, MailServer
from tests.support import smtp

MAIL = Mail("key", datetime(2030, 1, 1, tzinfo=UTC), "Hub", "hub@example.org", "a@example.org", "Subject", "Text")


@pytest.mark.parametrize("mechanism", ["PLAIN", "LOGIN"])
def test_a_password_outside_ascii_signs_in(mechanism):
    with smtp.serve() as server:
        server.password, server.mechanism = "wächter €", mechanism
        place = "127.0.0.1", server.server_address[1], "none", smtp.USERNAME

        MailServer(*place, "wächter €").send(MAIL)

        with pytest.raises(RemoteError, match="535"):
            MailServer(*place, "wächterin").send(MAIL)
        assert [recipient for recipient, _ in server.messages] == ["a@example.org"]
