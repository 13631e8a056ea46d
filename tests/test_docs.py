"""The manual's commands and snippets run, its links lead somewhere, and its reference is fresh."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"(?ms)^```(bash|python)\n(.*?)^```", page.read_text(encoding="utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_a_pages_commands_and_snippets_run_in_an_empty_folder(page, terracell):
    names = {"__name__": "snippet"}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, str(page), "exec", dont_inherit=True), names)
            continue
        for line in text.replace("\\\n", " ").splitlines():
            if words := shlex.split(line, comments=True):
                assert words[0] == "terracell"
                said = terracell(*words[1:])
                assert said.exit_code == 0, f"{line}\n{said.output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [
                re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in headings
            ]


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_reference_matches_the_declarations():
    for path, text in runpy.run_path(ROOT / "docs" / "make_reference.py")["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run: python docs/make_reference.py"


def test_every_benchmark_still_imports(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    for pattern, entry in (("bench_*.py", "figures"), ("paper_*.py", "section")):
        for path in (ROOT / "benchmarks").glob(pattern):
            assert callable(runpy.run_path(path)[entry]), path.name
