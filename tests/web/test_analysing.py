"""Analyses and their plots."""

import json
import os
import random
import shutil
from math import comb
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from benchmarks.analysis_tables import adsorbing_directed
from tests.published import TRAILS, WALKS
from tests.service.harness import STORED
from tests.web.browsing import button, download, fits_a_phone, refusal, reproduce, travel
from trailmill.analysis_summary import summarise, with_error
from trailmill.plots import figures
from worker.enumeration import to_bfile

LABELS = {
    "ratios": ["1/n", "even n", "λ = 2.72"],
    "approximants": ["γ", "order 2", "biased x", "assumed γ = 43/32"],
    "amplitudes": ["n, the last term fitted", "b1", "d1"],
    "singularities": ["Re x", "Im x", "recurring"],
}


def result_on(server, page):
    expect(page.locator(".estimates")).to_be_visible()
    return server.get(f"/v1/jobs/{page.url.rpartition('/')[2]}/result")


def shown_result(server, page):
    """The same, once its plots are drawn."""
    expect(page.locator(".figures .card").first).to_be_visible()
    expect(page.locator(".plot:empty")).to_have_count(0)
    return result_on(server, page)


def test_one_click_gives_the_estimates_and_four_plots(server, visit, tmp_path, require_program):
    job = server.submit({"model": "trails", "steps": 31})
    page = visit(server, f"/#/jobs/{job['id']}")
    button(page, "Analyse").click()
    result = shown_result(server, page)
    growth = result["estimates"]["lambda"]
    assert abs(growth["value"] - 2.7206) < 1e-4
    expect(page.locator(".estimates")).to_contain_text(with_error(growth["value"], growth["error"]))
    expect(page.get_by_text("not rigorous bounds")).to_be_visible()
    expect(page.get_by_text("predictions, not counts")).to_be_visible()

    for name, labels in LABELS.items():
        file, svg = download(page, button(page, f"{name}.svg"))
        drawing = ElementTree.fromstring(svg)
        assert (file, drawing.tag) == (f"{name}.svg", "{http://www.w3.org/2000/svg}svg")
        assert [label for label in labels if label not in "".join(drawing.itertext())] == []
        assert page.locator(f"#plot-{name} .scatterlayer .point").count() > 20
    odd = page.evaluate("document.getElementById('plot-ratios').data[1]")
    assert (odd["x"][-1], odd["y"][-1]) == (1 / 31, TRAILS[31] / TRAILS[30])
    assert fits_a_phone(page)
    require_program("curl")
    assert json.loads(reproduce(page, tmp_path)) == result

    page.get_by_text("Change options").click()
    expect(page.get_by_label("Trails to 31 steps")).to_be_checked()
    server.result(server.submit({"model": "trails", "steps": 32}))
    server.http.delete(job["links"]["self"])
    page.reload()
    expect(page.get_by_label("On this server")).to_be_checked()
    button(page, "Analyse").click()
    assert shown_result(server, page) == result


def test_a_pasted_series_is_refused_by_line_then_analysed_and_reanalysed(server, visit):
    page = visit(server, "/#/analyse", plots=False)
    terms = page.get_by_label("Terms", exact=True)
    button(page, "Analyse").click()
    expect(page.get_by_text("Paste the terms first")).to_be_visible()
    terms.fill(to_bfile([*TRAILS[:19], "6.18084E+08"]))
    button(page, "Analyse").click()
    expect(refusal(page)).to_contain_text("Line 20")
    expect(terms).to_be_focused()

    pasted = ", ".join(map(str, TRAILS[:20]))
    terms.fill(pasted)
    button(page, "Analyse").click()
    assert result_on(server, page)["options"]["gamma"] is None
    travel(page, -1)
    expect(terms).to_have_value(pasted)
    button(page, "Clear the form").click()
    expect(terms).to_have_value("")
    travel(page, 1)
    page.get_by_text("Change options").click()
    expect(terms).to_have_value(pasted)
    assert fits_a_phone(page)
    page.get_by_label("Assumed γ").fill("43/32")
    page.get_by_label("Orders").fill("7")
    page.get_by_text("More options").click()
    button(page, "Analyse").click()
    expect(refusal(page)).to_contain_text("“Orders of approximants” must be")
    page.get_by_label("Orders").fill("1")
    button(page, "Analyse").click()
    assert result_on(server, page)["options"]["orders"] == [1]
    expect(page.get_by_role("columnheader", name="biased λ")).to_be_visible()


