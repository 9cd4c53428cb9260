# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your own data
#
# The table that comes with this book is invented. **How do you get the same chapters for Korea, or for
# your own country?** You need one file with four columns, and one command. Most of the work is in making
# sure that the file means what the model takes it to mean.
#
# By the end of this chapter you will be able to
#
# - prepare a table, and check how it was read;
# - make a plan, from Python or from the command line, and save it for a spreadsheet;
# - rebuild the whole book on your table and your map;
# - run it on the Korean data, and say why the results will not quite be the paper's.

# %%
import tempfile
from pathlib import Path

import numpy as np

import tbopt_helpers as tb
from tbopt_helpers.cli import main
from tbopt_helpers.pages import literal, load_study, paper, say, show_table

study = load_study()
study.introduce()

# %% [markdown]
# ## What to collect
#
# A table has one row for each district. Four columns are required: `district`, `patients`, `deaths` and
# `hospitals`. They are enough for the optimum, the Monte Carlo, the plans and the bootstrap. Everything
# else is optional, and a step that needs something you lack is replaced by a line that says what to supply.

# %% tags=["remove-input"]
extras = [
    ("`area_km2`", "densities and scaling laws (chapters 1 to 4)", "area_km2"),
    ("`population`", "patients against population (chapter 1)", "population"),
    ("`businesses`", "the travel distance (chapter 3)", "businesses"),
    ("`public_centres`", "floors (chapter 7)", "public_centres"),
    ("age shares", "the age model (chapter 9)", "ages"),
    ("a GeoJSON map", "the maps, and the explorer's", "map"),
]
show_table(
    ["Optional", "Adds", "In this run"],
    [
        (what, adds, "yes" if study.has(need, quiet=True) else "no")
        for what, adds, need in extras
    ],
)

# %% [markdown]
# No program can check the following points for you.
#
# **Use one period.** Patients and deaths must cover the same months. Several years added together give
# steadier rates than one, and the deaths saved are then for that whole span.
#
# **Count people where they live.** If deaths are recorded at the hospital and patients at home, a district
# with a large hospital will seem deadly, and the model will send it more.
#
# **Choose districts that people stay within.** The model lets nobody cross a border. The smaller your
# districts, the less true that is, and the more of them will have no hospital or no death and be left out.
#
# **Decide what a hospital is.** The paper counts private general hospitals. A rural clinic and a teaching
# hospital each count as one, if you put them both in the column.
#
# ## A file as it comes
#
# You need not tidy the file first. Here is an invented one, in the style of a statistics portal. It has a
# title, semicolons, a point between the thousands, a region named only once, and a total at the foot.

# %%
scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)

text = """Tuberculosis by district (invented)

Province;District;New cases;Deaths;Hospitals;Area (km2)
East;Port;1.180;47;6;85,5
;Marsh;240;19;1;610,0
;Ridge;52;5;-;930,2
West;Mills;660;41;2;140,8
;Lakeside;130;4;2;455,0
Total;;2.262;116;11;2.221,5
"""
_ = (folder / "portal.csv").write_text(text)

# %%
table = tb.read_districts(folder / "portal.csv")

print(table.to_string(index=False), end="\n\n")
print(*table.attrs["notes"], sep="\n")
assert table["patients"].sum() == 2262

# %% [markdown]
# Always read the notes. They list every row that was set aside and everything that was assumed. A total
# read as a district is the worst mistake that could happen here, because the plan would look plausible and
# be wrong. So totals are recognised by their sums as well as by their names.
#
# When a file could mean two things, `read_districts` stops rather than guess. In particular, an empty cell is
# never taken for zero.

# %%
_ = (folder / "gap.csv").write_text(text.replace("240;19", "240;"))

try:
    tb.read_districts(folder / "gap.csv")
except tb.InputError as error:
    print(str(error).replace(str(folder / "gap.csv"), "gap.csv"))

# %% [markdown]
# If a header is not recognised, name it, as in `columns={"patients": "Notified"}`. The manual's page on
# [tables](../book/manual/tables.md) lists the accepted headers, encodings and number formats.
#
# ## Several files
#
# Counts of disease and counts of facilities seldom come from the same office. Give both files, and they are
# joined on the district's code, or failing that on its region and name. The first file decides the rows.
# Rows that find no partner are reported, on both sides.

