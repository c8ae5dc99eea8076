"""The examples in the README and the manual run, and print what is shown."""

import doctest
import re
import shlex
import shutil
from operator import attrgetter
from pathlib import Path

import pytest

import sgt_exact as sgt
from tests.support import INSTANCES, ROOT, Verbatim

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def pages_with(language):
    chosen = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pages_with("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    text = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner(optionflags=FLAGS).run(examples)
    assert (failed, attempted > 0) == (0, True)


@pages_with("console")
def test_command_examples(page, run):
    shutil.copytree(INSTANCES, "instances")
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, shown = example.partition("\n")
        program, *words = shlex.split(command)
        if program == "cat":  # The page shows a file for later commands to use.
            Path(*words).write_text(shown, "utf-8")
            continue
        ran = run(*map(Verbatim, words))
        printed = re.sub(r"(?m)^\[.*\n", "", ran.err) + ran.out
        assert doctest.OutputChecker().check_output(shown, printed, FLAGS), f"{command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append((path, anchor))
    assert broken == []


def test_the_table_of_the_paper_names_real_functions():
    table = (ROOT / "docs" / "paper.md").read_text("utf-8").split("\n## ")[0]
    names = re.findall(r"`([a-z_.]+)`", table)[1:]
    assert len(names) > 30
    assert all(callable(attrgetter(name)(sgt)) for name in names)
