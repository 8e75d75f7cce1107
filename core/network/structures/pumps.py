"""The size of a lift station."""

from ...settings.structures import StructureSettings
from ...units import SECONDS_PER_DAY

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


def station_figures(flow_lps: float, lift_m: float, q_mm_day: float, settings: StructureSettings) -> dict[str, float]:
    """The figures of a lift station whose flow is that of the drainage coefficient `q_mm_day`."""
    efficiency = settings.pump_efficiency / 100
    yearly_m3 = flow_lps / 1000 * SECONDS_PER_DAY * settings.yearly_drainage / q_mm_day
    return {
        "lift_m": lift_m,
        "power_kw": pump_power(flow_lps, lift_m, efficiency),
        "sump_m3": sump_storage(flow_lps, settings.pump_starts),
        "energy_kwh": pumping_energy(yearly_m3, lift_m, efficiency),
    }