# %%
more = """region,district,public centres
West,Mills,1
West,Lakeside,1
East,Port,2
East,Marsh,1
East,Ridge,1
North,Fells,1
"""
_ = (folder / "centres.csv").write_text(more)

table = tb.read_districts(folder / "portal.csv", folder / "centres.csv")
print(table.attrs["notes"][-1])

# %% [markdown]
# ## A plan
#
# In a terminal you would now type `tbopt optimize portal.csv --integer`. (After
# `make book`, the command is `.venv/bin/tbopt`.) The cell below runs the same
# command from Python, on a clean copy of the joined table.

# %%
tb.write_table(table, folder / "joined.csv")

status = main(["optimize", str(folder / "joined.csv"), "--integer"])
assert status == 0

# %% [markdown]
# Check the report from the top. Is the number of districts right, and the number of deaths? Were districts
# left out that matter to you? Ridge has no hospital, so it has no curve, and the plan cannot give it one.
# Counting the public centres with `--public` would bring it in.
#
# Add `--out plan.xlsx` to save every district's result for a spreadsheet. In Python the same table is
# `plan.table`. A saved plan can be read back as a table in its own right.

# %%
plan = tb.optimize(table, integer=True, public=True)
tb.write_table(plan.table, folder / "plan.xlsx")

saved = tb.read_districts(folder / "plan.xlsx")
assert saved["district"].tolist() == table["district"].tolist()

columns = ["district", "hospitals", "hospitals_optimal", "deaths", "deaths_predicted"]
print(plan.table[columns].round(1).to_string(index=False))

# %% [markdown]
# Three quick comparisons are worth making before you show a plan to anybody.
#
# - Run it again with `--curve power`. The moves that appear under both curves are the ones that do not
#   depend on the paper's choice of shape.
# - Add `--max-moved` with a small number. The first few moves rest on the largest differences, and are the
#   least likely to be noise.
# - Look up the largest gainer and the largest loser in your source. An optimiser is drawn to extreme values,
#   and a typing error, or a change of borders between two files, makes a very extreme value.
#
# If the report warns that a district would be left with no hospital, add `--minimum 1` and see how much of
# the saving remains. The manual lists [every flag](../book/manual/commands.md).
#
# ## The whole book
#
# One command runs every chapter on your files and builds a site like this one. It leaves the book's own
# sources as they are.
#
# ```bash
# tbopt book --data portal.csv --data centres.csv --map districts.geojson --out my-book
# ```
#
# Open `my-book/index.html`. Every computed sentence, table and figure now describes your table, and the
# marks that say "synthetic data" are gone. The paper's findings stay, attributed to the paper. The site
# contains your table, inside the explorer, so share it only if you may share the data.
#
# The map can be any GeoJSON file of polygons that carries your districts' codes or names. A district that
# finds no boundary is reported and left undrawn, never matched to a near miss. See
# [maps](../book/manual/maps.md).
#
# To work through the chapters yourself, start JupyterLab with the same files:
#
# ```bash
# make lab DATA="portal.csv centres.csv districts.geojson"
# ```
#
# This sets the variable `TBOPT_DATA`, which `load_study()` reads. In a single notebook you can instead pass
# the files to `load_study` directly.

# %% tags=["remove-input"]
if study.notes:
    say("Reading the files for this run gave these notes:")
    for note in study.notes:
        say(f"> {literal(note)}")

# %% [markdown]
# ## Korea
#
# The table behind the paper is not public. But the authors of the follow-up have published tables for 2014
# to 2022, and Statistics Korea's boundaries are easy to find.
#
# 1. From Dryad, [doi:10.5061/dryad.b2rbnzss4](https://doi.org/10.5061/dryad.b2rbnzss4), download
#    `sigungu_nd_age_2014.csv`.
# 2. From the repository [southkorea-maps](https://github.com/southkorea/southkorea-maps), download
#    `kostat/2013/json/skorea_municipalities_geo_simple.json`.
# 3. Build the book. Neither file should need editing.
#
# ```bash
# tbopt book --data sigungu_nd_age_2014.csv \
#     --map skorea_municipalities_geo_simple.json --out korea
# ```
#
# The Dryad tables have areas and age shares, but no population, businesses or public centres. To see the
# steps that need those, add a second file. The [checks](../book/manual/checks.md) page says which parts of
# the Korean data the book has been tested on.

