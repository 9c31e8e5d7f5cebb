"""As much of a browser as timing a page needs: cookies, the CSRF token and compression."""

import gzip
import re
import time
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage
from http.cookies import SimpleCookie
from urllib.parse import urlencode, urlsplit

_BOUNDARY = "part-of-a-form"
# As often as the page of an errand asks for its progress.
_POLL_SECONDS = 0.7


@dataclass(frozen=True)
class Answer:
    status: int
    headers: HTTPMessage
    body: bytes

    @property
    def text(self) -> str:
        return (gzip.decompress(self.body) if self.headers["Content-Encoding"] == "gzip" else self.body).decode()

    @property
    def hidden_fields(self) -> dict[str, str]:
        return dict(re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', self.text))


class Visitor:
    """It follows no redirect unasked, and opens a connection for each request, as a reverse proxy does."""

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

    def upload(self, path: str, files: dict[str, bytes], **fields: str) -> Answer:
        parts = [(f'name="{name}"', value.encode()) for name, value in fields.items()]
        parts += [(f'name="file"; filename="{name}"', content) for name, content in files.items()]
        body = b"".join(
            f"--{_BOUNDARY}\r\nContent-Disposition: form-data; {head}\r\n\r\n".encode() + content + b"\r\n"
            for head, content in parts
        )
        kind = f"multipart/form-data; boundary={_BOUNDARY}"
        headers = {"Content-Type": kind, "X-CSRFToken": self.cookies["csrftoken"].value}
        return self._ask("POST", path, body + f"--{_BOUNDARY}--\r\n".encode(), headers)

    def arrive(self, answer: Answer) -> tuple[str, Answer]:
        """Follow its redirects and wait for its errands. Returns the last address and its page."""
        path = ""
        while answer.status == 302 or 'hx-get="/errands/' in answer.text:
            if answer.status == 302:
                path = answer.headers["Location"].partition("#")[0]
            else:
                time.sleep(_POLL_SECONDS)
            answer = self.get(path)
        return path, answer

    def _ask(self, method: str, path: str, body: str | bytes | None, headers: dict[str, str]) -> Answer:
        cookies = "; ".join(f"{name}={cookie.coded_value}" for name, cookie in self.cookies.items() if cookie.value)
        with closing(HTTPConnection(self._server, timeout=120)) as connection:
            connection.request(method, path, body, {"Cookie": cookies, **self._headers, **headers})
            response = connection.getresponse()
            for cookie in response.headers.get_all("Set-Cookie", []):
                self.cookies.load(cookie)
            return Answer(response.status, response.headers, response.read())
