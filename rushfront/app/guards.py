"""What keeps other sites, and other users of this computer, away from the page."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from core.errors import InputError

HOST = "127.0.0.1"
_HOST_NAMES = (HOST, "localhost")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class TooLargeError(InputError):
    """A request's body is past its limit."""


class Guard:
    """Lets a request through only if it has the token, and comes from the page itself.

    The token is the first part of every path. A cookie would also be sent to any other port of this computer.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app = app
        self._token = token.encode()
        self._hosts = {f"{name}:{port}" for name in _HOST_NAMES}
        if port == 80:  # Browsers leave this port out.
            self._hosts.update(_HOST_NAMES)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        objection = self._objection(scope)
        app = self._app if objection is None else PlainTextResponse(objection, 403)
        await app(scope, receive, send_with_headers)

    def _objection(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        # A site can point its own name at this computer. The browser then still sends that name.
        host = headers.get("host")
        if host not in self._hosts:
            return "This page only answers at the address that rushfront app printed."
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return "This page does not answer other sites."
        first_part = scope["path"].removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(first_part.encode(errors="replace"), self._token):
            return "Open the whole address that rushfront app printed. It is new at each launch."
        return None


async def read_body(request: Request, limit: int, what: str) -> bytes:
    """Return a request's body. One that is too large is refused by its stated length, or else as soon as it shows."""
    refusal = TooLargeError(f"{what} is larger than the limit of {limit >> 20} MB")
    if int(request.headers.get("content-length", 0)) > limit:
        raise refusal
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise refusal
    return bytes(body)
