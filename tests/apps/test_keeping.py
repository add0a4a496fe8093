"""Each way in which work could be lost, in real Chromium."""

import json
from dataclasses import replace
from urllib.parse import urlsplit

import pytest
import shapely

import camplace
from benchmarks.dashboard_driver import COMMAND, Server, Visitor, until
from camplace.apps.state.work import History, Work, from_texts, to_texts
from camplace.errors import InputError
from tests.apps.browsing import (
    COURT,
    GREEDY,
    choose,
    chosen,
    download,
    fill,
    greedy,
    opening,
    poses,
    query,
    shows,
    upload,
)

KINDS = (camplace.CameraType("<b>mine</b>", 70, 50, 25, (3,), 120, 1920, "pinhole"),)
_RECORDS = """async (change) => {
    const done = (request) => new Promise((resolve) => (request.onsuccess = resolve))
    const database = (await done(indexedDB.open("camplace"))).target.result
    const store = database.transaction("work", "readwrite").objectStore("work")
    const key = sessionStorage["camplace tab"]
    const texts = {...(await done(store.get(key))).target.result?.texts, ...change}
    if (change) await done(store.put({texts, time: Date.now()}, key))
    database.close()
    return texts
}"""


def kept(visitor, part="rest"):
    return json.loads(visitor.page.evaluate(_RECORDS).get(part, "{}"))


def turned(visitor, plan, **settings):
    """Turn the first camera by hand, and wait until the browser has kept that."""
    visitor.press("Cameras", ".menu")
    visitor.wait("img.preview")
    fill(visitor, "camera-bearing", "57")
    cameras = [replace(plan.cameras[0], pan=33), *plan.cameras[1:]]
    shows(visitor, mine := camplace.evaluate(plan.site, cameras, **settings))
    until(lambda: kept(visitor).get("placed") and query(visitor).get("view") == "beat")
    return mine


@pytest.mark.slow
def test_site_catalogue_settings_and_cameras_outlast_a_reload_and_a_restart(page):
    plan = greedy(COURT, cameras=2, catalogue=KINDS, grid=24)
    with Server() as first:
        visitor = Visitor(page, first.url, f"{GREEDY}&view=files")
        visitor.settle()
        mine = turned(opening(lambda _: visitor, plan), plan, cameras=2, grid=24)
        page.reload(wait_until="commit")
        shows(visitor, mine)
        assert not page.get_by_text("Part of this link was ignored").count()
        assert not page.get_by_text("Connection lost").count()
    visitor.wait("[role=alert] >> text=Connection lost")
    status = visitor.wait("[data-figure=status]").bounding_box()
    on_top = "({x, y}) => document.elementFromPoint(x + 2, y + 2).hasAttribute('data-lost')"
    assert page.evaluate(on_top, status)

    port = str(urlsplit(first.url).port)
    with Server([port if each == "0" else each for each in COMMAND]) as second:
        visitor.press("Reload")
        until(lambda: not page.locator("[data-lost]").count())
        shows(visitor, mine)
        visitor.wait("text=1. <b>mine</b>: 3 m")
        visitor.press("Back to the solver's plan")
        shows(visitor, plan)
        assert "Traceback" not in second.log


def test_a_site_too_large_for_one_message_comes_back_with_its_very_plan(visit):
    pond = camplace.Feature(shapely.Point(9, 22).buffer(3, quad_segs=9000), "backdrop", "water")
    site = replace(COURT, features=(*COURT.features, pond))
    plan = replace(greedy(site, cameras=2), seconds=12.34)
    visitor = opening(visit, plan)
    until(lambda: (kept(visitor).get("plan") or {}).get("seconds") == 12.34)
    assert len(visitor.page.evaluate(_RECORDS)["site"]) > 2**20
    other = Visitor(visitor.page.context.new_page(), visitor.page.url.partition("?")[0])
    other.wait("text=This is your last work")
    shows(other, plan)
    assert other.figure("time") == "12.34 s"


def test_a_link_wins_and_the_kept_work_is_one_undo_away(visit, server):
    plan = greedy(COURT, cameras=2)
    visitor = opening(visit, plan)
    mine = turned(visitor, plan, cameras=2)
    visitor.page.goto(f"{server.url}?{GREEDY}&cameras=4", wait_until="commit")
    visitor.wait("text=Your last work is still here")
    shows(visitor, greedy(cameras=4))
    until(lambda: query(visitor).get("site") == "sevit")
    assert kept(visitor)["placed"]
    visitor.press("Undo")
    shows(visitor, mine)

    visitor.press("Start afresh")
    until(lambda: kept(visitor, "site") is None)
    assert "Yours" not in visitor.wait(".site select").inner_text()
    visitor.press("Undo")
    shows(visitor, mine)