def test_changed_options_apply_to_the_whole_file_as_it_was_given(server, visit, tmp_path):
    file = tmp_path / "both.csv"
    file.write_text("nothing yet")
    page = visit(server, "/#/analyse", plots=False)
    page.get_by_label("Upload").check()
    page.get_by_label("Series file").set_input_files(file)
    file.write_text("w,t\n" + "".join(f"{WALKS[n]},{TRAILS[n]}\n" for n in range(1, 21)))
    os.utime(file, (1e9, 1e9))
    page.get_by_label("Column", exact=True).fill("t")
    page.get_by_label("First n of a list").fill("1")
    page.get_by_text("More options").click()
    page.get_by_label("Last n").fill("12")
    page.get_by_label("Orders").fill("1")
    button(page, "Analyse").click()
    expect(refusal(page)).to_contain_text("has changed or moved since it was chosen")
    expect(page.get_by_label("Series file")).to_be_focused()

    page.get_by_label("Series file").set_input_files([])
    page.get_by_label("Series file").set_input_files(file)
    page.wait_for_function("() => JSON.stringify(sessionStorage).includes('both.csv')")
    file.unlink()
    page.reload()
    button(page, "Analyse").click()
    expect(page.locator("h1")).to_have_text("Analysis of both.csv, column t, 12 terms")

    page.get_by_text("Change options").click()
    page.get_by_label("Last n").fill("16")
    page.get_by_label("Column", exact=True).fill("w")
    button(page, "Analyse").click()
    expect(page.locator("h1")).to_have_text("Analysis of both.csv, column w, 16 terms")
    series = result_on(server, page)["series"]
    assert (series["first_n"], series["terms"]) == (1, list(map(str, WALKS[1:17])))

    travel(page, -1)
    expect(page.get_by_label("Last n")).to_have_value("16")
    travel(page, -1)
    page.get_by_text("Change options").click()
    expect(page.get_by_label("Last n")).to_have_value("12")


def test_an_uploaded_series_of_even_terms(server, visit, tmp_path, require_program):
    even = "".join(f"{2 * n};{comb(2 * n, n)}\r\n" for n in range(20))  # (1 − 4x²)^(−1/2)
    file = {"name": "<b>.csv", "mimeType": "text/csv", "buffer": even.encode("utf-16")}
    page = visit(server, "/#/analyse")
    page.get_by_label("Upload").check()
    page.get_by_label("Series file").set_input_files(file)
    button(page, "Analyse").click()
    result = shown_result(server, page)
    expect(page.locator("h1")).to_have_text("Analysis of <b>.csv, 20 terms")
    expect(page.locator(".estimates strong").first).to_have_text("λ = 2")
    expect(page.locator("#plot-approximants .scatterlayer .point").first).to_be_visible()

    require_program("curl")
    name, text = download(page, button(page, "Download Series"))
    (tmp_path / name).write_text(text)
    assert json.loads(reproduce(page, tmp_path)) == result


def test_a_column_is_chosen_and_divided_and_the_reading_is_shown(
    server, visit, tmp_path, require_program
):
    page = visit(server, "/#/analyse", plots=False)
    rows = "".join(f"7 {(n + 1) * 3**n}\n" for n in range(1, 14))
    page.get_by_label("Terms", exact=True).fill("# <b>made up\nsevens sums\n" + rows)
    button(page, "Analyse").click()
    expect(refusal(page)).to_contain_text("1 (sevens), 2 (sums)")
    expect(refusal(page)).not_to_contain_text("--")
    expect(page.get_by_label("Column", exact=True)).to_be_focused()
    page.get_by_label("Column", exact=True).fill("sums")
    page.get_by_label("First n of a list").fill("1")
    page.get_by_text("Divide by another series").click()
    twos = {"name": "twos", "mimeType": "text/plain", "buffer": to_bfile([4] * 14).encode()}
    page.get_by_label("Divisor's file").set_input_files(twos)
    button(page, "Analyse").click()
    expect(refusal(page)).to_contain_text("The divisor: the terms stop growing")
    expect(page.get_by_label("Divisor's file")).to_be_focused()
    page.get_by_label("Accept terms").check()
    button(page, "Analyse").click()

    result = result_on(server, page)
    assert result["estimates"]["amplitude"]["value"] == pytest.approx(1 / 4)
    above, _, ratio = page.locator(".reading").all()
    expect(above).to_contain_text("Read 13 terms, n = 1 to 13, from column sums")
    expect(above).to_contain_text("Skipped line 1 (comment): # <b>made up")
    expect(ratio.get_by_role("cell").nth(2)).to_have_text("27/4")
    assert fits_a_phone(page)
    require_program("curl")
    name, text = download(page, button(page, "Download Series"))
    (tmp_path / name).write_text(text)
    assert json.loads(reproduce(page, tmp_path)) == result


