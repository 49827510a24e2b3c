"""A mail server on loopback that insists on the order of commands and on signing in."""

import base64
import email.policy
import threading
from contextlib import contextmanager
from socketserver import StreamRequestHandler, ThreadingTCPServer

USERNAME, PASSWORD = "hub", "mail password"


class Conversation(StreamRequestHandler):
    def handle(self):
        self.signed_in, self.recipients = False, None
        self.say("220 ready")
        while line := self.rfile.readline().decode().strip():
            verb, _, rest = line.partition(" ")
            self.say(getattr(self, f"on_{verb.lower()}", lambda _: "502 not implemented")(rest))

    def say(self, reply):
        self.wfile.write(f"{reply}\r\n".encode())

    def on_ehlo(self, _):
        return f"250-hello\r\n250 AUTH {self.server.mechanism}"

    def answer_to(self, prompt):
        self.say(f"334 {base64.b64encode(prompt).decode()}")
        return base64.b64decode(self.rfile.readline()).decode()

    def on_auth(self, rest):
        if rest == "LOGIN":
            given = f"\0{self.answer_to(b'Username:')}\0{self.answer_to(b'Password:')}"
        else:
            given = base64.b64decode(rest.split()[1]).decode()
        self.signed_in = given == f"\0{USERNAME}\0{self.server.password}"
        return "235 welcome" if self.signed_in else "535 wrong password"

    def on_mail(self, _):
        self.recipients = [] if self.signed_in else None
        return "250 ok" if self.signed_in else "530 sign in first"

    def on_rcpt(self, rest):
        if self.recipients is None or self.server.busy:
            return "451 try again later" if self.server.busy else "503 MAIL first"
        self.recipients.append(rest.partition("<")[2].partition(">")[0])
        return "250 ok"

    def on_data(self, _):
        if not self.recipients:
            return "503 RCPT first"
        self.say("354 go on")
        content = b"".join(line.removeprefix(b".") for line in iter(self.rfile.readline, b".\r\n"))
        message = email.message_from_bytes(content, policy=email.policy.default)
        self.server.messages += [(recipient, message) for recipient in self.recipients]
        return "250 queued"

    def on_rset(self, _):
        self.recipients = None
        return "250 ok"

    def on_quit(self, _):
        return "221 bye"


class MailServer(ThreadingTCPServer):
    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Conversation)
        self.messages, self.busy = [], False
        self.password, self.mechanism = PASSWORD, "PLAIN"
        self.settings = {
            "smtp_host": "127.0.0.1",
            "smtp_port": self.server_address[1],
            "smtp_security": "none",
            "smtp_username": USERNAME,
            "smtp_password": PASSWORD,
        }

    def to(self, person):
        return [message for recipient, message in self.messages if recipient == person.email]


@contextmanager
def serve():
    with MailServer() as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
