"""Unpacks Debian's `odoo-19` into `.tools/odoo`, with a Python environment of its own."""

import re
import subprocess
import venv
from pathlib import Path

from benchmarks.servers import ROOT

FOLDER = ROOT / ".tools" / "odoo"
PYTHON = FOLDER / "python" / "bin" / "python"
PACKAGES = FOLDER / "unpacked" / "usr" / "lib" / "python3" / "dist-packages"
_KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
# Odoo's own list names libraries that must be compiled, and no versions.
_LIBRARIES = """asn1crypto babel beautifulsoup4 cbor2 chardet cryptography<44 docutils freezegun geoip2 gevent idna
jinja2 libsass lxml<6 lxml_html_clean markupsafe num2words openpyxl passlib pillow polib psutil psycopg2-binary
pyopenssl<25 pypdf<6 pyserial python-dateutil python-stdnum pytz qrcode reportlab requests rjsmin urllib3 vobject
werkzeug<3.1 xlrd xlsxwriter xlwt zeep"""


def install() -> None:
    if (FOLDER / "installed").exists():
        return
    _unpack()
    venv.create(PYTHON.parents[1], with_pip=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", *_LIBRARIES.split()], check=True)
    (FOLDER / "installed").touch()


def _unpack() -> None:
    """Only the unstable suite has the package, so apt gets a sources list and a state of its own."""
    state = FOLDER / "apt"
    for name in ("lists/partial", "cache/archives/partial"):
        (state / name).mkdir(parents=True, exist_ok=True)
    (state / "status").touch()
    (state / "sources.list").write_text(f"deb [signed-by={_KEYRING}] {_mirror()} unstable main\n")
    places = {
        "Etc::SourceList": state / "sources.list",
        "Etc::SourceParts": "-",
        "State::Lists": state / "lists",
        "State::Status": state / "status",
        "Cache": state / "cache",
    }
    apt = ["apt-get", "-qq", *(f"-oDir::{name}={place}" for name, place in places.items())]
    subprocess.run([*apt, "update"], check=True)
    subprocess.run([*apt, "download", "odoo-19"], check=True, cwd=state)
    package = next(state.glob("odoo-19_*.deb"))
    subprocess.run(["dpkg-deb", "--extract", package, FOLDER / "unpacked"], check=True)
    package.unlink()


def _mirror() -> str:
    """The Debian mirror that this machine uses."""
    for file in sorted(Path("/etc/apt").rglob("*")):
        if file.suffix in (".list", ".sources") and (
            found := re.search(r"^(?:deb|URIs:) .*?(\S+/debian)/?\s", file.read_text(), re.MULTILINE)
        ):
            return found[1]
    raise SystemExit("This needs a Debian machine: no Debian mirror is named under /etc/apt.")


if __name__ == "__main__":
    install()
