"""Whoever knows the hub's id finds its inbox, and what that takes. Litestar answers OPTIONS in its own way."""

from app.store.hub import Hub
from app.web.asgi import App, Message, Receive, Scope, Send
from app.web.ldn.problems import container_headers
from connectors.rdf import LDP

# The root, and where it leads a client that follows redirects.
_FRONT_PAGES = ("/", "/datasets", "/fdp")


def intercept(hub: Hub, rest: App) -> App:
    link = (b"link", f'<{hub.url("/inbox/")}>; rel="{LDP.inbox.value}"'.encode())
    options = [(name.lower().encode(), value.encode()) for name, value in container_headers(hub).items()]

    async def application(scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") == "OPTIONS" and scope["path"] in ("/inbox", "/inbox/"):
            await send({"type": "http.response.start", "status": 200, "headers": [*options, (b"content-length", b"0")]})
            return await send({"type": "http.response.body"})
        if scope["type"] != "http" or scope["path"] not in _FRONT_PAGES:
            return await rest(scope, receive, send)

        async def send_with_link(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), link]
            await send(message)

        return await rest(scope, receive, send_with_link)

    return application
