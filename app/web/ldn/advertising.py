"""Whoever knows the hub's id finds its inbox."""

from app.store.hub import Hub
from app.web.asgi import App, Message, Receive, Scope, Send
from connectors.rdf import LDP


def intercept(hub: Hub, rest: App) -> App:
    link = (b"link", f'<{hub.url("/inbox/")}>; rel="{LDP.inbox.value}"'.encode())

    async def application(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["path"] != "/":
            return await rest(scope, receive, send)

        async def send_with_link(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), link]
            await send(message)

        return await rest(scope, receive, send_with_link)

    return application
