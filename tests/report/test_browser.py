import shutil
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
from matplotlib.image import imread

import optimaint

pytestmark = pytest.mark.browser
NAME = "<b>=1+1 $x"
A4_WITHIN_MARGINS = {"width": 672, "height": 1001}
OVERPRINTED = """() => {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const lines = [], faults = [];
  while (walker.nextNode()) {
    const node = walker.currentNode, text = node.data.trim(), range = document.createRange();
    if (!text || !node.parentElement.checkVisibility()) continue;
    range.selectNodeContents(node);
    const room = node.parentElement.closest("td, th, .tiles div, body").getBoundingClientRect();
    for (const box of range.getClientRects()) {
      if (box.right > room.right + 1 || box.left < room.left - 1) faults.push(`spills: ${text}`);
      for (const [other, at] of lines) {
        const wide = Math.min(box.right, at.right) - Math.max(box.left, at.left);
        const high = Math.min(box.bottom, at.bottom) - Math.max(box.top, at.top);
        if (wide > 1 && high > 4) faults.push(`overlaps: ${other} | ${text}`);
      }
      lines.push([text, box]);
    }
  }
  return faults;
}"""


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    found = [shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome")]
    assert any(found), "These tests need Chromium on the PATH."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=next(filter(None, found)))


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    settings = {"components.1.name": NAME, "name": NAME}
    front = optimaint.pareto("hydro", against="failures_1", settings=settings, samples=2_048)
    return front, optimaint.save(front, tmp_path_factory.mktemp("report")).as_uri()


@pytest.mark.parametrize("width", [1280, 375])
def test_the_page_works_offline_and_shows_a_policy_when_pointed_at(browser, report, width):
    (front, address), requests, errors = report, [], []
    page = browser.new_context(viewport={"width": width, "height": 800}, offline=True).new_page()
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", errors.append)
    page.goto(address)
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert f"Failures of {NAME}" in page.inner_text("body") and not page.locator("b").count()
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")

    # The cheapest policy's spot lies on the red ring that the figure draws round it.
    image, spot = (page.locator(s).first.bounding_box() for s in ('[alt="front"]', ".spot"))
    pixels = imread(Path(url2pathname(urlparse(address).path)).with_name("front.png"))
    x, y = (
        round((spot[axis] + spot[size] / 2 - image[axis]) / image[size] * length)
        for axis, size, length in zip("xy", ("width", "height"), pixels.shape[1::-1], strict=True)
    )
    is_red = (pixels[..., 0] > 0.7) & (pixels[..., 1] < 0.4)
    assert is_red[y - 15 : y - 8, x].any() and is_red[y + 8 : y + 15, x].any()

    assert not page.locator(".tip:visible").count()
    for place in (0, front.knee, -1):
        page.locator(".spot").nth(place).hover()
        tip = page.locator(".tip:visible").inner_text()
        assert front.front[place].policy in tip and "Cost:" in tip
    assert page.pdf().startswith(b"%PDF") and not errors


@pytest.mark.parametrize("parts", [2, 60])
def test_the_first_printed_page_holds_the_decision_and_a_phone_holds_the_width(
    browser, plant, tmp_path, parts
):
    works = plant([f"part {number}" for number in range(parts)])
    page = browser.new_page(viewport={"width": 375, "height": 800})
    page.goto(optimaint.save(works.doubted(works.point()), tmp_path).as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

    page.emulate_media(media="print")
    page.set_viewport_size(A4_WITHIN_MARGINS)
    for text in ("Replace the part 0 after", "£1.24m", "£260,000", "Main risk", "(16 months)"):
        box = page.get_by_text(text).first.bounding_box()
        assert box["y"] + box["height"] < A4_WITHIN_MARGINS["height"], text


@pytest.fixture(scope="module")
def fronts(report, plant, tmp_path_factory):
    addresses = [report[1]]
    for currency in ("HUF", "Swiss francs"):
        works = plant(["pump", "motor", "Hauptkühlwasserpumpengleitringdichtung"], currency)
        steps = ((13_100, 0.9811), (13_900, 0.9852), (1_243_000, 0.9903))
        points = [works.doubted(works.point(cost, available)) for cost, available in steps]
        front = works.front(*(replace(point, current=None) for point in points))
        addresses.append(optimaint.save(front, tmp_path_factory.mktemp("front")).as_uri())
    return addresses


@pytest.mark.parametrize("width", [1200, 800, 380])
def test_no_text_overprints_other_text_or_leaves_its_place(browser, fronts, width):
    page = browser.new_page(viewport={"width": width, "height": 800})
    for address in fronts:
        page.goto(address)
        assert page.evaluate(OVERPRINTED) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width