def test_the_longest_revisits_are_weighted_plotted_and_weighted_anew(
    server, visit, tmp_path, require_program
):
    server.result(server.submit({"model": "trails", "steps": 15, "observable": "revisits"}))
    page = visit(server, "/#/analyse")
    page.get_by_label("On this server").check()
    page.get_by_label("Polygons").check()
    expect(page.get_by_label("Assumed γ")).to_have_value("-3/2")
    page.get_by_label("Trails", exact=True).check()
    weight = page.get_by_label("Weight (optional)")
    expect(weight).to_be_hidden()
    page.get_by_label("Revisits").check()
    weight.fill("1/3")
    button(page, "Analyse").click()
    result = shown_result(server, page)
    assert (result["options"]["gamma"], result["series"]["terms"][4]) == (None, "308/3")
    expect(page.locator("h1")).to_contain_text("trails with revisits, weight 1/3")
    expect(page.locator("#plot-revisits .scatterlayer .js-line")).to_have_count(10)
    assert fits_a_phone(page)
    require_program("curl")
    name, text = download(page, button(page, "Download Series"))
    (tmp_path / name).write_text(text)
    assert json.loads(reproduce(page, tmp_path)) == result

    page.get_by_text("Change options").click()
    weight.fill("1")
    button(page, "Analyse").click()
    assert shown_result(server, page)["series"]["terms"] == list(map(str, TRAILS[:16]))


def test_a_scan_a_transition_an_equation_and_predicted_ratios_are_shown(server, visit):
    rows = adsorbing_directed(36).series.rows.values()
    table = {"counts": [sum(row) for row in rows], "surface_contacts": list(rows)}
    options = {"weight": "1,3,4", "transition": True, "extend": 10, "orders": [2]}
    job = server.submit({"series": json.dumps(table), **options}, "/v1/analyses")
    page = visit(server, f"/#/jobs/{job['id']}")
    result = shown_result(server, page)
    weight = result["estimates"]["transition_weight"]
    for text in (
        f"tc = {with_error(weight['value'], weight['error'])}",
        with_error(4 / 3**0.5, 0),
        result["equation"]["recurrence"]["text"],
        "Ratios, 10 of them predicted",
        "Surface contacts, m",
    ):
        expect(page.locator("main")).to_contain_text(text)
    expect(page.locator("#plot-scan .scatterlayer .point")).to_have_count(6)
    expect(page.locator("#plot-zeros .scatterlayer .point")).not_to_have_count(0)
    expect(page.locator("#plot-ratios .legend")).to_contain_text("predicted")
    assert fits_a_phone(page)
    assert r"$t_c$ & $" in download(page, button(page, "Download LaTeX"))[1]


def test_a_count_with_distances_shows_nu(server, visit):
    job = server.submit({"model": "walks", "steps": 19, "observable": "end_to_end"})
    server.result(job)
    page = visit(server, f"/#/analyse/{job['id']}")
    button(page, "Analyse").click()
    result = shown_result(server, page)
    nu = result["estimates"]["nu"]
    expect(page.locator(".estimates")).to_contain_text(with_error(nu["value"], nu["error"]))
    _, text = download(page, button(page, "Download Series"))
    assert text.startswith("n,count,end_to_end\n0,1,0\n1,4,4\n2,12,32\n")


def test_a_series_that_defeats_the_methods_says_so_in_place_of_plots(server, visit):
    noise = [3, -1, 4, -1, -5, 9, 2, -6, -5, 3, 5, -8]
    job = server.submit({"series": noise, "force": True}, "/v1/analyses")
    page = visit(server, f"/#/jobs/{job['id']}")
    expect(page.locator(".estimates")).to_contain_text("λ not found")
    expect(page.locator(".empty").first).to_contain_text("Not available")
    expect(page.locator("main")).not_to_contain_text("undefined")


def test_an_analysis_that_release_0_1_0_stored_is_still_shown(lab, visit):
    shutil.copytree(STORED / "format-1", lab.data_dir)
    server = lab.serve()
    (job,) = [job for job in server.get("/v1/jobs")["jobs"] if job["kind"] == "analysis"]
    page = visit(server, f"/#/jobs/{job['id']}")
    result = shown_result(server, page)
    growth = with_error(*(result["estimates"]["lambda"][part] for part in ("value", "error")))
    expect(page.locator(".estimates")).to_contain_text(growth)
    expect(page.locator("main")).not_to_contain_text("undefined")
    assert growth in summarise(result)
    assert list(figures(result)) == list(LABELS)
    page.get_by_text("Change options").click()
    button(page, "Analyse").click()
    assert shown_result(server, page)["series"] == result["series"]


def test_errors_are_bracketed_as_on_the_command_line(server, visit):
    draw = random.Random(1).uniform
    pairs = [[draw(-9, 9) * 10 ** draw(-8, 8), 10 ** draw(-5, 3)] for _ in range(300)]
    pairs += [[2.5, 0], [None, None], [2.7206027, 0.0000996]]
    script = """async (pairs) => {
        const { withError } = await import("/static/js/format.js");
        return pairs.map((pair) => withError(...pair).replace("–", "-"));
    }"""
    assert visit(server).evaluate(script, pairs) == [with_error(*pair) for pair in pairs]
