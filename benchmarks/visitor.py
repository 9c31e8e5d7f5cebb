"""As much of a browser as timing a page needs: cookies, the CSRF token and compression."""

import gzip
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage
from http.cookies import SimpleCookie
from urllib.parse import urlencode, urlsplit


@dataclass(frozen=True)
class Answer:
    status: int
    headers: HTTPMessage
    body: bytes

    @property
    def text(self) -> str:
        return (gzip.decompress(self.body) if self.headers["Content-Encoding"] == "gzip" else self.body).decode()


class Visitor:
    """It follows no redirect, and opens a connection for each request, as a reverse proxy does."""

    def __init__(self, url: str, session: str = "", headers: dict[str, str] | None = None) -> None:
        self._server = urlsplit(url).netloc
        self._headers = {"Accept-Encoding": "gzip", **(headers or {})}
        self.cookies = SimpleCookie({"sessionid": session} if session else {})

    def get(self, path: str, headers: dict[str, str] | None = None) -> Answer:
        return self._ask("GET", path, None, headers or {})

    def post(self, path: str, **fields: str) -> Answer:
        """Call `get` first, for the token."""
        headers = {"Content-Type": "application/x-www-form-urlencoded", "X-CSRFToken": self.cookies["csrftoken"].value}
        return self._ask("POST", path, urlencode(fields), headers)

    def _ask(self, method: str, path: str, body: str | None, headers: dict[str, str]) -> Answer:
        cookies = "; ".join(f"{name}={cookie.coded_value}" for name, cookie in self.cookies.items() if cookie.value)
        with closing(HTTPConnection(self._server, timeout=120)) as connection:
            connection.request(method, path, body, {"Cookie": cookies, **self._headers, **headers})
            response = connection.getresponse()
            for cookie in response.headers.get_all("Set-Cookie", []):
                self.cookies.load(cookie)
            return Answer(response.status, response.headers, response.read())
