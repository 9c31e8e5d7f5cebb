"""`make odoo`: the connector against a real Odoo. `ARGS=record` renews the answers that the tests replay."""

import argparse
import os
import tempfile

from benchmarks.odoo.server import Odoo
from benchmarks.servers import Postgres, running
from planner.hosting.startup import migrate, start_django


def play(part: str, odoo: Odoo) -> None:
    from django.conf import settings

    from benchmarks.odoo import mondays, story

    settings.CONNECTOR_HOSTS = [odoo.url]
    if part == "record":
        story.record(odoo.url, odoo.key, odoo.weak_key)
    elif part == "demo":
        mondays.plan_demo(odoo)
    else:
        mondays.play_mondays(odoo)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["mondays", "demo", "record"], help="default: mondays, then demo")
    chosen = parser.parse_args().part
    with tempfile.TemporaryDirectory() as folder, running(Postgres()) as postgres:
        for name in ("DATABASE_URL", "REDIS_URL", "LOTWISE_MAIL_URL"):
            os.environ.pop(name, None)
        start_django(folder)
        migrate()
        for part in [chosen] if chosen else ["mondays", "demo"]:
            with running(Odoo(postgres, demo=part == "demo")) as odoo:
                play(part, odoo)


main()