def test_a_slider_keeps_the_cameras_and_every_edit_is_undone_and_redone(visit):
    visitor = visit(f"{GREEDY}&view=files")
    keys, plan = visitor.page.keyboard, greedy(COURT, cameras=2, catalogue=KINDS)
    mine = turned(opening(lambda _: visitor, plan), plan, cameras=2)
    visitor.slide("grid", 1)
    shows(visitor, finer := camplace.evaluate(COURT, mine, grid=31))
    assert finer.coverage != mine.coverage

    visitor.wait(".grid .noUi-handle").focus()
    for earlier in (mine, plan, greedy()):
        keys.press("Control+z")
        shows(visitor, earlier)
    assert chosen(visitor, "site").startswith("Sevit")
    keys.press("Control+Shift+z")
    shows(visitor, plan)
    keys.press("Control+y")
    shows(visitor, mine)
    visitor.press("Redo")
    shows(visitor, finer)

    box = visitor.wait(".camera-height input")
    box.press("End")
    box.press("7")
    assert box.input_value() == "37"
    keys.press("Control+z")  # this one belongs to the box
    assert box.input_value() == "3"


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"rest": '{"format": 99}'}, "upgrade camplace"), ({"site": "[1, "}, "not valid JSON")],
)
def test_a_record_that_cannot_be_read_is_explained_and_spared_until_a_change(visit, change, cause):
    visitor = visit(GREEDY)
    until(lambda: kept(visitor).get("plan"))
    broken = visitor.page.evaluate(_RECORDS, change)
    visitor.page.reload(wait_until="commit")
    visitor.wait(f"text=/could not be opened.*{cause}/")
    shows(visitor, greedy())
    assert visitor.page.evaluate(_RECORDS) == broken
    visitor.slide("grid", 1)
    until(lambda: kept(visitor).get("query", {}).get("grid") == "61")
    assert from_texts(visitor.page.evaluate(_RECORDS)).sites == ()


def test_large_parts_are_sent_only_when_they_change():
    work = Work({"site": "own"}, (COURT,), (KINDS,), underlay={"picture": "…"})
    back = from_texts(to_texts(work, None))
    assert (*back.sites, *back.catalogues, back.underlay) == (COURT, KINDS, work.underlay)
    assert set(to_texts(replace(work, query={"grid": "9"}), work)) == {"rest"}
    assert set(to_texts(replace(work, underlay=None), work)) == {"underlay", "rest"}


@pytest.mark.parametrize("key", ["format", "query", "catalogue", "locked", "placed", "plan"])
@pytest.mark.parametrize("value", ["generic", -1, [[]], [{"x": "a"}], {"site": 3}])
def test_any_damage_to_a_record_is_refused_in_words(key, value):
    texts = to_texts(Work({"site": "own"}, (COURT,)), None)
    with pytest.raises(InputError):
        from_texts(texts | {"rest": json.dumps(json.loads(texts["rest"]) | {key: value})})


def test_a_slide_is_one_step_and_a_new_edit_ends_redo(monkeypatch):
    monkeypatch.setattr("camplace.apps.state.work.SLIDE_SECONDS", 1e9)
    history = History(Work({}))
    for each in ({"grid": "1"}, {"grid": "2"}, {"grid": "2", "method": "bip"}, {"grid": "2"}):
        history.record(Work(each))
    assert [work.query for work in history.past][:2] == [{}, {"grid": "2"}]
    assert len(history.past) == 3
    history.step(back=True)
    history.record(Work({"seed": "1"}))
    assert not history.step(back=False)


def test_an_address_and_a_file_bring_edited_cameras_elsewhere_and_a_pin_outlasts_a_reload(visit):
    asked = {"cameras": 3, "grid": 30, "catalogue": "generic", "pan_step": 90}
    visitor = visit(f"{GREEDY}&cameras=3&grid=30&catalogue=generic&pan_step=90")
    mine = turned(visitor, greedy(**asked), cameras=3, grid=30)
    until(lambda: "placed" in query(visitor))
    elsewhere = visit(urlsplit(visitor.page.evaluate("location.href")).query)
    shows(elsewhere, mine)
    elsewhere.wait("text=These cameras came with the link")

    visitor.press("Save and open", ".menu")
    content = download(visitor, "Plan (JSON)")
    visitor.press("Pin to compare")
    choose(visitor, "site", "Gangjeong Goryeong-bo")
    until(lambda: query(visitor).get("site") == "gangjeong-weir" and kept(visitor, "pinned"))
    visitor.page.reload(wait_until="commit")
    visitor.wait("text=/site Sevit.* → Gangjeong/")
    until(lambda: visitor.cameras("pinned") == poses(mine))

    elsewhere.press("Start afresh")
    elsewhere.press("Save and open", ".menu")
    upload(elsewhere, "plan-file", {"plan.json": content})
    shows(elsewhere, mine)
    elsewhere.press("Back to the solver's plan")
    shows(elsewhere, greedy(**asked))


def test_a_searchs_link_repeats_it_whatever_the_time_limit(visit):
    plan = camplace.solve("sevit", grid=40, iterations=40)
    visitor = visit(f"site=sevit&grid=40&time_limit=0.001&iterations={plan.iterations}")
    shows(visitor, plan)
    assert plan.iterations and query(visitor)["iterations"] == str(plan.iterations)
