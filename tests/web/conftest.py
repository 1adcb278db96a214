import http.client
import json
import shutil
import threading
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

import pytest

import sdmodel as sd
from sdmodel.web.answers import Explorer
from sdmodel.web.downloads import Opened
from sdmodel.web.server import Server

PATIENCE = 120  # seconds; only a failing test waits so long
UNOPTIMISED = "--js-flags=--no-opt --no-maglev --single-threaded-gc"  # quicker for so short a visit

# By hand: the young fall by 10% a year and the old by 20%, from 30% of 5,000 people in all.
STUDY = """
import sdmodel as sd

MARKUP = "<img src=x onerror=alert(1)><a href='x'>"
age = sd.Dim("age", ["young", "old"])
m = sd.Model("town", start=2020, stop=2024, dt=1, time_unit="year")
effect = m.graph("price_effect", x=[0, 1, 2], y=[0, 1, 2], unit="1")
price = m.param("price", 1, unit="dollar", doc=MARKUP, source="Price survey")
rate = m.param("quit_rate", [0.1, 0.2], dims=[age], bounds=(0, 0.5), unit="1/year")
m.param("people", [1000, 4000], dims=[age], unit="person")
smokers = m.stock("smokers", [500, 1000], dims=[age], unit="person")
m.flow("quitting", smokers * rate * effect(price), source=smokers, unit="person/year")
m.aux(MARKUP, 1 / price, unit=MARKUP)
survey = [sd.Observation(2021, 25, error=1), sd.Observation(2021, 60, group="young")]
study = sd.Study(
    m,
    title="Town " + MARKUP,
    summary=MARKUP,
    policies=[sd.Policy("campaign", [sd.Scale("quit_rate", by=2)], start=2022, title="Campaign")],
    scenarios=[sd.Scenario("explored", ["campaign"], {"campaign.start": 2021}, title="Early")],
    variants=[sd.Variant("fewer", {"people[old]": 3000, "price_effect": {0: 0, 2: 1.8}})],
    outcomes=[
        sd.Outcome("smoking", "smokers", per="people", times=100, unit="%", title="Smoking"),
        sd.Outcome("=odd", MARKUP, title=MARKUP),
    ],
    uncertain={"quit_rate[old]": sd.Uniform(0.15, 0.25)},
    targets=[sd.Target("survey", "smoking", survey, tolerance=2, title="The survey")],
    draws=400,
)
"""


@dataclass
class Site:
    """A running server, and a plain client of it."""

    server: Server
    study: sd.Study
    thread: threading.Thread

    def stop(self):
        self.server.stop()
        self.thread.join()

    def connect(self):
        return http.client.HTTPConnection(*self.server.socket.getsockname(), timeout=PATIENCE)

    def request(self, method, path, body=None, **headers):
        with closing(self.connect()) as connection:
            connection.request(method, path, body, {"content-type": "application/json"} | headers)
            response = connection.getresponse()
            return response.status, response.headers, response.read().decode()

    def ask(self, name, /, **question):
        """The last answer, or `{"error": ...}`."""
        *_, text = self.request("POST", f"/api/{name}", json.dumps(question))
        messages = [json.loads(line) for line in text.splitlines()]
        last = [each for each in messages if not each.keys() & {"progress", "end"}][-1]
        return last.get("answer", last)

    def compare(self, name, values, **changes):
        outcome = next(iter(self.study.outcomes))
        usual = {"outcome": outcome, "group": "all", "time": self.study.model.clock.stop}
        return self.ask(name, scenarios=[{"title": "Mine", "values": values}], **usual | changes)


@contextmanager
def serving(source, draws=None, port=0, **options):
    study = source if isinstance(source, sd.Study) else sd.load_study(source)
    name = study.name if source is study else str(source)
    server = Server(Explorer(study, Opened(name, **options), draws), port)
    site = Site(server, study, threading.Thread(target=server.run))
    site.thread.start()
    try:
        yield site
    finally:
        site.stop()


@pytest.fixture
def serve():
    with ExitStack() as servers:
        yield lambda *given, **options: servers.enter_context(serving(*given, **options))


@pytest.fixture(scope="module")
def town_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("town") / "town.py"
    path.write_text(STUDY, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def town(town_file):
    with serving(town_file) as site:
        yield site


@pytest.fixture(scope="module")
def tab():
    """One tab for all of a module's tests, since reading the charting script takes a while."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("Chromium is not on PATH.")
    from playwright.sync_api import expect, sync_playwright

    from benchmarks.explorer import FLAGS

    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=[*FLAGS, UNOPTIMISED])
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.set_default_timeout(1000 * PATIENCE)
        yield page
        browser.close()
