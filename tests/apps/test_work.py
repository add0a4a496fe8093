"""After any actions, the link, the file, undo and a reload each give the same work back.

The pages here have no browser: the test is their thread, and keeps what a browser would.
"""

import json
import queue
from dataclasses import replace
from random import Random
from urllib.parse import parse_qsl

import pytest
import shapely
from bokeh.document import Document

import camplace
from camplace.apps.serving.page import Page
from camplace.apps.state.bundled import builtin_catalogue
from camplace.apps.state.visit import Visit
from camplace.apps.tabs import desk
from camplace.apps.tabs.compare import comparison
from camplace.writers import render
from tests.apps.browsing import COURT, greedy

SMALL = "site=sevit-islands&method=greedy&grid=24"


@pytest.fixture(autouse=True)
def no_lock(monkeypatch):
    monkeypatch.setattr("camplace.apps.widgets._with_lock", lambda action: None)


class Visitor(Visit):
    def __init__(self, address=SMALL, texts=None):
        super().__init__(Document())
        self.calls, self.texts = queue.Queue(), dict(texts or {})
        self.page = page = Page(self, dict(parse_qsl(address)), None)
        self.shared, self.keeper, self.controls = page._shared, page._keeper, page._shared.controls
        self.keeper._browser.keep = self.texts.update
        self.keeper._read(json.dumps(self.texts) if texts else "")
        self.settle()

    def call(self, callback):
        self.calls.put(callback)

    def later(self, seconds, callback):
        self.calls.put(callback)

    def settle(self):
        def is_still():
            state, keeper = self.shared.solver.state, self.keeper
            is_drawn = self.page._tab.stage is not None or self.shared.plan_view.map.drawn is state
            is_kept = keeper._is_sparing or keeper._kept is keeper.work
            return self.calls.empty() and not state.busy and is_drawn and is_kept

        while not is_still():
            self.calls.get(timeout=600)()
        return self

    def tab(self, name):
        self.page._open(name)
        self.page._switch()
        return self.settle().page._tab

    def set(self, **values):
        for name, value in values.items():
            self.controls.widgets[name].value = value
            self.settle()

    def edit(self, index, **changes):
        tab = self.tab("beat")
        tab.drawn(self.shared.solver.state)
        tab._chosen = index
        if changes:
            tab._change(replace(tab._cameras[index], **changes))
        else:
            tab._delete()
        self.settle()

    def reprice(self, price):
        first, *rest = self.controls.catalogue()
        self.controls.use_catalogue((replace(first, price=price), *rest), edited=True)
        self.settle()

    def press(self, key):
        self.keeper._press(key)
        self.settle()

    def download(self):
        tab = self.tab("files")
        tab.drawn(self.shared.solver.state)
        return tab._content("plan.json")

    def open(self, content):
        tab, before = self.tab("files"), self.shared.solver.state
        tab._open({"plan.json": content})
        while self.shared.solver.state is before and not tab._problem.object:
            self.calls.get(timeout=600)()
        return self.settle()

    @property
    def address(self):
        return self.page._query.value

    @property
    def plan(self):
        return self.shared.solver.state.plan

    def shown(self):
        """What the page shows, and what its next solve would be asked."""
        plan, request = self.plan, self.controls.request()
        return (
            plan and (plan.cameras, plan.cost, plan.status == "short"),
            request.site,
            request.settings,
        )

    def whole(self):
        work = desk.current(self.shared)
        pinned = work.pinned and (work.pinned.site, work.pinned.cameras)
        return self.shown(), work.sites, work.catalogues, pinned, work.placed is None


def act(visitor, random):
    controls, cameras = visitor.controls, visitor.plan.cameras if visitor.plan else ()
    index = random.randrange(len(cameras)) if cameras else None
    post = camplace.Feature(
        shapely.Point(controls.site.bbox[:2]).buffer(random.random()), "obstacle"
    )
    drawn = replace(controls.site, name="mine", features=(*controls.site.features, post))
    actions = [
        lambda: visitor.set(grid=random.randrange(20, 30)),
        lambda: visitor.set(goal="cameras", cameras=random.randrange(2, 6)),
        lambda: visitor.set(goal="coverage", coverage=random.randrange(60, 95) / 100),
        lambda: visitor.set(pan_step=random.choice([60, 90]), pole_price=random.choice([0, 2])),
        lambda: visitor.set(method=random.choice(["greedy", "search"]), time_limit=0.5),
        lambda: visitor.set(catalogue=random.choice(controls.widgets["catalogue"].values)),
        lambda: visitor.set(
            site=random.choice(["gangjeong-weir", *controls.widgets["site"].values[8:]])
        ),
        lambda: controls.catalogue() and visitor.reprice(random.randrange(100, 200)),
        lambda: controls.use_site(drawn, edited=True),
        lambda: controls.lock(()),
        lambda: visitor.press(random.choice(["undo", "redo"])),
        visitor.page._hand_back,
        visitor.shared.solve,
    ]
    if cameras:
        actions += 2 * [
            lambda: visitor.edit(index, pan=random.randrange(360)),
            lambda: visitor.edit(index, installed=not cameras[index].installed),
        ]
        actions += [lambda: visitor.edit(index), visitor.page._pin, visitor.page._search_longer]
    random.choice(actions)()
    visitor.settle().tab("plan")


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(n, marks=pytest.mark.slow) for n in range(2, 30))]
)
def test_the_link_the_file_undo_and_a_reload_agree(seed, monkeypatch):
    monkeypatch.setattr("camplace.apps.state.work.SLIDE_SECONDS", 0)
    random, visitor = Random(seed), Visitor()
    history = visitor.keeper._history
    for _ in range(12):
        before, steps = visitor.whole(), len(history.past)
        act(visitor, random)
        after, steps = visitor.whole(), 0 if history.future else len(history.past) - steps
        for key, wanted in (("undo", before), ("redo", after)):
            for _ in range(steps):
                visitor.press(key)
            assert visitor.whole() == wanted or not steps

    assert Visitor(visitor.address, visitor.texts).whole() == visitor.whole()
    other = Visitor(visitor.address)
    if "=own" in visitor.address:
        assert visitor.shared.plan_view._link_note.visible and other.page._complaints.visible
    else:
        assert other.shown() == visitor.shown() and not other.page._complaints.visible
    if visitor.plan:
        assert other.open(visitor.download()).shown() == visitor.shown()


