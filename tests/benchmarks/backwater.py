"""The water in the pipes against a closed form and EPA SWMM, for docs/reference/validation.md."""

from benchmarks.validation import table
from support import drained, surcharged


def backwater():
    yield "### Water in the pipes"
    yield (
        "The head midway, above drains that stand y under water, against q L² = 4 K m (2 (d + y) + m). K is 0.5 m/day, "
        "L is\n18 m, and the barrier lies 1.8 m below the drains."
    )
    rows = []
    for raised, rate in ((0.2, 7), (0.6, 5.8), (0.9, 3)):
        ours, closed_form = drained.drowned_drains(raised, rate)
        rows.append([f"{raised}", f"{rate}", f"{closed_form:.3f}", f"{ours:.3f}"])
    yield table(["y (m)", "q (mm/day)", "Closed form (m)", "Map (m)"], rows)
    yield (
        "A tree of seven overloaded pipes, of 80 to 200 mm and 1,320 m in all, with fixed inflows, against the dynamic "
        "wave of\nEPA SWMM 5.2.4. The heads are compared at the upper end of each pipe."
    )
    rows = []
    for case, (*_, heads) in surcharged.CASES.items():
        highest = max(heads) - surcharged.TREE["M1"][3]
        rows.append([case, f"{highest:.2f}", f"{100 * abs(surcharged.above_swmm(case)).max():.1f}"])
    yield table(["Case", "Highest head over the outfall (m)", "Greatest difference (cm)"], rows)


if __name__ == "__main__":
    print(*backwater(), sep="\n\n")
