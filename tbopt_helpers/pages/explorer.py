"""The explorer's markup and data. Its behaviour is in book/_static/explorer.js."""

import html
import json
import math

import numpy as np
from IPython.display import display

from ..arrays import Array
from ..tables import labels
from .study import Study

_FORM = """<div id="explorer-app" hidden>
<div class="controls">
<label>Hospitals in all: <b data-show="total"></b><input type="range" name="total"></label>
<label>Minimum per district: <b data-show="minimum"></b><input type="range" name="minimum"></label>
<label>Curve: <b data-show="curve"></b><input type="range" name="curve"></label>
<label class="switch"><input type="checkbox" role="switch" name="whole"> Whole hospitals</label>
</div>
<p class="result" role="status"></p>
<div class="maps">{maps}</div>
<p class="key"><span>½ or less</span><span class="ramp"></span><span>2× or more</span></p>
<p class="hint">Planned hospitals as a multiple of today's. Grey is not fitted. {mark}</p>
<label>Point at a district, or choose one: <select name="district"></select></label>
<p class="district" aria-live="polite"></p>
<script type="application/json">{data}</script>
</div>"""


def show_explorer(study: Study) -> None:
    """Embed the explorer, with a square per district if there is no map."""
    table, boundaries = study.table, study.map
    data = {name: table[name].tolist() for name in ("patients", "deaths", "hospitals")}
    data |= {"names": labels(table).tolist(), "fitted": np.flatnonzero(study.used).tolist()}
    if boundaries is None:
        across = math.ceil(math.sqrt(2 * len(table)))
        square = np.array([[0, 0], [0.9, 0], [0.9, 0.9], [0, 0.9]])
        tiles = {i: [square + [i % across, -(i // across)]] for i in range(len(table))}
        maps = _svg(tiles, "One square per district, in the table's order")
    else:
        maps = _svg({-1: boundaries.others} | dict(enumerate(boundaries.shapes)), "All districts")
        if len(boundaries.inset):
            inset = {int(i): boundaries.shapes[i] for i in boundaries.inset}
            maps += _svg(inset, f"{boundaries.inset_name}, enlarged")
    text = json.dumps(data, separators=(",", ":"))
    for character in "<>&$":  # no name may close the script, or pass for mathematics
        text = text.replace(character, f"\\u{ord(character):04x}")
    mark = "Synthetic data." if study.synthetic else ""
    display({"text/html": _FORM.format(maps=maps, data=text, mark=mark)}, raw=True)


def _svg(shapes: dict[int, list[Array]], title: str) -> str:
    corners = np.concatenate([ring for rings in shapes.values() for ring in rings])
    scale = 1000 / np.ptp(corners, axis=0).max()
    top_left = np.array([corners[:, 0].min(), corners[:, 1].max()])
    paths = []
    for row, rings in shapes.items():
        pixels = (np.rint((ring - top_left) * [scale, -scale]).astype(int) for ring in rings)
        outline = "".join(f"M{' '.join(map(str, ring.ravel()))}Z" for ring in pixels)
        paths.append(f'<path data-row="{row}" d="{outline}"/>' if outline else "")
    width, height = np.ceil(np.ptp(corners, axis=0) * scale - 1e-6).astype(int) + 16
    title = html.escape(title)
    return (
        f'<figure><svg viewBox="-8 -8 {width} {height}" role="img" aria-label="{title}">'
        f"{''.join(paths)}</svg><figcaption>{title}</figcaption></figure>"
    )
