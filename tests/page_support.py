"""Reading and working the page of `pyl1 explain` in a browser."""

import numpy as np


def marked(page, kind):
    return page.locator(f".line.{kind} code").all_text_contents()


def address_of(page):
    """Asked of the page itself, since Playwright's copy of it lags behind a click."""
    return page.evaluate("location.hash.slice(1)")


def points(page):
    return address_of(page).partition("points=")[2].partition("&")[0].split(";")


def after(page, script):
    """Runs a script that changes the address, and waits until the page has followed it."""
    page.evaluate(f"() => new Promise(done => {{ onhashchange = () => done(); {script}; }})")


def follow(page, address):
    after(page, f"location.hash = {address!r}")


def click_link(page, selector):
    page.evaluate("() => { followed = new Promise(done => { onhashchange = () => done(); }); }")
    page.click(selector)
    page.evaluate("followed")


def centre(page, number):
    box = page.locator(".handle").nth(number - 1).bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def spot(page, x, y):
    """Where that place of the grid is on the screen, going by where points 1 and 2 are drawn."""
    first, second = (np.array(point.split(","), dtype=float) for point in points(page)[:2])
    scale = (centre(page, 2) - centre(page, 1)) / (second - first)
    return (centre(page, 1) + scale * ([x, y] - first)).tolist()
