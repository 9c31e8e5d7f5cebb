"""The manual's examples run as they are written. Those of the API need a portal, and are in tests/api."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if page.name != "api.md" and blocks(page, language)]


@pytest.fixture
def examples(tmp_path):
    return shutil.copytree(ROOT / "docs/examples", tmp_path / "examples")


@pytest.mark.parametrize("page", pages_with("python"))
def test_python_prints_what_its_comments_say(page, examples, monkeypatch, capsys):
    monkeypatch.chdir(examples)
    code = "\n".join(blocks(page, "python"))
    exec(compile(code, page.name, "exec"), {})
    promised = re.findall(r"^ *print\(.*\)  # (.*)$", code, re.MULTILINE)
    assert promised
    assert capsys.readouterr().out.splitlines() == promised


def squeezed(text):
    """Without padding and running times, which vary."""
    return re.sub(r"[\d.]+ s\b", "", " ".join(text.split()))


@pytest.mark.parametrize("page", pages_with("console"))
def test_commands_succeed_and_print_the_lines_shown(page, examples):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    steps = re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.MULTILINE)
    assert steps
    for command, shown in steps:
        done = subprocess.run(
            ["bash", "-c", command], cwd=examples, env=environment, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == (2 if shown.startswith("lotwise: ") else 0), f"{command}\n{done.stderr}"
        printed = squeezed(done.stdout + done.stderr)
        for part in re.split(r"\n|\.\.\.", shown):
            assert squeezed(part) in printed, command


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)", PAGES[0].read_text()))
    assert listed == {page.name for page in PAGES[1:]}
