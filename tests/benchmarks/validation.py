"""Writes docs/reference/validation.md: printed against computed values. The block on water tables is kept."""

from pathlib import Path
from textwrap import fill

import numpy as np
from support import published_tables as tables
from support import seepage_cases as sections
from support.worked_examples import SOURCES

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "validation.md"
KEPT = "<!-- water -->"

INTRODUCTION = """# Validation

What the sources print, beside what Field Drain computes. The equations and the full references are in
[Methods](methods.md). `python -m benchmarks.validation`, run in `tests/`, writes this page, and a test fails when
it is out of date. Lengths are in metres unless a row says otherwise."""

MISPRINTS = (
    ("Van Beers 3.2", "q 0.05 in three of the trials", "0.005"),
    (
        "Van Beers 7",
        "First coefficient of the series 1.16",
        "1.173. `glover_dumm` keeps 1.16, as is usual; `glover_dumm_series` is exact",
    ),
    (
        "Van Beers, appendix B",
        "d 1.69 at D 2.25, L 25",
        "About 1.6. In our copy, rows that begin with blanks have slipped left",
    ),
    (
        "Bouwer, table 3",
        "Glover 79 at S 120, d 8",
        "99. In our copy, the row S 30, d 0 has slipped left after its first cell",
    ),
    ("ILRI, example 8.7", "h/q in 1/day", "Days"),
    ("ILRI, example 8.8", "1.161/s", "1.16 l/s"),
    (
        "ILRI, equations 8.41-8.44, 8.48",
        "Signs and dimensions that disagree",
        "For a metre of ditch, L / KD and ln(a D / u) / (π K), so that equal ditches give Ernst's equation",
    ),
    ("Grover, problem 4", "Mean head d - Z - Z/2", "d - Z/2, as in problem 6. The answer is then 2.88 days, not 2.69"),
    ("Grover, problem 6", "55.3 x 0.15 = 8.30 days, which figure 9 repeats", "55.3 / 15 = 3.69"),
    (
        "Grover, equations 61, 79",
        "Model fringe 0.375 cm; 7 - 0.375 = 6.675",
        "1.5 cm, which makes the answer 4.47 days; 6.625",
    ),
    ("Grover, equation 85", "No π before the root", "π before it, and the logarithm covers (4 / π) d / (d - Z)"),
    ("Skaggs, equation 2", "cos(n π d / 2L)", "cos(2 n π r / L)"),
    (
        "Skaggs, equation 10",
        "Exponent -2 on the residual",
        "The residual is squared, and uses the state before the update",
    ),
)


def table(header, rows):
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [header, ["---"] * len(header), *rows])


def percent(ratio):
    return f"{round(100 * (ratio - 1), 1) + 0.0:+.1f} %"


def worked_examples():
    yield "## Worked examples"
    yield "Van Beers read most of his answers from nomographs, which are good to about 5 %."
    for source, examples in SOURCES.items():
        rows = [
            (
                e.where,
                e.case,
                e.printed or "",
                f"{e.computed:.4g}",
                percent(e.computed / e.printed) if e.printed else "",
            )
            for e in examples()
        ]
        yield f"### {source}"
        yield table(("Where", "Case", "Printed", "Computed", "Difference"), rows)


def published_tables():
    named = {
        "Hooghoudt's d (van Beers, appendix B)": tables.hooghoudt_table(),
        "Bouwer 1: numerical integration": tables.bouwer_table_1(),
        "Bouwer 2: d by drain size": tables.bouwer_table_2(),
    }
    for method in ("bouwer", "toksoz_kirkham", "van_schilfgaarde", "glover", "luthin_worstell"):
        named[f"Bouwer 3: `{method}`"] = tables.bouwer_table_3(method)
    rows = []
    for name, cells in named.items():
        ratios = {(label, printed, computed): computed / printed for label, printed, computed in cells if printed}
        label, printed, computed = max(ratios, key=lambda cell: round(abs(ratios[cell] - 1), 6))
        worst = f"{label}: {printed:g} printed, {computed:.3g} computed ({percent(computed / printed)})"
        rows.append((name, len(cells), percent(np.median(list(ratios.values()))), worst))
    yield "## Tables"
    yield table(("Table", "Cells", "Median difference", "Greatest difference"), rows)
    yield (
        "Field Drain takes d from van der Molen and Wesseling's series, which lies a little below Hooghoudt's "
        "table, and van Schilfgaarde's factor A from its usual approximation. Bouwer's tables are in feet."
    )


