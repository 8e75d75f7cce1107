"""A tree of overloaded pipes with fixed inflows, and the heads that EPA SWMM finds in it."""

import numpy as np
from fielddrain.core.network.model import PipeSize
from fielddrain.core.water.steady.conduits import LPS, Conduit
from fielddrain.core.water.steady.pipe_net import PipeNet, Places

REACH = 10.0  # Each pipe's inflow enters in equal parts, at its head and then every so many metres.

# The pipe at whose head it ends; length; invert at its head and its mouth; inside mm, with n = 0.015; l/s along it.
TREE = {
    "M1": (None, 150, 10.30, 10.00, 200, 1.5),
    "M2": ("M1", 200, 10.50, 10.30, 150, 2.0),
    "M3": ("M1", 120, 10.95, 10.35, 125, 1.2),
    "L1": ("M2", 300, 10.85, 10.55, 100, 2.4),
    "L2": ("M2", 200, 10.95, 10.55, 100, 3.0),
    "L3": ("M3", 250, 11.25, 11.00, 80, 2.0),
    "L4": ("M3", 100, 11.10, 11.00, 100, 4.0),
}
# The level of the water at the outfall, a factor on all inflows, and SWMM's head at the head of each pipe.
# SWMM 5.2.4 (swmm-toolkit 0.17): dynamic wave with EXTRAN surcharge, conduits of 10 m, steps of 0.5 s, after 8 hours.
CASES = {
    "Drowned outfall": (11.0, 1.0, (11.441, 11.922, 12.248, 12.224, 12.244, 12.828, 12.555)),
    "Deeply drowned, at half the flow": (12.0, 0.5, (12.110, 12.230, 12.312, 12.306, 12.311, 12.457, 12.389)),
    "Free outfall": (None, 1.0, (10.575, 11.056, 11.382, 11.358, 11.378, 11.962, 11.690)),
    "Free outfall, at 1.5 times the flow": (None, 1.5, (11.143, 12.226, 12.960, 12.905, 12.951, 14.265, 13.651)),
}


def pipe_net(tailwater):
    """Each pipe runs due west to the head of its receiver. Gives the l/s at each entry too."""
    conduits = []
    for name, (receiver, length, head, mouth, mm, _) in TREE.items():
        index = list(TREE).index(receiver) if receiver else -1
        x = conduits[index].vertices[0, 0] if receiver else 0.0
        vertices = np.array([(x + length, 0, head), (x, 0, mouth)])
        water = -np.inf if receiver or tailwater is None else tailwater
        conduits.append(Conduit(name, vertices, PipeSize("", "", mm, 0.015), index, water))
    entries = [
        (index, distance, lps * REACH / length)
        for index, (_, length, *_, lps) in enumerate(TREE.values())
        for distance in np.arange(0, length, REACH)
    ]
    conduit, distance, lps = np.array(entries).T
    return PipeNet(conduits, Places(conduit.astype(int), distance)), lps


def above_swmm(case):
    """By how much the head at the head of each pipe exceeds SWMM's."""
    tailwater, factor, theirs = CASES[case]
    net, lps = pipe_net(tailwater)
    heads = net.heads(net.flows(factor * lps * LPS))
    return np.array([heads[net.conduit == index][0] for index in range(len(TREE))]) - theirs
