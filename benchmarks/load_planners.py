"""The load benchmark's planners. Those of a plant share Monday's routine, and read its pages in between."""

import html
import random
import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from http.client import HTTPException

from benchmarks.visitor import Answer, Visitor

LATER_PART = "part loaded later"
_LOADS_ITSELF = re.compile(r'hx-get="([^"]+)" hx-trigger="load"')
_HTMX = {"HX-Request": "true"}
_PAGES = {
    "Monday": "/",
    "weekly table": "/monday/table/",
    "what changed": "/monday/changes/",
    "lists for the lines": "/monday/lists/",
    "schedule": "/schedule/",
    "buying": "/facts/buying/",
    "connector": "/connectors/",
    "stock counts": "/facts/stock/",
    "customer orders": "/facts/orders/",
}
# The chance that a planner's next page is the plant's next step. A round then takes about a minute.
_STEP_CHANCE = 0.1
_IS_PLANNING = 'hx-get="/monday/progress/"'
_HAS_PROPOSAL = 'name="only_in_force"'


class NoAnswerError(Exception):
    """The planner saw an error page, or none."""


@dataclass(frozen=True)
class Sample:
    """One request, on the monotonic clock. `error` is empty if all was well."""

    kind: str
    started: float
    seconds: float
    error: str


class Routine:
    """One plant's rounds: drop the files, plan the week, put the plan in force and release it.

    A step goes by what Monday's page shows, so one that met an error is simply tried again. The first round brings
    all four files, and each later one a corrected stock count.
    """

    def __init__(self, files: dict[str, bytes]) -> None:
        self.rounds = 0
        self.is_ending = False
        self.turn = threading.Lock()
        self._files = files
        self._is_dropped = False
        self._has_proposal = False

    @property
    def has_ended(self) -> bool:
        return self.is_ending and self.rounds > 0 and not self._is_dropped and not self.turn.locked()

    def step(self, planner: "Planner") -> None:
        if self.is_ending and self.rounds > 0 and not self._is_dropped:
            return
        page = planner.open("Monday", "/")
        fields = page.hidden_fields
        token = {"csrfmiddlewaretoken": fields["csrfmiddlewaretoken"]}
        visitor = planner.visitor
        if not self._is_dropped:
            files = self._recounted() if self.rounds else self._files
            self._insist(planner, "drop the files", partial(visitor.upload, "/sheets/uploads/drop/", files, next="/"))
            self._is_dropped = True
        elif conflicts := re.findall(r'<select name="(order [^"]+)"', page.text):
            choices = dict.fromkeys(conflicts, "follow") | token
            planner.send("settle orders", partial(visitor.post, "/monday/choose/", plan=fields["plan"], **choices))
        elif _HAS_PROPOSAL in page.text:
            self._has_proposal = True
            planner.send("release", partial(visitor.post, "/monday/release/", plan=fields["plan"], **token))
        elif self._has_proposal:
            self.rounds += 1
            self._is_dropped = self._has_proposal = False
        elif _IS_PLANNING not in page.text:
            planner.send("plan the week", partial(visitor.post, "/monday/plan/", **token))

    def _insist(self, planner: "Planner", kind: str, request: Callable[[], Answer]) -> None:
        """Monday's page does not tell whether a recount was stored, so it is sent until the portal confirms it."""
        while not planner.leaving.is_set():
            with suppress(NoAnswerError):
                planner.send(kind, request)
                return
            planner.leaving.wait(1)

    def _recounted(self) -> dict[str, bytes]:
        header, first, *others = self._files["stock.csv"].splitlines()
        sku, units, day = first.split(b",")
        corrected = b"%s,%d,%s" % (sku, float(units) + self.rounds, day)
        return {"stock.csv": b"\n".join([header, corrected, *others])}


class Planner(threading.Thread):
    def __init__(self, url: str, session: str, routine: Routine, pause: float, seed: int) -> None:
        super().__init__(daemon=True)
        self.visitor = Visitor(url, session, {"Accept": "text/html"})
        self.leaving = threading.Event()
        self.samples: list[Sample] = []
        self._routine = routine
        self._pause = pause
        self._random = random.Random(seed)

    def run(self) -> None:
        self.leaving.wait(self._random.uniform(0, self._pause))
        while not self.leaving.is_set():
            with suppress(NoAnswerError):
                self._next_page()
            self.leaving.wait(self._pause * self._random.uniform(0.5, 1.5))

    def _next_page(self) -> None:
        routine = self._routine
        takes_step = self._random.random() < _STEP_CHANCE or (routine.is_ending and not routine.has_ended)
        if takes_step and routine.turn.acquire(blocking=False):
            try:
                routine.step(self)
            finally:
                routine.turn.release()
        else:
            self.open(*self._random.choice(list(_PAGES.items())))

    def open(self, kind: str, path: str) -> Answer:
        page = self._timed(kind, partial(self.visitor.get, path), 200)
        for part in _LOADS_ITSELF.findall(page.text):
            self._timed(LATER_PART, partial(self.visitor.get, html.unescape(part), _HTMX), 200)
        return page

    def send(self, kind: str, request: Callable[[], Answer]) -> None:
        """Send a form, and open the page that it leads to."""
        self.open("Monday", self._timed(kind, request, 302).headers["Location"].partition("#")[0])

    def _timed(self, kind: str, request: Callable[[], Answer], expected: int) -> Answer:
        started = time.monotonic()
        try:
            answer = request()
            error = "" if answer.status == expected else f"{kind} answered {answer.status}"
        except (OSError, HTTPException) as failure:
            error = f"{kind}: {failure!r}"
        self.samples.append(Sample(kind, started, time.monotonic() - started, error))
        if error:
            raise NoAnswerError
        return answer
