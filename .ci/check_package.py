"""Install Lotwise in a clean environment outside the checkout, and use it there.

With no argument it checks what the Dockerfile builds, on the tested versions of the dependencies. `lowest` checks a
wheel on the lowest version of each that pyproject.toml allows, and `git` checks `pip install` from the last commit.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
import tomllib
import venv
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from image import Image

ROOT = Path(__file__).resolve().parent.parent
OURS = ("LOTWISE_", "DATABASE_URL", "REDIS_URL", "DJANGO_", "PYTHONPATH")
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith(OURS)}
PASSWORD = "a made-up phrase"
PATIENCE_SECONDS = 600


def require(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"The installed package fails: {what}")
    print(f"ok: {what}", flush=True)


def wheel(folder: Path) -> str:
    """Built from the source archive, so that a file missing from either is noticed."""
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True, stdout=subprocess.DEVNULL)
    return str(next(folder.glob("*.whl")))


def lowest_versions() -> list[str]:
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    return [dependency.split(",<")[0].replace(">=", "==") for dependency in declared]


def install(source: str, versions: list[str], folder: Path) -> Path:
    venv.create(folder, with_pip=True)
    options = ["--quiet", "--disable-pip-version-check", *versions]
    subprocess.run([folder / "bin/python", "-m", "pip", "install", *options, source], check=True)
    require(list(folder.glob("lib/*/site-packages/solvers/py.typed")), "py.typed is shipped")
    return folder / "bin/lotwise"


def check_plan(lotwise: Path, folder: Path, environment: dict[str, str]) -> None:
    command = [lotwise, "plan", ROOT / "docs/examples/problem.json", "--format", "json"]
    plan = json.loads(subprocess.check_output(command, cwd=folder, env=environment))
    require(0 < plan["lower_bound"] <= plan["expected_cost"], "lotwise plan proves a plan")


class Browser:
    """It keeps cookies, follows redirects, and sends the forms of the page that it is on."""

    def __init__(self) -> None:
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())
        self.address = ""
        self.page = ""

    def fetch(self, path: str, language: str = "en") -> str:
        with self._opener.open(Request(urljoin(self.address, path), headers={"Accept-Language": language})) as answer:
            return str(answer.read().decode())

    def go(self, path: str, fields: dict[str, str] | None = None) -> None:
        body = None if fields is None else urlencode(fields).encode()
        with self._opener.open(urljoin(self.address, path), body, timeout=PATIENCE_SECONDS) as answer:
            self.address = answer.url
            self.page = answer.read().decode()

    def send(self, action: str, **fields: str) -> None:
        """An empty `action` is the page's own form."""
        opening = f'<form[^>]* action="{re.escape(action)}"' if action else '<form(?![^>]*action=)[^>]* method="post"'
        form = re.search(f"{opening}.*?</form>", self.page, re.DOTALL)
        if form is None:
            sys.exit(f"The installed package fails: {self.address} has no form for {action!r}")
        hidden = re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', form[0])
        self.go(action, dict(hidden) | fields)

    def reload_until(self, reached: Callable[[], bool], what: str) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not reached() and time.monotonic() < deadline:
            time.sleep(0.5)
            self.go(self.address)
        require(reached(), what)


def check_monday(browser: Browser) -> None:
    browser.send("", username="planner", password1=PASSWORD, password2=PASSWORD)
    browser.send("/example/")
    browser.reload_until(lambda: "/plans/" in browser.address and "EX-101" in browser.page, "the example is planned")
    browser.go("adopt/")
    browser.send("")
    browser.send("/example/news/")
    browser.send("/monday/plan/")
    browser.reload_until(lambda: "Put in force and release" in browser.page, "its next Monday is planned")
    browser.send("/monday/release/")
    require("LW-0" in browser.fetch("/monday/lists/"), "the week's orders are released")


def check_serve(serve: list[str], folder: Path, environment: dict[str, str]) -> None:
    command = [*serve, "--host", "127.0.0.1", "--port", "0"]
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            link = next((line.split()[-1] for line in server.stdout or () if "one-time link" in line), "")
            require(link, "lotwise serve migrates and prints its one-time link")
            browser = Browser()
            browser.go(link)
            page = browser.fetch(link, "hu")
            require("Ugrás a tartalomra" in page, "the link opens a page in Hungarian")
            assets = set(re.findall(r'"(/static/[^"]+)"', page))
            require(len(assets) > 3 and all(map(browser.fetch, assets)), "static files are served")
            check_monday(browser)
        finally:
            server.terminate()
    require(server.returncode == 0, "SIGTERM stops it cleanly")


def check_image(folder: Path) -> None:
    image = Image(ROOT, folder, ENVIRONMENT)
    image.build()
    compiled = Path(image.environment["NUMBA_CACHE_DIR"])
    kernels = set(compiled.rglob("*.nbc"))
    check_plan(image.python / "bin/lotwise", image.working_folder, image.environment)
    check_serve(image.command, image.working_folder, image.environment)
    require(kernels and set(compiled.rglob("*.nbc")) == kernels, "the image brings its kernels compiled")


def check_install(source: str, versions: list[str], folder: Path) -> None:
    lotwise = install(source, versions, folder / "environment")
    check_serve([str(lotwise), "serve"], folder, ENVIRONMENT)
    check_plan(lotwise, folder, ENVIRONMENT)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if sys.argv[1:] == ["lowest"]:
            check_install(wheel(folder / "dist"), lowest_versions(), folder)
        elif sys.argv[1:] == ["git"]:
            check_install(f"git+{ROOT.as_uri()}", ["--constraint", str(ROOT / "requirements.txt")], folder)
        else:
            check_image(folder)


if __name__ == "__main__":
    main()
