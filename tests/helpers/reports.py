"""Writing a report, reading its data back, and looking at it in a browser."""

import base64
import io
import json
import re
import zlib

import numpy as np
from PIL import Image
from scipy.ndimage import binary_erosion

from helpers.drawn import is_hue
from terracell.report.web.pages import write_report


def written(result, folder, settings=None):
    write_report(result, folder / "report.html", settings)
    return folder / "report.html"


def unpacked(text):
    def array(item):
        if "$packed" not in item:
            return item
        planes = np.frombuffer(zlib.decompress(base64.b64decode(item["bytes"])), np.uint8)
        words = planes.reshape(4, -1).T.tobytes()
        floats = item["$packed"] == "floats"
        return np.frombuffer(words, "<f4") if floats else np.frombuffer(words, "<i4").cumsum()

    return json.loads(text, object_hook=array)


def data_of(page):
    html = page if isinstance(page, bytes) else page.read_bytes()
    return unpacked(re.search(rb'id="data">(.*?)</script>', html)[1])


def drawn(page):
    """Wait until the picture shows all that has been asked of it."""
    page.wait_for_selector("#window[aria-busy=false]")
    return page


def pixels(page, canvas):
    address = drawn(page).locator(canvas).evaluate("canvas => canvas.toDataURL()")
    image = Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2])))
    return np.asarray(image.convert("RGB")).astype(int)


def patches(picture, channel):
    """Where a picture is red (0), green (1) or blue (2), lines such as the boundary aside."""
    return binary_erosion(is_hue(picture, channel), iterations=2)


def click_colour(page, canvas, mask):
    """Click the pixel nearest to the middle of some."""
    spots = np.argwhere(mask)
    y, x = spots[np.abs(spots - spots.mean(axis=0)).sum(axis=1).argmin()].tolist()
    page.locator(canvas).click(position={"x": x, "y": y})
