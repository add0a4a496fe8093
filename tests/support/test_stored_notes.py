"""What notes once stood for is data, which is stored, and recovered from the releases' files."""

import io
import json
from dataclasses import replace
from pathlib import Path

import oracle
import pytest
from PIL import Image, ImageDraw

import camplace
from camplace import InputError
from camplace.apps.state.work import Work, from_texts, to_texts
from camplace.messages import is_hint
from camplace.readers import SITES, read_site
from camplace.support.stored_notes import CONTINUED
from camplace.writers.controls import with_controls
from camplace.writers.report import plan_report

RELEASES = Path(__file__).parents[1] / "releases"
# As both releases wrote it.
INDOORS = "Indoors, give the cameras' --height (the default is 7 m) and --footprint pinhole."


def hall(**options):
    picture, file = Image.new("L", (240, 140), 255), io.BytesIO()
    ImageDraw.Draw(picture).rectangle((20, 20, 220, 120), outline=0, width=4)
    picture.save(file, "png")
    return read_site({"hall.png": file.getvalue()}, scale=0.05, **options)


def reopened(site):
    """From a site file, from a plan, from a plan read as a site, and from a browser."""
    plan = camplace.evaluate(site, [], grid=10)
    work = from_texts(to_texts(Work({"site": "own"}, (site,), plan=plan), None))
    return [
        camplace.load_site(site.to_geojson()),
        camplace.load_plan(plan.to_dict()).site,
        read_site({"plan.json": json.dumps(plan.to_dict()).encode()}),
        *work.sites,
        work.plan.site,
    ]


@pytest.mark.parametrize(
    ("kind", "is_indoors"), [(None, True), ("plan", True), ("literal", True), ("mask", False)]
)
def test_a_floor_plan_is_indoors_whatever_its_notes_say(kind, is_indoors):
    assert replace(hall(picture_kind=kind), notes=()).is_indoors is is_indoors


@pytest.mark.parametrize("fact", ["is_indoors", "is_reconstruction"])
@pytest.mark.parametrize("value", [True, False])
@pytest.mark.parametrize("notes", [(), (INDOORS, "No reconstruction.")])
def test_a_fact_survives_saving_whatever_the_notes_say(fact, value, notes):
    site = replace(oracle.field(20, 10), notes=notes, **{fact: value})
    assert getattr(site, fact) is value
    assert [getattr(each, fact) for each in reopened(site)] == [value] * 5


def test_notes_keep_their_settings_when_saved():
    site = hall()
    for each in reopened(site):
        assert each.notes == site.notes
        assert list(map(with_controls, each.notes)) == list(map(with_controls, site.notes))
        assert list(map(is_hint, each.notes)) == list(map(is_hint, site.notes))
        assert "--" not in " ".join(map(with_controls, each.notes))


@pytest.mark.parametrize("release", ["42eaf76", "1f4db53"])
def test_a_releases_file_with_only_the_note_is_indoors(release):
    site, plan = (
        json.loads((RELEASES / release / name).read_text("utf-8"))
        for name in ("site.geojson", "plan.json")
    )
    assert not camplace.load_site(site).is_indoors and not camplace.load_plan(plan).site.is_indoors
    site["notes"] = plan["site"]["notes"] = [INDOORS]
    for each in (camplace.load_site(site), camplace.load_plan(plan).site):
        assert each.is_indoors and each.notes == (INDOORS,)
        assert each.to_geojson()["is_indoors"] is True


def test_a_releases_work_in_a_browser_is_indoors_and_its_report_names_no_flag():
    work = from_texts(json.loads((RELEASES / "1f4db53/work_on_a_picture.json").read_text("utf-8")))
    assert work.sites[0].is_indoors and work.plan.site.is_indoors
    page = plan_report(work.plan).split("<script>")[0]
    assert "(“Obstacle height” gives one)" in page and "(“Picture” as mask, plan" in page
    assert "--picture-kind" not in page and "--ground" not in page and "--height" not in page


def test_a_releases_continued_plan_is_known_by_its_note_and_a_new_one_by_its_key():
    stored = json.loads((RELEASES / "1f4db53/plan.json").read_text("utf-8"))
    assert not camplace.load_plan(stored).is_continued
    plan = camplace.load_plan(stored | {"notes": [CONTINUED]})
    assert camplace.load_plan(replace(plan, notes=()).to_dict()).is_continued
    assert not camplace.load_plan(replace(plan, is_continued=False).to_dict()).is_continued


@pytest.mark.parametrize("name", SITES)
def test_a_built_in_site_gains_no_key_since_stored_runs_are_found_by_its_content(name):
    site = camplace.load_site(name)
    assert site.is_reconstruction and not site.is_indoors
    assert not site.to_geojson().keys() & {"advice", "is_indoors", "is_reconstruction"}


@pytest.mark.parametrize(
    "advice", [7, "x", [None], [{}], [{"parts": 1}], [{"parts": [[], {}], "is_hint": 0}]]
)
def test_damaged_advice_costs_no_note(advice):
    site = hall()
    assert camplace.load_site(site.to_geojson() | {"advice": advice}).notes == site.notes


def test_an_edited_note_is_text_and_a_fact_is_true_or_false():
    stored = hall().to_geojson()
    (note,) = camplace.load_site(stored | {"notes": ["Mine: --scale {0}"]}).notes
    assert with_controls(note) == "Mine: --scale {0}"
    with pytest.raises(InputError, match="is_indoors must be true or false"):
        camplace.load_site(stored | {"is_indoors": "no"})
