"""The lift station: its pump, sump and discharge pipe, and the level at which it holds the water."""

import math
from collections.abc import Iterator, Mapping

from ...settings import Settings
from ...settings.structures import WATER_DEPTH
from ...units import AREA, DIAMETER, FLOW, HECTARE, LENGTH, SECONDS_PER_DAY, VELOCITY, Quantity
from .declaration import GRAVITY, VOLUME, Charge, Duty, Figure, StructureKind

PUMP_LIFE = 15.0  # years
START_BELOW = 0.1  # metres from the incoming pipe's invert down to the level at which the pump starts
SUMP_DRAWDOWN = 0.6  # likewise, to that at which it stops
SUBMERGENCE = 0.5  # metres of water left over the floor, so that the pump draws no air
NARROWEST_SUMP = 0.9  # metres
DISCHARGE_SIZES = (40, 50, 65, 80, 100, 125, 150, 200, 250, 300, 400, 500, 600, 800)  # mm inside
FASTEST_DISCHARGE = 1.5  # m/s
DISCHARGE_RUN = 3.0  # metres of discharge pipe besides its rise
FRICTION_FACTOR = 0.02  # Darcy's, of smooth plastic pipe at such speeds
FITTING_LOSS = 3.5  # velocity heads: a check valve, two bends and the exit
DAYS_A_YEAR = 365.25

POWER = Quantity("kW", "hp", {"kW": 1.0, "hp": 0.7457})
ENERGY = Quantity("kWh", "kWh", {"kWh": 1.0})

LIFT = Figure("lift_m", "lift", LENGTH, 2, "From the sump's lower switch level up to the discharge.")
HEAD = Figure("head_m", "total head", LENGTH, 2, "The lift, and what is lost in the discharge pipe.")
PUMP_POWER = Figure("power_kw", "power", POWER, 2, "What the pump takes at the design flow.")
DISCHARGE = Figure("discharge_mm", "discharge pipe", DIAMETER, 0, "The inside diameter of the pipe from the pump.")
SUMP = Figure("sump_m3", "sump", VOLUME, 1, "Storage between the switch levels, below the incoming pipe.")
SUMP_WIDTH = Figure("sump_width_m", "sump diameter", LENGTH, 1, "Of a round sump that has that storage.")
START = Figure("start_level_m", "pump on", LENGTH, 2, "The level at which the pump starts.", is_level=True)
STOP = Figure("stop_level_m", "pump off", LENGTH, 2, "The level at which the pump stops.", is_level=True)
FLOOR = Figure("floor_level_m", "sump floor", LENGTH, 2, "The level of the sump's floor.", is_level=True)
LAND = Figure("drained_ha", "land drained", AREA, 1, "The land whose drains run to the pump.")
SEEPAGE = Figure("seepage_lps", "seepage", FLOW, 2, "The part of the flow that comes from ditches and from upslope.")
SIMULATED = Figure(
    "weather_mm", "simulated yearly flow", WATER_DEPTH, 0, "From the land that is drained, by the weather.", given=True
)
YEARLY_ENERGY = Figure("energy_kwh", "yearly energy", ENERGY, 0, "What the pump takes in a year.")


def pump_power(flow_lps: float, head_m: float, efficiency: float) -> float:
    """In kW: P = rho g Q H / efficiency, with the efficiency as a fraction."""
    return GRAVITY * flow_lps / 1000 * head_m / efficiency


def pumping_energy(volume_m3: float, head_m: float, efficiency: float) -> float:
    """The kWh that it takes to lift this much water."""
    return GRAVITY * volume_m3 * head_m / efficiency / 3600


def sump_storage(flow_lps: float, starts_per_hour: float) -> float:
    """The m3 between the switch levels: Q / (4 n), since a pump starts most often when half of its flow comes in."""
    return 3.6 * flow_lps / (4 * starts_per_hour)


def friction_head(flow_lps: float, diameter_mm: float, length_m: float) -> float:
    """The metres lost in a discharge pipe and its fittings: (f L / D + K) v^2 / (2 g), by Darcy and Weisbach."""
    velocity_heads = FRICTION_FACTOR * length_m / (diameter_mm / 1000) + FITTING_LOSS
    return velocity_heads * _velocity(flow_lps, diameter_mm) ** 2 / (2 * GRAVITY)


def _velocity(flow_lps: float, diameter_mm: float) -> float:
    return 4000 * flow_lps / (math.pi * diameter_mm**2)


