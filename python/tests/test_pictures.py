"""Drawings and reports, as a browser shows them."""

import html
import shutil
import subprocess

import pytest
from conftest import ENDLESS, ROOT, dimacs, grid
from playwright.sync_api import sync_playwright

NAME = '</script>"\\<b>&lt;\\N'
NAMED = f"c 1 {NAME}\np cnf 3 2\nc p weight 1 0.25 0\nc p weight -1 0.75 0\n1 2 0\n-2 3 0\n"


@pytest.fixture(scope="module")
def look():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))

        def open_page(path):
            page = browser.new_context(offline=True).new_page()
            requests, complaints = [], []
            page.on("request", lambda request: requests.append(request.url))
            page.on("console", lambda message: complaints.append(message.text))
            page.goto(path.as_uri())
            assert (requests, complaints) == ([path.as_uri()], [])
            assert page.locator("script, b, parsererror").count() == 0
            return page

        yield open_page
        browser.close()


def run(tmp_path, text, *words, name="f.cnf", **more):
    (tmp_path / name).write_text(text)
    return subprocess.run([shutil.which("sumout"), *words, name], cwd=tmp_path, capture_output=True, text=True, **more)


@pytest.mark.parametrize("what", ["plan", "diagram", "graph"])
def test_a_drawing_shows_names_as_text_and_says_when_it_summarises(look, tmp_path, what):
    assert run(tmp_path, NAMED, "draw", what, "-o", "small.svg").returncode == 0
    texts = look(tmp_path / "small.svg").locator("text").all_text_contents()
    assert any(NAME in text for text in texts)
    assert not any("Summarised" in text for text in texts)
    assert run(tmp_path, dimacs(grid(13)), "draw", what, "-o", "large.svg").returncode == 0
    page = look(tmp_path / "large.svg")
    assert any("Summarised" in text for text in page.locator("text").all_text_contents())
    assert 10 < page.locator(".node").count() <= 130


def test_without_graphviz_there_is_dot_and_advice(tmp_path):
    for_svg = run(tmp_path, NAMED, "draw", "plan", "--svg", env={"PATH": ""})
    assert (for_svg.returncode, "apt-get install graphviz" in for_svg.stderr) == (1, True)
    assert run(tmp_path, NAMED, "draw", "plan", env={"PATH": ""}).stdout.startswith("digraph")


def test_a_report_has_the_answer_and_bars(look, tmp_path):
    file = '<b>"\\&amp;.cnf'
    assert run(tmp_path, NAMED, "marginals", "--report", "r.html", name=file).returncode == 0
    page = look(tmp_path / "r.html")
    assert page.title() == page.inner_text("h1") == file
    assert page.inner_text(".answer") == "1.50000000000e+00"
    assert "lies within 5.0" in page.inner_text("body")
    row = page.locator("tr", has_text="</script>")
    assert row.locator("td").first.inner_text() == NAME
    whole, filled = (row.locator(part).bounding_box()["width"] for part in (".bar", ".bar div"))
    assert filled / whole == pytest.approx(0.5, abs=0.01)


def test_a_report_lists_the_steps_that_ran(look, tmp_path):
    assert run(tmp_path, dimacs([*grid(12), [1]]), "--engine", "table", "--report", "r.html").returncode == 0
    page = look(tmp_path / "r.html")
    assert page.locator("tr", has_text="units and free variables").locator("td").all_inner_texts()[1:3] == ["1", "3"]
    steps = page.locator("details tr").count() - 1
    assert page.locator("svg rect.table").count() == steps > 50


def test_a_report_is_written_after_a_time_out(look, tmp_path):
    assert run(tmp_path, dimacs(ENDLESS), "--timeout", "1", "--report", "r.html").returncode == 3
    text = look(tmp_path / "r.html").inner_text("body")
    assert "No answer: reached the time limit of 1 s" in text
    assert "tables are out of reach" in text
    assert text.index("It is proven that the count lies") < text.index("No answer")
    assert "\u2013" not in text


def test_the_answer_survives_a_report_that_cannot_be_written(tmp_path):
    done = run(tmp_path, NAMED, "--report", "missing/r.html")
    assert (done.returncode, "1.50000000000e+00" in done.stdout, "missing/r.html" in done.stderr) == (1, True, True)


def test_the_page_on_risks_has_its_parts_and_shows_names_as_text(look, tmp_path):
    name = html.escape(NAME)
    tree = (ROOT / "examples/cooling.xml").read_text().replace('"Power"', f'"{name}"').replace("NoCooling", name + "!")
    done = run(tmp_path, tree, "risk", "--report", "risk.html", name="f.xml")
    assert (done.returncode, "Importance" in done.stdout) == (0, False)
    page = look(tmp_path / "risk.html")
    assert page.locator("h2").all_text_contents() == ["Gates", f"Gate {NAME}!", "Terms"]
    assert (page.locator("h3").count(), page.locator("svg path.lower").count()) == (3, 1)
    assert page.locator("td", has_text=NAME).count() == 3
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
