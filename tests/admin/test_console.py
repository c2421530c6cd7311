"""The console in headless Chromium."""

import re
import shutil

import pytest
from playwright.async_api import async_playwright, expect

from support.processes import Server, primebook

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on the PATH")


@pytest.fixture
def server(tmp_path):
    with Server(tmp_path, "--clock", "manual") as running:
        yield running


@pytest.fixture
async def page(server):
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=CHROMIUM)
        page, faults = await browser.new_page(), []
        expect.set_options(timeout=60_000)
        page.set_default_timeout(60_000)
        page.on("pageerror", faults.append)
        page.on("request", lambda request: server.ready["admin"] in request.url or faults.append(request.url))
        yield page
        await browser.close()
    assert not faults


def trade(server, text):
    primebook("member", "--address", server.ready["gateway"], "--ais", server.ready["ais"], input=text, check=True)


async def test_an_auction_is_watched_opened_and_exported(server, page):
    await page.goto(server.ready["console"])
    trade(server, "order A customer sell 5 1.05\nprime P buy 50 1.05\nwait 20\nrespond R broker sell 40 1.05")
    await expect(page.locator("#chain tbody tr").first).to_contain_text("PRIME")
    await expect(page.locator("#ladder")).to_contain_text("5 customer")
    await expect(page.locator("#auctions")).to_contain_text("80 ms left")
    server.admin("step", 80)
    await page.locator("#auctions tr.pick").click()
    await expect(page.locator("#auction .lane").first).to_contain_text("20 ms · filled 25")
    await expect(page.locator("#auction .blocks span")).to_have_text(["5", "20", "25"])
    await expect(page.locator("#auction .steps")).to_contain_text("40% of 50, no other participant")
    async with page.expect_download() as download:
        await page.get_by_text("Export scenario").click()
    rerun = primebook("run", await (await download.value).path())
    assert (rerun.returncode, rerun.stdout.count("= trade")) == (0, 3)


async def test_what_if_runs_presets_and_edits_and_keeps_text_as_text(server, page):
    await page.goto(server.ready["console"].partition("#")[0])
    await page.get_by_label("Admin token").fill("DEMO")
    await page.get_by_role("button", name="Open").click()
    await page.get_by_role("button", name="What if").click()
    await expect(page.locator("#results .blocks span")).to_have_text(["5", "10", "5"])
    await expect(page.locator("#preset option")).to_have_count(9)
    await page.get_by_label("Scenario", exact=True).fill(
        "prime A buy 50 1.05\nrespond <img/src=x> mm sell 50 1.04\nwait 100"
    )
    await page.get_by_role("button", name="Run").click()
    await expect(page.locator("#results .steps")).to_contain_text("<img/src=x>")
    await page.get_by_label("Scenario", exact=True).fill("prime A buy")
    await page.get_by_role("button", name="Run").click()
    await expect(page.locator("#results")).to_contain_text("scenario:1: SIZE is missing")


async def test_a_members_orders_and_positions(server, page):
    await page.goto(server.ready["console"])
    trade(server, "order A customer buy 10 1.05\norder B firm sell 4 1.05")
    await page.get_by_role("button", name="Members").click()
    await page.locator("#mpid").select_option("BR01")
    await expect(page.locator("#orders tbody td")).to_contain_text(["XYZ", "buy", "1.05", "10", "6"])
    await expect(page.locator("#positions tbody td")).to_contain_text(["XYZ", "0", "4", "4"])
    await page.get_by_label("Find an order").press_sequentially("none")
    await expect(page.locator("#orders")).to_contain_text("No order is open.")


async def test_a_trade_explains_itself_and_leads_to_its_auction_which_has_a_link(server, page):
    await page.goto(server.ready["console"])
    trade(server, "prime P buy 50 1.05\nrespond R broker sell 50 1.03\nrespond L broker sell 5 1.04\nwait 100")
    await page.locator("#trades tr.pick").click()
    await expect(page.locator("#auction")).to_contain_text("professional interest, filled in full")
    await page.get_by_role("link", name="Auction 1").click()
    await expect(page.locator("#auction .why")).to_have_text(
        "tier 3; professional interest at 1.03 took all 50; it stood at 1.04"
    )
    assert page.url.endswith("/#auction=1/1")
    await page.evaluate("sessionStorage.clear()")
    await page.reload()
    await page.get_by_label("Admin token").fill("DEMO")
    await page.get_by_role("button", name="Open").click()
    await expect(page.locator("#auction .blocks span")).to_have_text(["50"])


async def test_auctions_stay_put_when_paused_or_pointed_at_and_can_be_filtered(server, page):
    async def run_one(text, trades):
        trade(server, f"prime P {text} 1.05\nwait 100")
        await expect(page.locator("#trades tr.pick")).to_have_count(trades)

    rows = page.locator("#auctions tr.pick")
    await page.goto(server.ready["console"])
    await run_one("buy 10", 1)
    await rows.first.hover()
    await run_one("sell 20", 2)
    await expect(rows).to_have_count(1)
    await page.mouse.move(0, 0)
    await expect(rows).to_have_count(2)
    await page.get_by_role("button", name="Pause").click()
    await run_one("sell 30", 3)
    await expect(rows).to_have_count(2)
    await page.get_by_role("button", name="Resume").click()
    await expect(rows).to_have_count(3)
    await page.get_by_label("Filter the auctions").fill("Prime BUY")
    await expect(rows).to_have_text([re.compile("buy 10")])


async def test_every_tab_fits_a_phone(server, page):
    await page.set_viewport_size({"width": 390, "height": 800})
    await page.goto(server.ready["console"])
    trade(server, "prime P buy 50 1.05\nrespond R broker sell 60 1.05\nwait 100")
    await page.locator("#auctions tr.pick").click()
    for tab, ready in (("Market", "#auction .steps"), ("Members", "#orders tr"), ("What if", "#results .steps")):
        button = page.get_by_role("button", name=tab, exact=True)
        await button.click()
        await expect(page.locator(ready).first).to_be_visible()
        assert await page.evaluate("document.documentElement.scrollWidth") == 390
        assert await page.locator("nav").evaluate("nav => nav.getBoundingClientRect().height") < 40
