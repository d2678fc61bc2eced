"""The form for a bound, and its result."""

import json

from playwright.sync_api import expect

import trailmill
from tests.web.browsing import button, download, fits_a_phone, go_to, refusal, reproduce


def test_a_bound_from_the_form_to_its_figure(server, visit, tmp_path):
    page = visit(server)
    go_to(page, "Bound")
    page.get_by_label("Trails").check()
    page.get_by_label("Span", exact=True).fill("99")
    expect(refusal(page)).to_contain_text("Too large")
    button(page, "Use span").click()
    expect(page.locator("#estimate")).to_contain_text("Predicted for")

    page.get_by_label("Span", exact=True).fill("3")
    page.get_by_label("Number of steps").fill("9")
    page.get_by_label("Label").fill("<b>mine</b>")
    page.reload()
    expect(page.locator("#estimate")).to_contain_text("Span 3 and 9 steps")
    button(page, "Prove").click()

    here = trailmill.bound("trails", 3, steps=9)
    expect(page.locator(".estimates strong")).to_have_text(
        [f"λ ≥ {here.lower}", f"λ ≤ {here.upper}"]
    )
    expect(page.get_by_text("<b>mine</b>")).to_be_visible()
    expect(page.locator(".counts td:last-child")).to_have_text([each.lower for each in here.spans])
    expect(page.locator("#plot-spans .legendtext")).to_contain_text(["lower", "upper"])
    name, text = download(page, button(page, "Download JSON"))
    assert name == "trails-span-3-steps-9.json" and trailmill.check(json.loads(text))
    assert json.loads(reproduce(page, tmp_path)) == json.loads(text)

    button(page, "Confirm").click()
    expect(page.locator("#estimate")).to_contain_text("The series is stored")
    assert fits_a_phone(page)
    button(page, "Prove").click()
    expect(page.locator("#confirmed")).to_contain_text("two ways")
    assert fits_a_phone(page)
