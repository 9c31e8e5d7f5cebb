"""Times a large forecast through the upload pages of `lotwise serve`, and how long a bystander's pages wait for it."""

import argparse
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.servers import Installation, running, wait_for
from benchmarks.visitor import Visitor
from planner.sheets.values.dates import monday_of, period_labels
from planner.sheets.writing import Table, to_csv, to_xlsx

TARGET_SECONDS = 15
TARGET_WAIT_SECONDS = 1
_UPLOAD = "/sheets/any/upload/"
_BYSTANDERS_PAUSE = 0.2


def files(products: int, weeks: int) -> tuple[dict[str, bytes], float]:
    """The same demand in three forms, and its total."""
    demand = np.random.default_rng(1).integers(0, 2000, (products, weeks))
    labels = period_labels(monday_of(date.today()), weeks)
    rows = demand.tolist()
    across = Table("Forecast", ["SKU", *labels], [[f"P{index:05d}", *row] for index, row in enumerate(rows)])
    entries = ([sku, week, units] for sku, *row in across.rows for week, units in zip(labels, row, strict=True))
    long = Table("Forecast", ["SKU", "Week", "Quantity"], entries)
    return {"across.csv": to_csv(across), "across.xlsx": to_xlsx([across]), "long.csv": to_csv(long)}, demand.sum()


def _sign_in(name: str) -> str:
    from django.test import Client

    from planner.accounts.models import User

    client = Client()
    client.force_login(User.objects.create_user(name))
    return str(client.session.session_key)


def _stored_total(name: str) -> float:
    """Of the forecast by this author, provided that the activity log has its entry."""
    from planner.activity.models import Entry
    from planner.demand.models import ForecastRow

    plants = Entry.objects.filter(author__username=name, through=name).values("plant")
    return sum(sum(row.mean) for row in ForecastRow.objects.filter(forecast__plant__in=plants))


def _import(visitor: Visitor, name: str, content: bytes) -> tuple[float, float]:
    """Seconds until the preview, and in all."""
    visitor.get(_UPLOAD)
    began = time.perf_counter()
    path, preview = visitor.arrive(visitor.upload(_UPLOAD, {name: content}))
    previewed = time.perf_counter()
    visitor.arrive(visitor.post(path, **preview.hidden_fields, save=""))
    return previewed - began, time.perf_counter() - began


def _stand_by(visitor: Visitor, over: threading.Event) -> float:
    """Someone in another plant opens a form and sends it, which writes, again and again. Returns their longest wait."""
    longest = 0.0
    while True:
        began = time.perf_counter()
        form = visitor.get(_UPLOAD)
        opened = time.perf_counter()
        sent = visitor.upload(_UPLOAD, {"small.csv": b"SKU,Stock\nA,1\n"}, **form.hidden_fields)
        if sent.status != 302:
            raise RuntimeError(f"the bystander's form was answered with {sent.status}")
        longest = max(longest, opened - began, time.perf_counter() - opened)
        if over.wait(_BYSTANDERS_PAUSE):
            return longest


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--products", type=int, default=10_000)
    parser.add_argument("--weeks", type=int, default=104)
    options = parser.parse_args()
    contents, total = files(options.products, options.weeks)
    met = True
    print(f"{'file':12} {'MB':>5} {'preview s':>10} {'stored s':>9} {'longest wait s':>15}  total")
    with tempfile.TemporaryDirectory() as folder, running(Installation(Path(folder))) as portal:
        portal.serve()
        wait_for(lambda: "worker ready" in portal.log, "the worker", 600)
        bystander = Visitor(portal.url, portal.call(_sign_in, "bystander"))
        # A web process's first pages load its code.
        for _page in range(10):
            bystander.get(_UPLOAD)
        for name, content in contents.items():
            visitor = Visitor(portal.url, portal.call(_sign_in, name), {"Accept": "text/html"})
            over = threading.Event()
            with ThreadPoolExecutor(1) as thread:
                standing_by = thread.submit(_stand_by, bystander, over)
                try:
                    preview, seconds = _import(visitor, name, content)
                finally:
                    over.set()
            wait = standing_by.result()
            stored = portal.call(_stored_total, name)
            verdict = "right" if stored == total else f"{stored:,.0f} instead of {total:,.0f}"
            print(f"{name:12} {len(content) / 2**20:5.1f} {preview:10.1f} {seconds:9.1f} {wait:15.2f}  {verdict}")
            met &= stored == total and seconds < TARGET_SECONDS and wait < TARGET_WAIT_SECONDS
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
