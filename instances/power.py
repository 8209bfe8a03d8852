"""Plan a region's power system for one year: what to build, and how to run it.

    mcdm-wsm solve instances/power.py

The three objectives are the yearly cost (million euros), CO2 emissions (kilotonnes a year) and
land use (square kilometres). The year is two typical days, each cut into four-hour periods. The
figures are round, illustrative values of a realistic size, and come from no data set.
"""

from typing import NamedTuple

import pyomo.environ as pyo


class Plant(NamedTuple):
    fixed: float  # annualised investment and upkeep, euros per kW and year
    running: float  # fuel and wear, euros per MWh
    co2: float  # tonnes per MWh
    land: float  # km2 per GW
    crops: float  # km2 per TWh a year, to grow or mine the fuel
    potential: float  # MW


PLANTS = {
    "coal": Plant(fixed=60, running=38, co2=0.90, land=5, crops=6, potential=2500),
    "gas": Plant(fixed=85, running=68, co2=0.36, land=1, crops=0.5, potential=9000),
    "biomass": Plant(fixed=260, running=75, co2=0.05, land=4, crops=350, potential=600),
    "wind": Plant(fixed=135, running=2, co2=0.012, land=110, crops=0, potential=7000),
    "offshore": Plant(fixed=330, running=4, co2=0.014, land=1, crops=0, potential=3000),
    "solar": Plant(fixed=62, running=0, co2=0.035, land=16, crops=0, potential=10000),
}

DAYS = {"winter": 170, "summer": 195}  # how many days of the year each stands for
HOURS = 4
PERIODS = range(24 // HOURS)

DEMAND = {  # MW
    "winter": [4300, 5200, 6500, 6400, 7100, 5400],
    "summer": [3500, 4200, 5500, 5600, 5300, 4300],
}
WEATHER = {  # output per MW installed
    ("wind", "winter"): [0.42, 0.38, 0.33, 0.30, 0.27, 0.39],
    ("wind", "summer"): [0.22, 0.17, 0.16, 0.21, 0.24, 0.23],
    ("offshore", "winter"): [0.58, 0.56, 0.52, 0.49, 0.50, 0.57],
    ("offshore", "summer"): [0.37, 0.34, 0.31, 0.35, 0.40, 0.39],
    ("solar", "winter"): [0, 0.01, 0.20, 0.22, 0.01, 0],
    ("solar", "summer"): [0, 0.12, 0.55, 0.58, 0.16, 0],
}
THERMAL = ("coal", "gas", "biomass")
THERMAL_AVAILABILITY = 0.9
RESERVE = 1.1  # capacity that does not depend on the weather, per MW of peak demand

BATTERY_COST = 95  # euros per kW and year
BATTERY_HOURS = 4
BATTERY_EFFICIENCY = 0.88
BATTERY_FIRMNESS = 0.5
BATTERY_LAND = 0.3  # km2 per GW


def build(growth=1.0):
    """The model, with all demand multiplied by `growth`."""
    m = pyo.ConcreteModel("power")
    m.plants = pyo.Set(initialize=list(PLANTS))
    m.times = pyo.Set(initialize=[(day, t) for day in DAYS for t in PERIODS])

    m.capacity = pyo.Var(m.plants, bounds=lambda m, g: (0, PLANTS[g].potential), doc="MW")
    m.output = pyo.Var(m.plants, m.times, within=pyo.NonNegativeReals, doc="MW")
    m.battery = pyo.Var(within=pyo.NonNegativeReals, doc="MW")
    m.charge = pyo.Var(m.times, within=pyo.NonNegativeReals, doc="MW")
    m.discharge = pyo.Var(m.times, within=pyo.NonNegativeReals, doc="MW")
    m.stored = pyo.Var(m.times, within=pyo.NonNegativeReals, doc="MWh")

    @m.Expression(m.plants, doc="MWh a year")
    def energy(m, g):
        return sum(DAYS[day] * HOURS * m.output[g, day, t] for day, t in m.times)

    @m.Constraint(m.times)
    def balance(m, day, t):
        supply = sum(m.output[g, day, t] for g in m.plants) + m.discharge[day, t]
        return supply == growth * DEMAND[day][t] + m.charge[day, t]

    @m.Constraint(m.plants, m.times)
    def available(m, g, day, t):
        share = THERMAL_AVAILABILITY if g in THERMAL else WEATHER[g, day][t]
        return m.output[g, day, t] <= share * m.capacity[g]

    @m.Constraint(m.times)
    def storage(m, day, t):
        gain = HOURS * (BATTERY_EFFICIENCY * m.charge[day, t] - m.discharge[day, t])
        return m.stored[day, t] == m.stored[day, PERIODS[t - 1]] + gain

    @m.Constraint(m.times)
    def battery_power(m, day, t):
        return m.charge[day, t] + m.discharge[day, t] <= m.battery

    @m.Constraint(m.times)
    def battery_energy(m, day, t):
        return m.stored[day, t] <= BATTERY_HOURS * m.battery

    @m.Constraint()
    def reserve(m):
        firm = sum(m.capacity[g] for g in THERMAL) + BATTERY_FIRMNESS * m.battery
        return firm >= RESERVE * growth * max(map(max, DEMAND.values()))

    @m.Objective(doc="million euros a year")
    def cost(m):
        fixed = sum(p.fixed * m.capacity[g] for g, p in PLANTS.items()) + BATTERY_COST * m.battery
        return fixed / 1e3 + sum(p.running * m.energy[g] for g, p in PLANTS.items()) / 1e6

    @m.Objective(doc="kilotonnes a year")
    def co2(m):
        return sum(p.co2 * m.energy[g] for g, p in PLANTS.items()) / 1e3

    @m.Objective(doc="km2")
    def land(m):
        sites = sum(p.land * m.capacity[g] for g, p in PLANTS.items()) + BATTERY_LAND * m.battery
        return sites / 1e3 + sum(p.crops * m.energy[g] for g, p in PLANTS.items()) / 1e6

    return m


model = build()
