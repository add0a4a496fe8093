"""Every tab on every size of screen, and the page by keyboard and to a screen reader."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from bokeh.util.token import generate_jwt_token, generate_session_id
from playwright.sync_api import expect

from benchmarks.dashboard_driver import Visitor, until
from tests.apps.browsing import GREEDY, greedy, query, shows

PHONE, TABLET, LAPTOP, MONITOR = (390, 844), (820, 1180), (1366, 768), (1920, 1080)
QUICK = f"{GREEDY}&grid=20&coarse=10&time_limit=2"
AXE = {"resultTypes": ["violations"], "selectors": False, "preload": False}  # quicker, no laxer
# What scrolls sideways or is cut off at the edge, but for widgets that park unseen parts outside.
SIDEWAYS = """() => {
    const found = []
    const look = (root) => {
        for (const element of root.children) {
            const style = getComputedStyle(element), box = element.getBoundingClientRect()
            if (style.display === "none" || style.visibility === "hidden") continue
            if (element.matches(".bk-Canvas, .filepond--root, .noUi-base")) continue
            const scrolls = /auto|scroll/.test(style.overflowX) || element.matches(".tile")
            const cut = box.width > 1 && (box.left < -1 || box.right > innerWidth + 1)
            if (cut || (scrolls && element.scrollWidth > element.clientWidth + 1))
                found.push(`${element.localName} ${element.className}: ${element.innerText}`)
            if (!cut) look(element.shadowRoot ?? element)
        }
    }
    look(document.documentElement)
    return found
}"""
MAPS = """() => [...Bokeh.index.all_views()]
    .filter((view) => view.model.fitted && view.el.checkVisibility())
    .map((view) => Math.min(view.el.offsetWidth, view.el.offsetHeight))"""

# The axes that paint one label over another.
CROWDED = """() => [...Bokeh.index.all_views()]
    .filter((view) => view.model.major_label_policy && view.parent.el.checkVisibility())
    .filter(({model: {major_label_policy: policy}, parent: plot}) => {
        let boxes = []
        policy.filter = (indices, all, distance) => {
            const kept = Object.getPrototypeOf(policy).filter.call(policy, indices, all, distance)
            boxes = [...kept].map((index) => all[index])
            return kept
        }
        plot._invalidate_all = true
        plot.paint()
        return boxes.some((box, index) => index > 0 && box.intersects(boxes[index - 1]))
    })
    .map((view) => view.parent.model.name)"""


def every_tab(visitor):
    """Opens each tab that the menu offers, and gives its title once the server has shown it."""
    tabs = visitor.page.get_by_role("tab").all()
    assert len(tabs) > 4
    for tab in [*tabs[1:], tabs[0]]:
        before = query(visitor).get("view")
        tab.click()
        until(lambda before=before: query(visitor).get("view") != before)
        until(lambda: visitor.page.evaluate(MAPS))
        until(lambda: not visitor.page.locator("[data-stale] >> visible=true").count())
        yield tab.inner_text()


def unfold(visitor):
    folded = visitor.page.locator(".controls [aria-expanded=false]")
    while folded.count():
        folded.first.click()


def serious_faults(visitor):
    return [
        (fault["id"], node["html"][:200])
        for fault in Axe().run(visitor.page, options=AXE).response["violations"]
        for node in fault["nodes"]
        if node["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize(
    "size",
    [PHONE, LAPTOP, *(pytest.param(size, marks=pytest.mark.slow) for size in (TABLET, MONITOR))],
    ids=lambda size: str(size[0]),
)
def test_every_tab_fits_with_a_useful_map_and_passes_axe(visit, size):
    visitor = visit(QUICK, viewport=size)
    if size == PHONE:
        visitor.press("Settings", ".drawer-handle")
        visitor.wait(".controls")
    unfold(visitor)
    for title in every_tab(visitor):
        assert visitor.page.evaluate(SIDEWAYS) == [], title
        assert min(visitor.page.evaluate(MAPS)) >= 180, title
        if size == LAPTOP:
            assert serious_faults(visitor) == [], title
            assert visitor.page.evaluate(CROWDED) == [], title


@pytest.mark.parametrize("size", [PHONE, LAPTOP], ids=lambda size: str(size[0]))
def test_the_editor_and_the_catalogue_fit_too_and_pass_axe(visit, size):
    visitor = visit(f"{QUICK}&view=site&catalogue=generic&cameras=2", None, size)
    for mode, shown in [("Draw and edit", ".tool"), ("Catalogue", ".type-price")]:
        visitor.press(mode, ".stage")
        visitor.wait(shown)
        assert visitor.page.evaluate(SIDEWAYS) == [], mode
        if size == LAPTOP:
            assert serious_faults(visitor) == [], mode


def test_a_laptop_has_the_three_sliders_first_and_room_for_long_figures_and_labels(visit):
    visitor = visit(f"{GREEDY}&grid=20&coverage=1&catalogue=generic&pole_price=1234567")
    page = visitor.page
    sliders = page.locator(".controls [role=slider] >> visible=true").all()
    names = [each.get_attribute("aria-label") for each in sliders]
    assert names == ["Coverage rate", "Fine grid", "Pan step", "Tilt step"]
    assert sliders[-1].bounding_box()["y"] - sliders[0].bounding_box()["y"] < 120
    assert len(visitor.figure("cost")) > 8
    assert page.evaluate(SIDEWAYS) == []
    ticks = "Array.from({length: 60}, (_, n) => 1e-3 * 1.2 ** n)"
    until(lambda: len(visitor.data("convergence line", "x")) > 1)
    axis = "Bokeh.documents[0].get_model_by_name('convergence').below[0]"
    page.evaluate(f"{axis}.ticker.setv({{ticks: {ticks}}}, {{sync: false}})")
    assert page.evaluate(CROWDED) == []


def test_a_page_that_outlives_its_first_session_asks_no_other_host(page, server):
    """After a slow load, the websocket names a session that the server has forgotten."""
    token = generate_jwt_token(generate_session_id())
    page.add_init_script(f"""WebSocket = class extends WebSocket {{
        constructor(url) {{ super(url, ["bokeh", "{token}"]) }}
    }}""")
    page.route(lambda url: not url.startswith(server.url), lambda route: route.abort())
    visitor = Visitor(page, server.url)
    visitor.settle()
    visitor.press("Save and open")
    visitor.wait(".plan-file")
    assert visitor.problems == []


def test_a_phone_opens_with_the_tour_and_shows_the_map_above_the_drawer(visit):
    visitor = visit(viewport=PHONE)
    page = visitor.page
    assert "width=device-width" in page.locator("meta[name=viewport]").get_attribute("content")
    assert page.evaluate(SIDEWAYS) == []
    assert serious_faults(visitor) == []

    visitor = visit(f"{GREEDY}&grid=20", viewport=PHONE)
    assert not visitor.page.locator(".controls").is_visible()
    visitor.page.get_by_role("button", name="Settings", expanded=False).click()
    visitor.slide("grid", 1)
    shows(visitor, greedy(grid=21))
    handle = visitor.page.get_by_role("button", name="Settings", expanded=True).bounding_box()
    _, _, south, north = visitor.view()
    assert 0 < visitor.pixel(0, (south + north) / 2)[1] < handle["y"]


def test_controls_have_names_and_states_and_answer_the_keyboard(visit):
    visitor = visit(f"{GREEDY}&grid=20")
    page = visitor.page
    page.get_by_role("slider", name="Coverage rate").press("ArrowLeft")
    shows(visitor, greedy(grid=20, coverage=0.945))
    assert page.get_by_role("slider", name="Coverage").get_attribute("aria-valuetext") == "94.5 %"
    assert (
        page.get_by_role("group", name="method").get_by_role("button", pressed=True).inner_text()
        == "Greedy"
    )

    visitor.press("True area as the goal")
    assert page.get_by_role("checkbox", name="True area as the goal").is_checked()
    until(lambda: "area" in query(visitor))
    visitor.settle()

    page.get_by_role("tab", name="Plan", selected=True).focus()
    for key in ("ArrowLeft", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("tab", selected=True)).to_have_text("Save and open")
    with page.expect_download() as started:  # this button was made after the page had loaded
        page.get_by_role("button", name="Plan (JSON)", disabled=False).press("Enter")
    assert started.value.suggested_filename.endswith(".json")
