"""HTTP without httpx, which has limits and headers of its own and sends a request whole."""

import socket


def connect(hub):
    return socket.create_connection(("127.0.0.1", hub.port), timeout=90)


def head(method, target, *headers):
    return "\r\n".join([f"{method} {target} HTTP/1.1", "Host: hub", *headers, "", ""]).encode()


def as_admin(hub):
    signed = next(hub.admin.auth.auth_flow(hub.admin.build_request("GET", "/")))
    return f"Authorization: {signed.headers['authorization']}"


def status_on(connection):
    """None if it was closed unanswered."""
    answer = connection.recv(65536)
    return int(answer[9:12]) if answer else None


def status_of(hub, request):
    with connect(hub) as connection:
        connection.sendall(request)
        return status_on(connection)
