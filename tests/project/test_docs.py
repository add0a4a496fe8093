"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest
import reference
from manual import assert_sound, examples, run_examples

import camplace

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_python_examples_run_and_meet_their_goals(page, tmp_path, monkeypatch):
    assert_sound(run_examples(page, tmp_path, monkeypatch))


def test_the_reference_is_what_the_docstrings_say_and_has_every_top_level_name():
    assert reference.PAGE.read_text("utf-8") == reference.page(), "run make docs"
    assert reference.APPENDIX_PAGE.read_text("utf-8") == reference.appendix(), "run make docs"
    assert set(camplace.__all__) - {"paper"} <= set(reference.PUBLIC["camplace"].split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_a_page_names_exist(page):
    for name in re.findall(r"`((?:\w+/)+(?:\w+\.py)?)`", page.read_text("utf-8")):
        places = [ROOT / folder / name for folder in ("", "camplace", "apps")]
        assert name.startswith("out/") or any(place.exists() for place in places), name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
