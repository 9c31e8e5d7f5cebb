"""Install Lotwise in a clean environment outside the checkout, and use it there.

With no argument it checks a wheel built here; with `git` it checks `pip install` from this repository's last commit.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).resolve().parent.parent
OURS = ("LOTWISE_", "DATABASE_URL", "REDIS_URL", "DJANGO_", "PYTHONPATH")
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith(OURS)}


def require(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"The installed package fails: {what}")
    print(f"ok: {what}", flush=True)


def wheel(folder: Path) -> str:
    """Built from the source archive, so that a file missing from either is noticed."""
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True, stdout=subprocess.DEVNULL)
    return str(next(folder.glob("*.whl")))


def install(source: str, folder: Path) -> Path:
    venv.create(folder, with_pip=True)
    options = ["--quiet", "--disable-pip-version-check", "--constraint", str(ROOT / "requirements.txt")]
    subprocess.run([folder / "bin/python", "-m", "pip", "install", *options, source], check=True)
    require(list(folder.glob("lib/*/site-packages/solvers/py.typed")), "py.typed is shipped")
    return folder / "bin/lotwise"


def check_plan(lotwise: Path, folder: Path) -> None:
    command = [lotwise, "plan", ROOT / "docs/examples/problem.json", "--format", "json"]
    plan = json.loads(subprocess.check_output(command, cwd=folder, env=ENVIRONMENT))
    require(0 < plan["lower_bound"] <= plan["expected_cost"], "lotwise plan proves a plan")


def fetch(url: str) -> str:
    request = Request(url, headers={"Accept-Language": "hu"})
    with build_opener(ProxyHandler({})).open(request, timeout=120) as response:
        return str(response.read().decode())


def check_serve(lotwise: Path, folder: Path) -> None:
    command = [lotwise, "serve", "--port", "0", "--data-dir", folder / "data"]
    with subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as server:
        try:
            link = next((line.split()[-1] for line in server.stdout or () if "one-time link" in line), "")
            require(link, "lotwise serve migrates and prints its one-time link")
            page = fetch(link)
            require("Ugrás a tartalomra" in page, "the link opens a page in Hungarian")
            assets = set(re.findall(r'"(/static/[^"]+)"', page))
            require(len(assets) > 3 and all(fetch(urljoin(link, path)) for path in assets), "static files are served")
        finally:
            server.terminate()
    require(server.returncode == 0, "SIGTERM stops it cleanly")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = f"git+{ROOT.as_uri()}" if sys.argv[1:] == ["git"] else wheel(folder / "dist")
        lotwise = install(source, folder / "environment")
        check_plan(lotwise, folder)
        check_serve(lotwise, folder)


if __name__ == "__main__":
    main()