def test_there_is_one_set_of_locks_and_they_count_towards_the_number():
    visitor = Visitor(f"{SMALL}&cameras=2")
    for index in (0, 1):
        visitor.edit(index, installed=True)
    locked = visitor.plan.cameras
    visitor.shared.place((*locked, replace(locked[0], pan=7, installed=False)))
    assert (
        visitor.settle().plan.status == "short" and "3 is more than the 2" in visitor.plan.notes[0]
    )
    visitor.set(method="search")
    assert (visitor.plan.cameras[:2], visitor.controls["cameras"]) == (locked, 3)
    visitor.edit(0, pan=11)
    visitor.edit(1)
    visitor.set(method="greedy")
    assert [each for each in visitor.plan.cameras if each.installed] == [replace(locked[0], pan=11)]


def test_prices_follow_and_no_catalogue_or_site_is_overwritten():
    visitor = Visitor(f"{SMALL}&catalogue=generic&cameras=2")
    kind = builtin_catalogue("generic")[0]
    visitor.shared.place((replace(kind.cameras()[0], x=200, y=200),))
    visitor.settle().reprice(111)
    assert visitor.plan.cost == 111 and b",111," in render(visitor.plan, "csv")
    visitor.set(catalogue="generic")
    visitor.reprice(222)
    visitor.set(catalogue="own 1")
    assert [each[0].price for each in visitor.controls.own_catalogues] == [111, 222]
    assert (visitor.controls["catalogue"], visitor.plan.cost) == ("own", 111)
    visitor.controls.use_site(COURT)
    visitor.set(site="sevit")
    visitor.controls.use_site(replace(visitor.controls.site, name="edited"), edited=True)
    assert Visitor(visitor.settle().address, visitor.texts).controls.own_sites[1] == COURT


def test_the_tour_leaves_no_trace():
    visitor = Visitor(f"{SMALL}&view=files")
    first = visitor.whole()
    visitor.set(grid=25)
    mine, address = visitor.whole(), visitor.address
    for step in (0, 1):
        visitor.page._tour._go(step)
        visitor.settle()
    assert visitor.address == address and visitor.whole() != mine
    visitor.page._tour.close()
    assert (visitor.settle().whole(), visitor.address) == (mine, address)
    visitor.press("undo")
    assert visitor.whole() == first


def test_a_link_is_tidy_and_a_tracker_changes_nothing():
    visitor = Visitor(f"{SMALL}&coverage=0.94&utm_source=mail")
    assert visitor.address.endswith("&coverage=0.94") and not visitor.page._complaints.visible
    assert Visitor("utm_source=mail&ref=x").controls["site"] == "sevit-islands"
    cut = Visitor(f"{SMALL}&placed=eJyL")
    assert "cut short" in cut.page._complaints.object
    assert "Plan (JSON)" in cut.open(b"x,y,pan\n1,2,3").page._tab._problem.object


def test_compare_names_what_differs_and_nothing_else():
    plan = greedy("sevit-islands", grid=20, time_limit=20)
    assert "site Sevit Island → Gangjeong" in comparison(plan, greedy("gangjeong-weir"))
    by_bip = replace(plan, settings=replace(plan.settings, method="bip"))
    assert ">method greedy → bip<" in comparison(plan, by_bip)
    searched = replace(plan, settings=replace(plan.settings, method="search", time_limit=3))
    assert ">method search → greedy<" in comparison(searched, plan)
    longer = replace(plan, settings=replace(searched.settings, time_limit=6))
    assert ">time limit 3 → 6<" in comparison(searched, longer)
    phased = replace(plan, settings=replace(plan.settings, method="two-phase", coarse=10))
    assert ">method two-phase → bip<" in comparison(phased, by_bip)
    assert comparison(replace(plan, ended="stopped"), plan).count("before its solve had ended") == 1
