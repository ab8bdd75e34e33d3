"""The manual's examples run, and what it generates or quotes is current."""

import re

import pytest

from docs.generate import PAGES
from flows.cli import app
from tasks.config.settings import Settings
from tests.files import ROOT

DOCS = ROOT / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("file", PAGES)
def test_generated_pages_are_current(file):
    assert (DOCS / file).read_text(encoding="utf-8") == PAGES[file](), "run `make docs`"


def test_the_questions_have_answers(demo):
    queries = blocks(DOCS / "sql.md", "sql")
    assert len(queries) == 11
    for query in queries + blocks(DOCS / "validation.md", "sql"):
        assert demo.json("sql", query), query


def test_the_python_examples():
    names = {}
    for example in blocks(DOCS / "python.md", "python"):
        exec(example, names)
    assert "istanbul" in names


def test_the_readme_quotes_the_demo(demo):
    (quoted,) = blocks(ROOT / "README.md", "text")
    assert quoted in demo.demo_output.out


def test_the_page_on_electricity_quotes_its_commands(demo):
    page = DOCS / "electricity.md"
    for command, quoted in zip(blocks(page, "sh")[:2], blocks(page, "text")[:2], strict=True):
        assert quoted in demo.ok(*command.split()[1:]).out


def test_every_command_and_setting_is_described():
    page = (DOCS / "commands.md").read_text(encoding="utf-8")
    names = [command.name for command in app.registered_commands] + [name.upper() for name in Settings.model_fields]
    assert [name for name in names if f"`{name}" not in page] == []


@pytest.mark.parametrize("page", sorted([*ROOT.glob("*.md"), *DOCS.glob("*.md")]), ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
