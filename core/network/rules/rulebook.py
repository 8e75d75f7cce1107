"""The one list of rules that a plan must keep. The layout draws within them, and the inspection looks for breaches.

`RULES` and `ADVICE` name them, `limits.py` and the settings hold their figures, and `land.py` gives as geometry those
that say where a pipe may lie.
"""

RULES = {
    "grade": "Too flat",
    "cover": "Too shallow",
    "depth": "Too deep",
    "no ground": "No ground level",
    "boundary": "Outside the field",
    "kept out": "On kept-out land",
    "canal": "Hits a canal",
    "ditch": "Hits a ditch",
    "existing main": "Hits an existing main",
    "length": "Wrong length",
    "bend": "Sharp bend",
    "crossing": "Pipes cross",
    "connection": "Not connected",
    "junction": "Arrives too low",
    "freeboard": "No freeboard",
    "size": "Into a smaller pipe",
    "fixed": "Off its fixed depth",
    "capacity": "Overloaded",
}
"""Each rule's name, and the label that a breach of it gets on the map."""

ADVICE = {
    "setback": "In the setback",
    "stub": "Short lateral",
    "bent mouth": "Bent mouth",
    "riser": "Riser",
    "idle main": "No laterals",
    "side by side": "Side by side",
    "second outfall": "Second outfall",
    "two tees": "Two tees",
    "short grade": "Short grade",
    "below fixed depth": "Below its fixed depth",
}
"""Likewise the rules of the trade. A breach of one can be built, so it is pointed out and is no problem."""
