"""The web book on the stand-in, as a browser shows it."""

import re

import nbformat
import pytest
from sites import PAGES, broken_links, build, check_explorer, prose, read, visit

import tbopt_helpers as tb
from tbopt_helpers.paths import STANDIN_TABLE

TABLE = tb.read_districts(STANDIN_TABLE)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("site")
    messages = build(out)
    assert "synthetic stand-in" in messages and "04_optimum" in messages
    return out


def test_no_link_is_broken(site):
    assert list(broken_links(site)) == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_on_a_phone(browser, site, name):
    with visit(browser, site, name) as page:
        page.evaluate("window.MathJax?.startup?.promise")
        page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
        assert page.locator(".math mjx-container").count() == page.locator("article .math").count()
        assert page.locator("mjx-merror, mjx-mtext[style*=red]").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        assert page.evaluate("[...document.images].every(i => i.naturalWidth && i.alt.length > 15)")
        page.evaluate("document.querySelectorAll('pre, code').forEach(code => code.remove())")
        assert not re.search(
            r"\$|\\[a-z(]|\*\*|\]\(|\| :?--", page.inner_text("article.bd-article")
        )


@pytest.mark.parametrize("name", [name for name in PAGES if name.startswith("notebooks")])
def test_a_chapter_is_marked_synthetic_and_downloads_as_a_notebook(site, name):
    assert "Synthetic data. This page runs on an invented country" in prose(site, name)
    assert "To see this step" not in prose(site, name)
    link = read(site, name).select_one("a.btn-download-source-button")["href"]
    notebook = nbformat.read((site / name).parent / link, 4)
    nbformat.validate(notebook)
    assert any(cell.get("outputs") for cell in notebook.cells)


def test_the_index_leads_to_the_opening_page(browser, site):
    with visit(browser, site, "index") as page:
        page.wait_for_url("**/book/opening.html")


def test_the_phone_menu_works(browser, site):
    with visit(browser, site, "book/opening") as page:
        page.click(".bd-header-article .primary-toggle")
        page.get_by_role("link", name="4. The optimum").click()
        page.wait_for_url("**/04_optimum.html")


def test_search_works(browser, site):
    with visit(browser, site, "book/opening", width=1400) as page:
        page.locator(".search-button-field:visible").click()
        page.locator("input[type=search]:visible").fill("annealing")
        page.keyboard.press("Enter")
        page.locator("#search-results a", has_text="Moving hospitals at random").first.wait_for()


@pytest.mark.parametrize("whole", [False, True])
def test_the_explorer_agrees_with_python(browser, site, whole):
    settings = [(328, 0, shape) for shape in range(6)] + [(164, 0, 0), (656, 3, 3), (300, 1.25, 5)]
    with visit(browser, site, "book/explorer") as page:
        for setting in settings:
            check_explorer(page, TABLE, *setting, whole)


def test_the_explorer_answers_keys_and_the_pointer(browser, site):
    with visit(browser, site, "book/explorer", width=1400) as page:
        assert not page.is_visible(".tag_fallback img")
        shape = page.locator("path[data-row='1']").last
        colour = shape.get_attribute("style")
        page.focus("[name=total]")
        for key in ("End", "Tab", "ArrowRight", "Tab", "Tab", "Space"):
            page.keyboard.press(key)
        plan = tb.optimize(TABLE, total=656, minimum=1, integer=True)
        assert f"{plan.deaths_after:,.1f}"[:-1] in page.inner_text(".result")
        assert shape.get_attribute("style") != colour

        page.locator("path[data-row='4']").last.hover()
        assert page.inner_text(".district").startswith(f"{tb.labels(TABLE)[4]}: ")

        page.fill("[name=total]", "200")
        page.fill("[name=minimum]", "2")
        assert "needs at least 286 hospitals" in page.inner_text(".result")


def test_the_explorer_answers_a_finger(browser, site):
    with visit(browser, site, "book/explorer", has_touch=True, is_mobile=True) as page:
        page.locator("path[data-row='4']").last.tap()
        assert page.inner_text(".district").startswith(f"{tb.labels(TABLE)[4]}: ")


def test_without_scripts_the_explorer_is_a_picture(browser, site):
    with visit(browser, site, "book/explorer", java_script_enabled=False) as page:
        assert page.is_visible(".tag_fallback img") and not page.is_visible("#explorer-app")