# %% tags=["remove-input"]
say(f"""Expect results near the paper's, but not equal to them. The Dryad table for 2014 has the same
    {paper["fitted_districts"]} fitted districts, {paper["fitted_hospitals"]} hospitals and
    {paper["fitted_deaths"]} deaths. Its counts of patients have been revised, however. The follow-up's
    public notebooks give 29,886 patients in those districts and 34,798 in all, where the paper has
    {paper["fitted_patients"]} and {paper["patients"]}.""")

# %% [markdown]
# Fewer patients with the same deaths mean higher fatality rates, and so gentler curves. We can gauge the
# effect by making a cut of the same size in the table that this page runs on.

# %%
N, D, H = study.columns("patients", "deaths", "hospitals")
cut = 29_886 / paper["fitted_patients"].value

for name, patients in (("as given", N), ("revised", N * cut)):
    print(f"{name}: {tb.replan(patients, D, H)[1] / D.sum():z.2%} saved")

# %% [markdown]
# Patients enter the rate $k$ only through a logarithm, so an even cut changes little. The real revision need
# not have been even, and single districts may move by more.
#
# ## Summary
#
# - Four columns are enough. Each optional one, and the map, adds steps to the book.
# - Read the notes on how the file was read, and the list of districts left out.
# - `tbopt optimize` makes a plan, and `tbopt book` makes the whole book.
# - Before anybody acts on a plan, read [chapter 10](10_trust.ipynb) as built on their table.
#
# ## Exercises
#
# **Exercise 11.1 (pen and paper).** You replace one year's counts by the sum of three identical years. What
# happens to the plan, to the share of deaths saved, and to $z$?
#
# <details><summary>Solution</summary>
#
# The fatality rates, and so the $k_i$, do not change. Every $g_i$ triples, and so does $z$, which leaves
# $\ln(g_i/z)$ as it was. The plan and the share saved are the same. The multiplier now counts the deaths
# averted over three years.
#
# </details>

# %% tags=["hide-cell"]
one = tb.optimize(table)
three = tb.optimize(
    table.assign(patients=3 * table["patients"], deaths=3 * table["deaths"])
)
assert np.allclose(three.table["hospitals_optimal"], one.table["hospitals_optimal"])
assert np.isclose(three.multiplier, 3 * one.multiplier)
print(f"z = {one.multiplier:.2f} for one year, {three.multiplier:.2f} for three")

# %% [markdown]
# **Exercise 11.2 (code).** See what a total row would do. Add one to the example table by hand, as though it
# were a district, and compare the plans.
#
# <details><summary>Solution</summary>
#
# The false district doubles the deaths and the hospitals. It also trades hospitals with the real districts,
# so that their share no longer adds up to what exists. Nothing in the plan itself looks amiss. Only
# `read_districts` looks for totals, so take care with a table that you build in Python.
#
# </details>

# %% tags=["hide-cell"]
spoilt = table[["district", "patients", "deaths", "hospitals"]].copy()
spoilt.loc[len(spoilt)] = ["Country", *spoilt.iloc[:, 1:].sum()]
wrong = tb.optimize(spoilt)
placed = wrong.table["hospitals_optimal"].iloc[:-1].sum()
assert not np.isclose(placed, table["hospitals"].sum())
print(f"deaths before: {wrong.deaths_before:.0f}, in truth {one.deaths_before:.0f}")
print(f"hospitals placed: {placed:.2f}, in truth {table['hospitals'].sum():.0f}")

# %% [markdown]
# **Exercise 11.3 (open-ended).** Borders are somewhat arbitrary. Merge your districts into regions, and plan
# again. How does the saving change? Which level would you report?
#
# <details><summary>Solution</summary>
#
# Merging hides the differences within a region, which tends to lower the saving. It also brings in the
# patients of districts with no hospital, and lets them use their neighbours'. A conclusion that holds at both
# levels deserves more trust than one that holds at only one.
#
# </details>

# %% tags=["hide-cell"]
regions = table.groupby("region")[["patients", "deaths", "hospitals"]].sum()
merged = tb.optimize(regions.rename_axis("district").reset_index())
assert merged.deaths_before == table["deaths"].sum()
for name, result in (("districts", one), ("regions", merged)):
    print(f"by {name}: {result.deaths_saved / result.deaths_before:.1%} saved")
