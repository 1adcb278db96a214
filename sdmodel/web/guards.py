"""Answer only this machine's own page, and only requests of a bounded size."""

from uuid import uuid4

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
MOST_BYTES = 1_000_000

# The digest is that of the empty string: Plotly adds an empty style sheet and then fills it.
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data:; "
    "style-src 'self' 'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "content-security-policy": _POLICY,
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-cache",
}


class Guard:
    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        # By this a page knows that it was built from an earlier server, perhaps of another model.
        self._headers = _HEADERS | {"x-sdmodel-instance": uuid4().hex}
        # Any other name may be another site's, pointed at this machine.
        suffixes = [f":{port}", *([""] if port == 80 else [])]
        self._hosts = [name + suffix for name in (LOOPBACK, "localhost") for suffix in suffixes]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers)
            await send(message)

        refusal = self._refusal(scope["method"], Headers(scope=scope))
        app = JSONResponse({"error": refusal[1]}, refusal[0]) if refusal else self._app
        await app(scope, receive, with_headers)

    def _refusal(self, method: str, headers: Headers) -> tuple[int, str] | None:
        host = headers.get("host", "").lower()
        if host not in self._hosts:
            return 403, f"This server answers only to http://{self._hosts[0]}."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, "This server answers only its own page."
        if method != "POST":
            return None
        # No form can send this type, and another site's script cannot without asking first.
        if headers.get("content-type", "").partition(";")[0] != "application/json":
            return 415, "A request must be JSON."
        length = headers.get("content-length", "")
        if "transfer-encoding" in headers or not length.isdecimal():
            return 411, "A request must state its length."
        if int(length) > MOST_BYTES:
            return 413, f"A request may hold {MOST_BYTES:,} bytes. Set fewer values, or unpin some."
        return None
