"""The manual holds together: its links, its index, and the paths that it and the sources name."""
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(DOCS.glob("*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def links(page):
    """The file and the anchor of each link within the tree."""
    text = re.sub(r"`[^`]*`|^    .*", "", prose(page), flags=re.MULTILINE)
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        if "://" not in path:
            yield ((page.parent / path).resolve() if path else page), anchor


def test_every_link_leads_to_one_place():
    assert [f"{page.name}: {target.name}#{anchor}" for page in PAGES
            for target, anchor in links(page)
            if not target.exists() or anchor and anchors(target).count(anchor) != 1] == []


def test_the_index_has_every_page():
    index = DOCS / "README.md"
    assert set(DOCS.glob("*.md")) - {target for target, _ in links(index)} - {index} == set()


def test_every_figure_is_shown():
    shown = {target for page in PAGES for target, _ in links(page)}
    assert set(DOCS.glob("figures/*.png")) - shown == set()


def test_the_files_that_the_manual_names_exist():
    path = r"(?<![\w/.-])(?:configs|scripts|tests|include|src)/[\w/.-]*\w(?![\w{])"
    assert [f"{page.name}: {name}" for page in PAGES for name in re.findall(path, page.read_text())
            if not (ROOT / name).exists()] == []


def test_the_pages_that_the_sources_name_exist():
    sources = [path for folder in ("configs", "include", "problems", "scripts", "src", "tests")
               for path in (ROOT / folder).rglob("*") if path.is_file() and path.suffix != ".pyc"]
    assert [f"{source.name}: {name.decode()}" for source in sources
            for name in re.findall(rb"docs/[\w-]+\.md", source.read_bytes())
            if not (ROOT / name.decode()).exists()] == []
