"""The gaps between the rows of a bank: strips side by side, with a lateral down the middle of each."""

import numpy as np

from ...arrays import Floats, Ints

PRECISION = 0.1  # Metres.
MOST_WIDTHS = 4
NEGLIGIBLE = 0.03  # Of a bank's worth. So little of a soil does not set a spacing.


def widths_to_try(spacing: Floats, worth: Floats, only_narrowest: bool, exact: bool) -> Floats:
    """The spacings of the soils in a bank, and twice a narrow one, for a shorter row between each pair."""
    values, index = np.unique(spacing[worth > 0], return_inverse=True)
    share = np.bincount(index, worth[worth > 0]) / worth.sum()
    at = np.searchsorted(np.cumsum(share), np.linspace(NEGLIGIBLE, 1 - NEGLIGIBLE, MOST_WIDTHS))
    widths = values[at[:1] if only_narrowest else np.union1d(at, share.argmax())]
    if not only_narrowest:
        widths = np.r_[widths, 2 * widths[2 * widths < widths[-1]]]
    return np.unique(widths if exact else np.floor(widths / PRECISION + 1e-6) * PRECISION)


def best_strips(gains: Floats, step: float, widths: Floats, change: float) -> tuple[Floats, Ints]:
    """The centres of the strips that gain most, in metres from the first sampled row, and the width of each.

    `gains` is by width and by the sampled row, `step` apart, on which a strip is centred. `change` is the price of a
    strip that does not adjoin one of its own width. Solved by dynamic programming over the strips' far edges.
    """
    spans = np.rint(widths / PRECISION).astype(np.intp)
    lead, sampled = int(spans.max()), np.arange(gains.shape[1]) * step
    edge = np.arange(-lead, int(sampled[-1] / PRECISION) + lead)
    gains = np.where(gains > 0, gains, -1e9)  # A strip must not borrow from a neighbour that can be laid.
    gain = np.array(
        [np.interp((edge - n / 2) * PRECISION, sampled, g, -1e9, -1e9) for n, g in zip(spans, gains, strict=True)]
    )
    ending, afresh, kinds = np.full(gain.shape, -np.inf), np.zeros(len(edge)), np.arange(len(spans))[:, None]
    for first in range(lead, len(edge), int(spans.min())):
        here = np.arange(first, min(first + spans.min(), len(edge)))
        before = here - spans[:, None]
        ending[:, here] = gain[:, here] + np.maximum(ending[kinds, before], afresh[before])
        afresh[here] = np.maximum(np.maximum.accumulate(ending[:, here].max(axis=0)) - change, afresh[first - 1])

    centres, chosen, any_width = [], [], ending.max(axis=0)
    at = int(any_width.argmax())
    kind = int(ending[:, at].argmax())
    while ending[kind, at] > 0:
        centres.append((edge[at] - spans[kind] / 2) * PRECISION)
        chosen.append(kind)
        at -= spans[kind]
        if ending[kind, at] < afresh[at]:
            if afresh[at] == 0:
                break
            at = int(any_width[: at + 1].argmax())
            kind = int(ending[:, at].argmax())
    return np.array(centres[::-1]), np.array(chosen[::-1], dtype=np.intp)