def model_data():
    rows = []
    for method in (
        "bouwer",
        "van_schilfgaarde",
        "toksoz_kirkham",
        "glover_dumm",
        "glover_dumm_series",
        "glover",
        "luthin_worstell",
    ):
        both = [tables.against_the_model(method, fringe) for fringe in (0.75, 0)]
        rows.append((f"`{method}`", *(f"{np.median(r):.2f} ({r.min():.2f} to {r.max():.2f})" for r in both)))
    yield "## Against Grover and Kirkham's measurements"
    yield (
        "Computed over measured time for the first centimetre of fall after ponding, with C = 1: the median and "
        f"range of {len(both[0])} runs in uniform beads (cases A and B, drains 4 to 8 cm deep). Below 1, a method is "
        "optimistic."
    )
    yield table(("Method", "With the model's fringe", "Without"), rows)
    yield (
        "So `bouwer`, which `auto` uses, is optimistic just after ponding, as its authors warn. `toksoz_kirkham` "
        "ignores the flow above the drains, which is most of it in case B."
    )


def _head(result):
    return f"{result[-2]:.2f}{' *' if result[-1] else ''}"


def finite_elements():
    yield "## Against finite elements"
    yield (
        "A 2-D section from drain to divide, solved with scikit-fem on a mesh that follows the water table. The "
        "pipe is half full, and water can seep into the trench above it. A star marks a case for which the method "
        "gives a warning."
    )
    yield "### Hooghoudt and Ernst"
    yield (
        "Each method's spacing for h 0.7 and q 7 mm/day, and the head that the elements find at that spacing, over "
        "0.7. Above 1, the method is optimistic. An error in head is up to twice that in spacing."
    )
    rows = []
    for case in sections.ONE_LAYER:
        results = [sections.free_surface(method, *case) for method in ("hooghoudt", "ernst")]
        rows.append((*case, *(cell for result in results for cell in (f"{result[0]:.1f}", _head(result)))))
    yield table(("K", "K above", "D", "r", "`hooghoudt`: L", "Head", "`ernst`: L", "Head"), rows)
    header = ("K lower / K upper", *(f"Thickness ratio {ratio:g}" for ratio in sections.THICKNESS_RATIOS))
    yield "The same ratio for `ernst` with drains of r 0.1 in soil of K 0.3, 0.6 above a second layer:"
    yield table(
        header, [(k, *(_head(sections.two_layers(k, t)) for t in sections.THICKNESS_RATIOS)) for k in sections.K_RATIOS]
    )
    yield "### Ernst's factor a, and Kirkham"
    yield (
        "Both assume that all flow is below the drains, so here the elements do too. The figures are the equation's "
        "head over the elements'; below 1, it is optimistic. For the two layers above, at L 60:"
    )
    yield table(
        header, [(k, *(_head(sections.factor_a(k, t)) for t in sections.THICKNESS_RATIOS)) for k in sections.K_RATIOS]
    )
    barriers = (0.5, 2, 5, 20)
    yield table(
        ("L 20", *(f"D {barrier}" for barrier in barriers)),
        [("`kirkham`", *(f"{sections.kirkham(barrier):.3f}" for barrier in barriers))],
    )
    yield "### Sloping land"
    yield (
        "The crest of the water table over 0.7, for drains along the contour at Hooghoudt's spacing for level land "
        "(K 0.5). Only a thin soil on a steep slope has head to spare, so no wider spacing is allowed for slope."
    )
    yield table(
        ("D", *(f"Slope {slope:.0%}".replace("%", " %") for slope in sections.SLOPES)),
        [(d, *(f"{sections.on_a_slope(d, s):.2f}" for s in sections.SLOPES)) for d in sections.BARRIERS_ON_SLOPES],
    )


def page():
    parts = [INTRODUCTION, *worked_examples(), *published_tables(), *model_data(), *finite_elements()]
    parts += ["## Misprints in the sources", table(("Source", "Printed", "Field Drain follows"), MISPRINTS)]
    return "\n\n".join(part if part.startswith(("|", "#")) else fill(part, 120) for part in parts) + "\n\n"


if __name__ == "__main__":
    kept = PAGE.read_text(encoding="utf-8").partition(KEPT)[2] if PAGE.exists() else ""
    PAGE.write_text(page() + KEPT + (kept or "\n<!-- /water -->\n"), encoding="utf-8")