def _sized(duty: Duty, invert_below: float, settings: Settings) -> dict[str, float]:
    flow = duty.flow_lps
    lift = max(invert_below - duty.invert, 0.0) + SUMP_DRAWDOWN
    wide_enough = (size for size in DISCHARGE_SIZES if _velocity(flow, size) <= FASTEST_DISCHARGE)
    discharge = next(wide_enough, DISCHARGE_SIZES[-1])
    head = lift + friction_head(flow, discharge, lift + DISCHARGE_RUN)
    storage = sump_storage(flow, settings.pump_starts)
    width = math.sqrt(4 / math.pi * storage / (SUMP_DRAWDOWN - START_BELOW))
    figures = {
        LIFT.name: lift,
        HEAD.name: head,
        PUMP_POWER.name: pump_power(flow, head, settings.pump_efficiency / 100),
        DISCHARGE.name: float(discharge),
        SUMP.name: storage,
        SUMP_WIDTH.name: max(math.ceil(10 * width) / 10, NARROWEST_SUMP),
        START.name: duty.invert - START_BELOW,
        STOP.name: duty.invert - SUMP_DRAWDOWN,
        FLOOR.name: duty.invert - SUMP_DRAWDOWN - SUBMERGENCE,
        LAND.name: _land_giving(flow, settings) if duty.land_ha is None else duty.land_ha,
        SEEPAGE.name: duty.seepage_lps,
    }
    return _with_energy({**duty.figures, **figures}, settings)


def _land_giving(flow_lps: float, settings: Settings) -> float:
    """The hectares from which the drainage coefficient brings this flow."""
    return flow_lps * SECONDS_PER_DAY / settings.q / HECTARE


def _with_energy(figures: Mapping[str, float], settings: Settings) -> dict[str, float]:
    from_land = figures[LAND.name] * HECTARE * figures.get(SIMULATED.name, settings.yearly_drainage) / 1000
    seeping = figures.get(SEEPAGE.name, 0.0) / 1000 * SECONDS_PER_DAY * DAYS_A_YEAR
    head = figures.get(HEAD.name, figures[LIFT.name])
    return {**figures, YEARLY_ENERGY.name: pumping_energy(from_land + seeping, head, settings.pump_efficiency / 100)}


def _with_yearly_flow(duty: Duty, volume_m3: float, settings: Settings) -> dict[str, float]:
    """It is kept as a depth, which still holds when the drains above it change."""
    land = duty.figures.get(LAND.name) or _land_giving(duty.flow_lps, settings)
    depth = 1000 * volume_m3 / (land * HECTARE) if land else 0.0
    return _with_energy({**duty.figures, LAND.name: land, SIMULATED.name: depth}, settings)


def _sump_level(duty: Duty, below: float, flow_lps: float) -> float:
    """The water rises in the sump until the pump, with less to lift, keeps up.

    A pump rated for Q0 at a head H0 gives H = H0 (4 - (Q / Q0)^2) / 3, as EPANET takes it from a single point.
    Friction grows with the square of the flow too.
    """
    stop_level = duty.invert - SUMP_DRAWDOWN
    lift = duty.figures.get(LIFT.name, SUMP_DRAWDOWN)
    rated_head = duty.figures.get(HEAD.name, lift)
    squared = (flow_lps / max(duty.flow_lps, 1e-6)) ** 2
    can_lift = rated_head * (4 - squared) / 3 - (rated_head - lift) * squared
    return max(stop_level, max(stop_level + lift, below) - can_lift)


def _assumptions(figures: Mapping[str, float], settings: Settings) -> Iterator[str]:
    units = settings.units
    yield (
        f"Pump and motor are {settings.pump_efficiency:g} % efficient together, and start at most "
        f"{settings.pump_starts:g} times an hour. A pump lasts {PUMP_LIFE:g} years."
    )
    yield (
        f"The discharge pipe is {LENGTH.show(DISCHARGE_RUN, units, 0)} longer than the lift, and its flow is at most "
        f"{VELOCITY.show(FASTEST_DISCHARGE, units, 1)}. Its friction factor is {FRICTION_FACTOR:g}, and a check valve, "
        f"bends and the exit lose {FITTING_LOSS:g} velocity heads. It rises from the pump to the outlet or the "
        "pipe that takes the water, and that pipe runs on by gravity."
    )
    depth = WATER_DEPTH.show(figures.get(SIMULATED.name, settings.yearly_drainage), units, 0)
    source = "from simulated weather" if SIMULATED.name in figures else "which is assumed"
    yield f"Energy is for {depth} of drain flow a year, {source}, and for seepage that runs all year."


LIFT_STATION = StructureKind(
    "lift_station",
    "Lift station",
    "P",
    "square",
    "#d95f02",
    True,
    (LIFT, HEAD, PUMP_POWER, DISCHARGE, SUMP, SUMP_WIDTH, START, STOP, FLOOR, LAND, SEEPAGE, SIMULATED, YEARLY_ENERGY),
    (
        Charge("lift_station"),
        Charge("pump", PUMP_POWER, life=PUMP_LIFE),
        Charge("energy", YEARLY_ENERGY, yearly=True),
        Charge("station_upkeep", yearly=True),
    ),
    planned=True,
    frees_level=True,
    sized=_sized,
    holds=_sump_level,
    with_yearly_flow=_with_yearly_flow,
    assumptions=_assumptions,
    removed_by=(("pumps", "never"),),
)
