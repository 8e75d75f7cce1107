"""The lift station: its size, and the level at which it holds the water."""

from ...settings import Settings
from ...units import LENGTH, SECONDS_PER_DAY, Quantity
from .declaration import VOLUME, Charge, Duty, Figure, StructureKind

GRAVITY = 9.81  # m/s2
SUMP_DRAWDOWN = 0.6  # metres from the incoming pipe's invert down to the level at which the pump stops


def pump_power(flow_lps: float, head_m: float, efficiency: float) -> float:
    """In kW: P = rho g Q H / efficiency, with the efficiency as a fraction."""
    return GRAVITY * flow_lps / 1000 * head_m / efficiency


def pumping_energy(volume_m3: float, head_m: float, efficiency: float) -> float:
    """The kWh that it takes to lift this much water."""
    return GRAVITY * volume_m3 * head_m / efficiency / 3600


def sump_storage(flow_lps: float, starts_per_hour: float) -> float:
    """The m3 between the switch levels: Q / (4 n), since a pump starts most often when half of its flow comes in."""
    return 3.6 * flow_lps / (4 * starts_per_hour)


def station_figures(flow_lps: float, lift_m: float, q_mm_day: float, settings: Settings) -> dict[str, float]:
    """The figures of a lift station whose flow is that of the drainage coefficient `q_mm_day`."""
    efficiency = settings.pump_efficiency / 100
    yearly_m3 = flow_lps / 1000 * SECONDS_PER_DAY * settings.yearly_drainage / q_mm_day
    return {
        "lift_m": lift_m,
        "power_kw": pump_power(flow_lps, lift_m, efficiency),
        "sump_m3": sump_storage(flow_lps, settings.pump_starts),
        "energy_kwh": pumping_energy(yearly_m3, lift_m, efficiency),
    }


def _sized(duty: Duty, invert_below: float, settings: Settings) -> dict[str, float]:
    lift = max(invert_below - duty.invert, 0.0) + SUMP_DRAWDOWN
    return station_figures(duty.flow_lps, lift, settings.q, settings)


def _sump_level(duty: Duty, below: float, flow_lps: float) -> float:
    """The water rises in the sump until the pump, with less to lift, keeps up.

    A pump rated for Q0 at a head H0 gives H = H0 (4 - (Q / Q0)^2) / 3: the single-point curve of EPANET (Rossman 2000).
    """
    stop_level = duty.invert - SUMP_DRAWDOWN
    rated_head = duty.figures.get(LIFT.name, SUMP_DRAWDOWN)
    head = rated_head * (4 - (flow_lps / max(duty.flow_lps, 1e-6)) ** 2) / 3
    return max(stop_level, max(stop_level + rated_head, below) - head)


POWER = Quantity("kW", "hp", {"kW": 1.0, "hp": 0.7457})
ENERGY = Quantity("kWh", "kWh", {"kWh": 1.0})

LIFT = Figure("lift_m", "lift", LENGTH, 2, "From the sump's lower switch level up to the discharge.")
PUMP_POWER = Figure("power_kw", "power", POWER, 2, "What the pump takes at the design flow.")
SUMP = Figure("sump_m3", "sump", VOLUME, 1, "Storage between the switch levels, below the incoming pipe.")
YEARLY_ENERGY = Figure("energy_kwh", "yearly energy", ENERGY, 0, "What the pump takes in a year.")

LIFT_STATION = StructureKind(
    "lift_station",
    "Lift station",
    "P",
    "square",
    "#d95f02",
    True,
    (LIFT, PUMP_POWER, SUMP, YEARLY_ENERGY),
    (Charge("lift_station"), Charge("pump", PUMP_POWER), Charge("pumping", YEARLY_ENERGY)),
    planned=True,
    frees_level=True,
    sized=_sized,
    holds=_sump_level,
    removed_by=(("pumps", "never"),),
)
