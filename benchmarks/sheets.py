"""Times a large forecast through the upload pages: the upload, its preview, and saving it."""

import argparse
import re
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.servers import Installation, running
from planner.sheets.values.dates import monday_of, period_labels
from planner.sheets.writing import Table, to_csv, to_xlsx

TARGET_SECONDS = 15


def files(products: int, weeks: int) -> tuple[dict[str, bytes], float]:
    """The same demand in three forms, and its total."""
    demand = np.random.default_rng(1).integers(0, 2000, (products, weeks))
    labels, rows = period_labels(monday_of(date.today()), weeks), demand.tolist()
    across = Table("Forecast", ["SKU", *labels], [[f"P{index:05d}", *row] for index, row in enumerate(rows)])
    entries = ([sku, week, units] for sku, *row in across.rows for week, units in zip(labels, row, strict=True))
    long = Table("Forecast", ["SKU", "Week", "Quantity"], entries)
    return {"across.csv": to_csv(across), "across.xlsx": to_xlsx([across]), "long.csv": to_csv(long)}, demand.sum()


def _set_up() -> None:
    from django.core.management import call_command
    from django.urls import reverse

    call_command("migrate", verbosity=0)
    reverse("home:index")


def _import(name: str, content: bytes) -> tuple[float, float, float, float]:
    """Seconds until the preview, seconds in all, processor seconds in all, and the total that was stored."""
    from django.core.files.uploadedfile import SimpleUploadedFile
    from django.test import Client
    from django.urls import reverse

    from planner.accounts.models import User
    from planner.demand.models import ForecastRow
    from planner.plants.members import plant_of

    client, user = Client(SERVER_NAME="localhost"), User.objects.create_user(name)
    client.force_login(user)
    began, processor = time.perf_counter(), time.process_time()
    url = client.post(reverse("uploads:new", args=["any"]), {"file": SimpleUploadedFile(name, content)})["Location"]
    shown = re.findall('name="shown" value="(.*?)"', client.get(url).content.decode())
    previewed = time.perf_counter()
    client.post(url, {"shown": shown, "save": ""})
    times = previewed - began, time.perf_counter() - began, time.process_time() - processor
    return *times, sum(sum(row.mean) for row in ForecastRow.objects.filter(forecast__plant=plant_of(user)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--products", type=int, default=10_000)
    parser.add_argument("--weeks", type=int, default=104)
    options = parser.parse_args()
    contents, total = files(options.products, options.weeks)
    met = True
    print(f"{'file':12} {'MB':>5} {'preview s':>10} {'stored s':>9} {'CPU s':>6}  total")
    with tempfile.TemporaryDirectory() as folder, running(Installation(Path(folder))) as installation:
        installation.call(_set_up)
        for name, content in contents.items():
            preview, seconds, processor, stored = installation.call(_import, name, content)
            verdict = "right" if stored == total else f"{stored:,.0f} instead of {total:,.0f}"
            print(f"{name:12} {len(content) / 2**20:5.1f} {preview:10.1f} {seconds:9.1f} {processor:6.1f}  {verdict}")
            met &= stored == total and seconds < TARGET_SECONDS
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
