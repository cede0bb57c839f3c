"""The manual's commands run, and its links lead somewhere."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

from loggerplan.plugin.cli.main import main
from loggerplan.plugin.contract.example import copy_example
from loggerplan.plugin.contract.settings.declare import flag_of
from loggerplan.plugin.contract.study import SETTINGS

ROOT = Path(__file__).resolve().parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def steps_of(page):
    """Each LoggerPlan command, block of Python and study, in the page's order."""
    for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if kind == "sh":
            lines = (shlex.split(line, True) for line in block.replace("\\\n", " ").splitlines())
            yield from ((kind, words[1:]) for words in lines if words[:1] == ["loggerplan"])
        elif kind == "python" or (kind == "json" and '"command"' in block):
            yield kind, block


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if any(steps_of(page))])
def test_the_commands_run(name, tmp_path, monkeypatch, capsys):
    copy_example(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOGGERPLAN_CACHE", str(tmp_path.parent / "manual-cache"))
    names = {}
    for kind, step in steps_of(PAGES[name]):
        if kind == "python":
            exec(step, names)
            continue
        if kind == "json":
            Path("typed.json").write_text(step, "utf-8")
            step = ["run", "typed.json"]
        assert main(step) == 0, capsys.readouterr().err
        if "--out" in step:
            assert Path(step[step.index("--out") + 1]).stat().st_size


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere_and_every_file_is_linked():
    linked = set()
    for page in PAGES.values():
        for path, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text("utf-8")):
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), f"{page.name}: {path}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {path}#{anchor}"
            linked.add(target)
    assert {file for file in ROOT.glob("docs/**/*") if file.is_file()} <= linked


def test_every_flag_named_exists():
    ours = {*map(flag_of, SETTINGS), "--json", "--help", "--workers", "--save-study", "--language"}
    for page in PAGES.values():
        prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)
        code = " ".join(re.findall(r"`([^`]*)`", prose))
        assert {f"--{flag}" for flag in re.findall(r"--(?:no-|(?!no-))(\w[\w-]*)", code)} <= ours, (
            page.name
        )


def test_the_list_of_settings_is_up_to_date():
    written = runpy.run_path(str(ROOT / ".ci" / "update_manual.py"))["settings_page"]()
    assert PAGES["settings.md"].read_text("utf-8") == written, "Run `make manual`."
