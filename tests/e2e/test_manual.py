"""The manual's examples run and print what it says, and what it names exists."""

import re
import shutil

import pytest

from indexledger import Ledger
from indexledger.adapters.cli.main import COMMANDS
from indexledger.domain.index.events import FactsRecorded
from indexledger.domain.index.hash_chain import TOPICS
from tests.support.ledgers import command_line, raw_sql
from tests.support.manual import EXAMPLE, PAGES, ROOT, run, shows

ON_THE_DEMO = "<!-- The examples run on the demo. -->"


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The ledger, and what making it printed."""
    path = tmp_path_factory.mktemp("demo") / "demo.db"
    return path, command_line("demo", "--ledger", path).out


@pytest.mark.parametrize("page", [page for page in PAGES if EXAMPLE.search(page.read_text())], ids=lambda p: p.stem)
def test_examples_print_what_the_page_says(page, tmp_path, request):
    if ON_THE_DEMO in page.read_text():
        shutil.copy(request.getfixturevalue("demo")[0], tmp_path)
    for language, code, expected in EXAMPLE.findall(page.read_text()):
        assert shows(output := run(language, code, tmp_path), expected), output


def test_the_demo_tells_its_story_and_its_suggestions_work(demo):
    path, printed = demo
    with Ledger.open(path) as ledger:
        assert list(ledger.corrections()["outcome"].fillna("open")) == ["restate", "forward", "restate", "open"]
        assert [impact.index for impact in ledger.correction("GREEN-C1").show().impacts] == ["GREEN", "BLEND", "GREENH"]
        assert all("generated" in name for name in ledger.status()["name"])
    suggestions = re.findall(r"^  indexledger (.+)", printed, re.MULTILINE)
    assert len([command_line(*words.split()) for words in suggestions]) > 3


def test_the_documented_chain_check_needs_no_library_and_finds_an_edit(demo, tmp_path):
    ((_, code, _),) = EXAMPLE.findall((ROOT / "docs/format.md").read_text())
    assert re.findall(r"import (\w+)", code) == ["hashlib", "json", "sqlite3"]
    with raw_sql(shutil.copy(demo[0], tmp_path), triggers=False) as execute:
        execute("UPDATE ledger_events SET state = CAST(replace(state, 'approver', 'someone') AS BLOB)")
    with pytest.raises(AssertionError, match="BLEND breaks at event"):
        run("python", code, tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        assert (page.parent / file).exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.+)", (page.parent / file).read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(",", "").replace(" ", "-") for heading in headings]


def test_the_map_of_the_guidelines_names_real_code_and_tests():
    text = (ROOT / "docs/guidelines.md").read_text()
    tests = "".join(path.read_text() for path in ROOT.glob("tests/**/test_*.py"))
    assert [name for name in re.findall(r"`(test_\w+)`", text) if f"def {name}(" not in tests] == []
    assert [name for name in re.findall(r"`([\w/]+\.py)`", text) if not (ROOT / "domain" / name).exists()] == []


def test_the_architecture_names_real_files():
    paths = re.findall(
        r"`((?:adapters|domain|projections|tests|scripts)/[\w/.-]+)`", (ROOT / "docs/architecture.md").read_text()
    )
    assert len(paths) > 20
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_leads_to_every_page():
    linked = {ROOT / path for path in re.findall(r"]\((docs/[^)#]+\.md)", PAGES[0].read_text())}
    assert set(PAGES[1:]) - linked == set()


def test_every_command_topic_and_field_is_in_the_manual():
    commands, layout = ((ROOT / "docs" / name).read_text() for name in ("commands.md", "format.md"))
    assert [
        n for group in COMMANDS.values() for names in group.values() for n in names if f"`{n}" not in commands
    ] == []
    for topic, body in TOPICS.items():
        row = re.search(f"`{'KIND-recorded.v1' if body is FactsRecorded else topic}`.*", layout)[0]
        assert all(f"`{field}`" in row for field in body.__struct_fields__), topic
