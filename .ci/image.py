"""Carries out the Dockerfile's steps without a Docker engine, on just the files that .dockerignore lets through.

A folder stands for the image's root, a new virtual environment for its Python, and the caller for its user.
"""

import getpass
import json
import re
import shlex
import shutil
import subprocess
import venv
from fnmatch import fnmatch
from pathlib import Path


def is_sent(path: Path, rules: list[str]) -> bool:
    """Docker's reading of .dockerignore: the last rule that matches the path, or a folder above it, decides."""
    places = [path, *path.parents[:-1]]
    sent = True
    for rule in rules:
        pattern = rule.removeprefix("!")
        if pattern.startswith("**/"):
            matches = any(place.match(pattern.removeprefix("**/")) for place in places)
        else:
            depth = len(Path(pattern).parts)
            matches = any(len(place.parts) == depth and fnmatch(str(place), pattern) for place in places)
        if matches:
            sent = rule.startswith("!")
    return sent


class Image:
    def __init__(self, checkout: Path, folder: Path, environment: dict[str, str]) -> None:
        self.checkout = checkout
        self.root = folder / "root"
        self.python = folder / "python"
        self.environment = environment | {"PATH": f"{self.python / 'bin'}:{environment['PATH']}"}
        self.working_folder = self.root
        self.command: list[str] = []

    def build(self) -> None:
        self.root.mkdir()
        text = (self.checkout / "Dockerfile").read_text().replace("\\\n", " ")
        for line in text.splitlines():
            if line and not line.startswith("#"):
                self._carry_out(*line.split(maxsplit=1))

    def _carry_out(self, instruction: str, rest: str) -> None:
        match instruction:
            case "FROM":
                venv.create(self.python, with_pip=True)
            case "ENV":
                self.environment |= dict(pair.split("=", 1) for pair in shlex.split(self._rooted(rest)))
            case "COPY":
                source, target = rest.split()
                self._copy(source, Path(self._rooted(target)))
            case "RUN" if rest.startswith("useradd "):
                pass
            case "RUN":
                command = self._rooted(rest).replace("-o lotwise", f"-o {getpass.getuser()}")
                options = {"cwd": self.working_folder, "env": self.environment, "stdout": subprocess.DEVNULL}
                subprocess.run(command, shell=True, check=True, **options)
            case "WORKDIR":
                self.working_folder = Path(self._rooted(rest))
            case "CMD":
                self.command = json.loads(rest)
            case "USER" | "EXPOSE":
                pass
            case _:
                raise NotImplementedError(f"the Dockerfile's {instruction} is not carried out here")

    def _rooted(self, text: str) -> str:
        return re.sub(r"(?<![^\s=])/(?=\w)", f"{self.root}/", text)

    def _copy(self, source: str, folder: Path) -> None:
        rules = (self.checkout / ".dockerignore").read_text().split()
        listed = subprocess.check_output(["git", "ls-files", "-z", source], cwd=self.checkout, text=True)
        files = [Path(name) for name in listed.split("\0") if name and is_sent(Path(name), rules)]
        if not files:
            raise FileNotFoundError(f".dockerignore lets nothing of {source} through")
        for file in files:
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(self.checkout / file, folder / file)
