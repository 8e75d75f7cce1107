"""The page on which the owner decides: what the plan costs, and what it must give back."""

import math
from dataclasses import replace
from typing import Any

from ....units import AREA, HECTARE
from ...display.tables import Table
from ..handover import Handover
from .spreadsheet import FIRST_ROW, Cell

INTEREST, LIFE = 5.0, 25.0  # Percent and years, until the owner types others.
_NO_GAIN, _NO_PRICE = "type gain and price", "type the price"
_ROWS = (
    *("field", "dry", "cost", "unit_cost", "pumping"),
    *("yours", "area", "gain", "price", "interest", "life", "upkeep"),
    *("results", "even_money", "even_yield", "income", "payback", "discounted", "value"),
)


def owner_page(handover: Handover, installed: Cell, running: Cell, area: Cell) -> Table:
    """`installed` is the cost, `running` today's worth of all later costs, and `area` the land that pipes serve."""
    design, system, money = handover.design, handover.measures.system, handover.prices.currency
    land, crop = ("acre", "bushel") if system == "us" else ("hectare", "tonne")
    dry_pct = handover.water.dry_pct if handover.water else math.nan
    spent, served = float(installed.value) + float(running.value), float(area.value)
    field = AREA.convert(design.site.boundary.area / HECTARE, system)
    instalment = spent * INTEREST / 100 / (1 - (1 + INTEREST / 100) ** -LIFE)

    names = [name for name in _ROWS if name != "pumping" or running.formula]
    cells = {name: f"B{number}" for number, name in enumerate(names, FIRST_ROW)}

    def result(formula: str, value: float | str, decimals: int, bold: bool = False) -> Cell:
        return Cell(value, formula.format(**cells), decimals=decimals, bold=bold)

    def with_gain(formula: str, decimals: int, bold: bool = False) -> Cell:
        return result(f'IF(COUNT({{gain}},{{price}})<2,"{_NO_GAIN}",{formula})', _NO_GAIN, decimals, bold)

    def entry(value: float = math.nan, decimals: int = 2) -> Cell:
        return Cell(value, editable=True, decimals=decimals)

    outlay, rate = "({cost}+{pumping})" if running.formula else "{cost}", "{interest}/100"
    rows: dict[str, list[Any]] = {
        "field": ["Field", field, AREA.unit(system)],
        "area": ["Land that gains", area, f"{AREA.unit(system)}; to start with, all that the pipes serve"],
        "dry": [
            "Dry share of the field",
            Cell(dry_pct, decimals=0) if handover.water else "not known",
            "%, under the rain that the drains are designed for"
            if handover.water
            else "The soil's conductivity is not known.",
        ],
        "cost": [Cell("Cost, installed", bold=True), replace(installed, decimals=0, bold=True), money],
        "unit_cost": [
            f"Cost per {land} of the field",
            result("{cost}/{field}", float(installed.value) / field, 0),
            money,
        ],
        "pumping": ["Pumping over the years", replace(running, decimals=0), f"{money} at today's worth"],
        "yours": [Cell("Your figures", bold=True)],
        "gain": ["Yield gain", entry(), f"{crop}s per {land} a year, on that land"],
        "price": ["Crop price", entry(), f"{money} per {crop}, less the cost of handling it"],
        "interest": ["Interest", entry(INTEREST, 1), "% a year"],
        "life": ["Life of the drains", entry(LIFE, 0), "years"],
        "upkeep": ["Upkeep", entry(0.0, 0), f"{money} a year"],
        "results": [Cell("What follows", bold=True)],
        "even_money": [
            "Extra income that breaks even",
            result(
                f'IF({{area}}*{{life}}>0,(PMT({rate},{{life}},-{outlay})+{{upkeep}})/{{area}},"")',
                instalment / served if served else "",
                2,
            ),
            f"{money} per {land} a year",
        ],
        "even_yield": [
            Cell("Yield gain that breaks even", bold=True),
            result(f'IF(N({{price}})>0,N({{even_money}})/{{price}},"{_NO_PRICE}")', _NO_PRICE, 2, True),
            f"{crop}s per {land} a year",
        ],
        "income": ["Your gain, less upkeep", with_gain("{gain}*{price}*{area}-{upkeep}", 0), f"{money} a year"],
        "payback": [
            Cell("Payback", bold=True),
            with_gain(f'IF({{income}}>0,{outlay}/{{income}},"never")', 1, True),
            "years, without interest",
        ],
        "discounted": [
            "Payback with interest",
            with_gain(f'IF({{income}}>{outlay}*{rate},NPER({rate},{{income}},-{outlay}),"never")', 1),
            "years",
        ],
        "value": [
            Cell("Net present value", bold=True),
            with_gain(f"PV({rate},{{life}},-{{income}})-{outlay}", 0, True),
            f"{money} over their life; above zero, the drains pay",
        ],
    }
    remark = f"{handover.title}: do the drains pay? " + "Amounts are in the price list's currency. " * (not money)
    remark += "EXAMPLE PRICES, not a quotation: put a contractor's on the Cost sheet. " * handover.prices.example
    remark += (
        "Type your figures in the yellow cells. The interest and the life are only examples. Field Drain does not "
        "predict yield: take the gain from your own drained and undrained land, or from an adviser. Tax and grants "
        "are left out."
    )
    listed = [[cell.strip() if isinstance(cell, str) else cell for cell in rows[name]] for name in names]
    return Table("Owner", [("Item", None), ("Value", 1), ("Unit", None)], listed, remark)
