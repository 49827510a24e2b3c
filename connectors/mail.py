"""Sending plain-text e-mail through a site's own mail server."""

import base64
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Literal, NamedTuple

from connectors.errors import FormatError, RemoteError, RemoteUnavailable

if TYPE_CHECKING:
    import smtplib
    from email.message import EmailMessage

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_TIMEOUT_SECONDS = 30
_CHALLENGE, _SIGNED_IN = 334, 235


class Mail(NamedTuple):
    # The same on a retry, so that the recipient's program can drop a duplicate.
    key: str
    date: datetime
    sender_name: str
    sender: str
    recipient: str
    subject: str
    text: str


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int | None = None
    security: Literal["starttls", "tls", "none"] = "starttls"
    username: str | None = None
    password: str | None = field(default=None, repr=False)

    def send(self, mail: Mail) -> None:
        import smtplib

        message = _message(mail)
        try:
            with self._connect() as connection:
                self._secure(connection)
                connection.send_message(message, mail.sender, [mail.recipient])
        except smtplib.SMTPRecipientsRefused as error:
            raise _refusal(*error.recipients[mail.recipient]) from error
        except smtplib.SMTPResponseException as error:
            raise _refusal(error.smtp_code, error.smtp_error) from error
        except (smtplib.SMTPNotSupportedError, UnicodeError) as error:
            raise RemoteError(f"The mail server cannot take this message: {error}") from error
        except OSError as error:
            raise RemoteUnavailable(f"The mail server {self.host} cannot be reached: {error}") from error

    def _connect(self) -> "smtplib.SMTP":
        import smtplib
        import ssl

        port = self.port or _PORTS[self.security]
        if self.security == "tls":
            return smtplib.SMTP_SSL(self.host, port, timeout=_TIMEOUT_SECONDS, context=ssl.create_default_context())
        return smtplib.SMTP(self.host, port, timeout=_TIMEOUT_SECONDS)

    def _secure(self, connection: "smtplib.SMTP") -> None:
        import ssl

        if self.security == "starttls":
            connection.starttls(context=ssl.create_default_context())
        if self.username and self.password:
            _sign_in(connection, self.username, self.password)


def _sign_in(connection: "smtplib.SMTP", username: str, password: str) -> None:
    """smtplib sends only ASCII, though PLAIN is defined in UTF-8 (RFC 4616) and servers read LOGIN so too."""
    import smtplib

    if (username + password).isascii():
        connection.login(username, password)
        return
    connection.ehlo_or_helo_if_needed()
    offered = connection.esmtp_features.get("auth", "").upper().split()
    if "PLAIN" in offered:
        code, reply = connection.docmd("AUTH", "PLAIN " + _base64(f"\0{username}\0{password}"))
    elif "LOGIN" in offered:
        code, reply = connection.docmd("AUTH", "LOGIN")
        for answer in (username, password):
            code, reply = connection.docmd(_base64(answer)) if code == _CHALLENGE else (code, reply)
    else:
        raise RemoteError("The mail server offers neither PLAIN nor LOGIN, which a login outside ASCII needs.")
    if code != _SIGNED_IN:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _base64(text: str) -> str:
    return base64.b64encode(text.encode()).decode()


def _message(mail: Mail) -> "EmailMessage":
    from email.errors import MessageError
    from email.headerregistry import Address
    from email.message import EmailMessage

    message = EmailMessage()
    try:
        message["From"] = Address(" ".join(mail.sender_name.split()), addr_spec=mail.sender)
        message["To"] = Address(addr_spec=mail.recipient)
    except (ValueError, IndexError, MessageError) as error:
        raise FormatError(f"Mail cannot be addressed from {mail.sender} to {mail.recipient}: {error}") from error
    # "=?" would start an encoded word, which can spell a line break.
    message["Subject"] = " ".join(mail.subject.split()).replace("=?", "= ?")
    message["Date"] = mail.date
    message["Message-ID"] = f"<{mail.key}@{mail.sender.rpartition('@')[2]}>"
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(mail.text, cte="quoted-printable")
    return message


def _refusal(code: int, reason: bytes | str) -> RemoteError:
    words = reason.decode(errors="replace") if isinstance(reason, bytes) else reason
    return (RemoteError if code >= 500 else RemoteUnavailable)(f"The mail server answered {code} {words}")
