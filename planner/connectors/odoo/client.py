"""Calls to Odoo's JSON-2 API: only to an allowed address, with no redirect, and each within a time limit."""

import json
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from http import HTTPStatus
from typing import Any

import requests
from django.conf import settings
from django.utils.translation import gettext_noop as _

from planner.connectors.keys import decrypted
from planner.connectors.models import Connector
from planner.environment import origin_of
from solvers.formats.errors import InputError
from solvers.formats.text import Message, printable

Row = dict[str, Any]
Domain = Sequence[object]

CALL_SECONDS = 120
PAGE_ROWS = 5000
_LARGEST_ANSWER = 100 * 2**20
_LONGEST_REASON = 500
# A broken rule of the business, a missing right or a record that is gone. Anything else may pass by itself.
_REFUSALS = ("UserError", "ValidationError", "AccessError", "MissingError", "RedirectWarning")
NOT_ALLOWED = _("The administrator has not allowed this address.")


class Refused(InputError):
    """Odoo has understood the call, and will not carry it out."""


class Client:
    def __init__(self, connector: Connector, cancelled: Callable[[], bool] = lambda: False) -> None:
        self.address = connector.settings["address"]
        if origin_of(self.address) not in settings.CONNECTOR_HOSTS:
            raise InputError(NOT_ALLOWED)
        self.context: dict[str, Any] = {"tz": "UTC"}
        self._cancelled = cancelled
        self._key = decrypted(connector.encrypted_key)
        self._session = requests.Session()
        self._session.auth = self._signed
        if database := connector.settings.get("database"):
            self._session.headers["X-Odoo-Database"] = database

    def call(self, model: str, method: str, **arguments: Any) -> Any:
        if self._cancelled():
            raise InputError(_("It was cancelled."))
        status, content = self._within_time(f"{self.address}/json/2/{model}/{method}", arguments)
        if status == HTTPStatus.UNAUTHORIZED:
            raise InputError(_("Odoo does not accept the key. It may have expired; make a new one and enter it."))
        if HTTPStatus.MULTIPLE_CHOICES <= status < HTTPStatus.BAD_REQUEST:
            raise InputError(_("The address leads on to another, which is not followed. Enter Odoo's own address."))
        try:
            answer = json.loads(content)
        except ValueError:
            template = _(
                "The answer (status {status}) is a page, not one of Odoo 19's API. "
                "Check the address and the database, or try later."
            )
            raise InputError(Message(template, status=status)) from None
        if status != HTTPStatus.OK:
            raise self._error(model, answer if isinstance(answer, dict) else {})
        return answer

    def each(self, model: str, domain: Domain, fields: Sequence[str], **context: Any) -> Iterator[Row]:
        """The records by rising id, a page at a time. A related record is its bare id, or False."""
        last = 0
        while True:
            rest = [*domain, ("id", ">", last)]
            page = self.call(
                model, "search_read", domain=rest, fields=fields, order="id", limit=PAGE_ROWS, load="", context=context
            )
            yield from page
            if len(page) < PAGE_ROWS:
                return
            last = page[-1]["id"]

    def rows(self, model: str, domain: Domain, fields: Sequence[str]) -> list[Row]:
        return list(self.each(model, domain, fields))

    def by_id(self, model: str, fields: Sequence[str], ids: set[int] | None = None) -> dict[int, Row]:
        """Archived records too, since others may still refer to them."""
        domain = [] if ids is None else [("id", "in", sorted(filter(None, ids)))]
        return {row["id"]: row for row in self.each(model, domain, fields, active_test=False)}

    def _signed(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"bearer {self._key}"
        return request

    def _within_time(self, address: str, arguments: dict[str, Any]) -> tuple[int, bytes]:
        """In a thread, because a socket's time-out covers neither a name lookup nor an answer that trickles."""
        body = arguments | {"context": self.context | arguments.get("context", {})}
        answer: Future[tuple[int, bytes]] = Future()

        def ask() -> None:
            try:
                answer.set_result(self._post(address, body))
            except Exception as error:
                answer.set_exception(error)

        threading.Thread(target=ask, name="odoo", daemon=True).start()
        try:
            return answer.result(CALL_SECONDS)
        except (TimeoutError, requests.Timeout):
            raise InputError(Message(_("Odoo gave no answer within {seconds} s."), seconds=CALL_SECONDS)) from None
        except requests.exceptions.SSLError:
            raise InputError(_("Odoo's certificate could not be verified.")) from None
        except requests.RequestException:
            raise InputError(Message(_("Odoo cannot be reached at {address}."), address=self.address)) from None

    def _post(self, address: str, body: dict[str, Any]) -> tuple[int, bytes]:
        content = bytearray()
        with self._session.post(address, json=body, timeout=CALL_SECONDS, allow_redirects=False, stream=True) as answer:
            for chunk in answer.iter_content(2**16):
                content += chunk
                if len(content) > _LARGEST_ANSWER:
                    raise InputError(_("Odoo's answer is too large."))
            return answer.status_code, bytes(content)

    def _error(self, model: str, answer: Row) -> InputError:
        words = " ".join(str(answer.get("message", "")).replace(self._key, "…").split())
        reason = printable(words)[:_LONGEST_REASON]
        if str(answer.get("name")).endswith(_REFUSALS):
            return Refused(Message(_("Odoo refuses ({model}): {reason}"), model=model, reason=reason))
        template = _("Odoo reports an error ({model}): {reason} It needs Manufacturing, Inventory and Purchase.")
        if str(answer.get("name")).endswith("NotFound"):
            return InputError(Message(template, model=model, reason=f"{reason.rstrip('.')}."))
        return InputError(Message(_("Odoo reports an error ({model}): {reason}"), model=model, reason=reason))
