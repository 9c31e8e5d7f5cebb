"""Odoo on its own PostgreSQL, with its cron off. It starts only where loopback is all the network that there is."""

import os
import socket
import subprocess
from pathlib import Path

from benchmarks.odoo.install import FOLDER, PACKAGES, PYTHON
from benchmarks.servers import Postgres, direct, free_port, stop, wait_for

MODULES = "mrp,sale_stock,purchase_stock,product_expiry,rpc"
_NEW_KEYS = """
administrator = env.ref("base.user_admin")
administrator.group_ids |= env.ref("mrp.group_mrp_routings")
clerk = env["res.users"].create({"name": "Clerk", "login": "clerk", "group_ids": env.ref("base.group_user").ids})
for user in (administrator, clerk):
    print(env["res.users.apikeys"].with_user(user).sudo()._generate(None, "Lotwise", None))
env["uom.uom"].search([("active", "=", False)]).active = True
env.cr.commit()
"""


class Odoo:
    """One database: empty, or with Odoo's demo company. Making it takes minutes, so a dump of it is kept."""

    def __init__(self, postgres: Postgres, *, demo: bool = False) -> None:
        if [name for _index, name in socket.if_nameindex()] != ["lo"]:
            raise SystemExit("Odoo calls home by default. Run this in a network namespace, as `make odoo` does.")
        self.database = "demo" if demo else "empty"
        self._postgres = postgres
        self._log = FOLDER / f"{self.database}.log"
        self._log.write_text("")
        self._create(demo)
        self.key, self.weak_key = self.shell(_NEW_KEYS).split()[-2:]
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        command = [*self._command("server"), "--http-interface=127.0.0.1", f"--http-port={port}"]
        self.process = subprocess.Popen(command, env=self._environment())
        wait_for(lambda: direct.open(f"{self.url}/web/health", timeout=120).read(), "Odoo", 300)

    def shell(self, program: str) -> str:
        """Run Python inside Odoo, and return what it prints."""
        return subprocess.check_output(self._command("shell"), input=program, text=True, env=self._environment())

    def stop(self) -> None:
        stop(self.process)

    def _create(self, demo: bool) -> None:
        dump = FOLDER / f"{self.database}.dump"
        if dump.exists():
            restore = ["pg_restore", "--create", "--dbname", self._postgres.url("postgres")]
            subprocess.run([*restore, dump], check=True)
            return
        options = ["--init", MODULES, "--stop-after-init", "--no-http", *(["--with-demo"] if demo else [])]
        subprocess.run([*self._command("server"), *options], check=True, env=self._environment())
        subprocess.run(["pg_dump", "-Fc", "--file", dump, self._postgres.url(self.database)], check=True)

    def _command(self, action: str) -> list[str | Path]:
        return [
            *(PYTHON, "-m", "odoo", action),
            f"--addons-path={PACKAGES / 'odoo' / 'addons'},{PACKAGES / 'addons'}",
            f"--data-dir={FOLDER / 'data'}",
            f"--database={self.database}",
            f"--db_port={self._postgres.port}",
            f"--logfile={self._log}",
            *("--db_host=127.0.0.1", "--db_user=lotwise", "--max-cron-threads=0", "--limit-time-real=0"),
        ]

    def _environment(self) -> dict[str, str]:
        return {"PATH": os.environ["PATH"], "PYTHONPATH": str(PACKAGES), "HOME": str(FOLDER), "LANG": "C.UTF-8"}
