"""Adds the keys for sites, goals and prices to a generator's draft. Each function takes the generator and its data."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

_FAILURE_KEYS = ("availability", "unavailability", "mttf", "mttr")


def own_subsystems(data):
    """Those that are neither copies nor external."""
    return [each for each in data["subsystems"] if "same_as" not in each and "external" not in each]


def own_units(data):
    """Every class, wherever it is written."""
    return [*data.get("hardware", {}).values(), *(each for each in own_subsystems(data) if "hardware" not in each)]


def _spread(generator, subsystem):
    spread = subsystem.get("spread", len(generator.zones))
    return [] if spread == "none" else generator.zones[:spread] if isinstance(spread, int) else spread


def _set_failure(unit, **keys):
    for key in _FAILURE_KEYS:
        unit.pop(key, None)
    unit.update(keys)


@cache
def _folder():
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    return Path(folder)


def trace(generator, data):
    """A curve becomes a trace, in a file whose name lists its rows."""
    if isinstance(data.get("demand"), list) and generator.rng.random() < 0.5:
        rows = [point["level"] for point in data["demand"] for _ in range(generator.rng.randint(1, 3))]
        generator.rng.shuffle(rows)
        path = _folder() / f"{'_'.join(rows)}.csv"
        path.write_text("\n".join(["load", *rows]))
        data["demand"] = {"file": str(path), "column": "load", "step": "1 h"}


def sums(generator, data):
    """The subsystems share the load, under a policy."""
    rng, names = generator.rng, [each["name"] for each in data["subsystems"]]
    if len(names) > 1 and "'sum'" not in str(data.get("structure")):
        first, *rest = names
        data["structure"] = rng.choice(
            [{"sum": names}, {"sum": [first, {"all": rest}]}, {rng.choice(["all", "any"]): [first, {"sum": rest}]}]
        )
    if "demand" in data and rng.random() < 0.6:
        data["goal"]["max_utilisation"] = rng.choice(["50%", "75%"])
    for subsystem in own_subsystems(data):
        if subsystem.get("max", 0) >= 4 and rng.random() < 0.4:
            subsystem["spares"] = 1


def witness(generator, data):
    for subsystem in own_subsystems(data) if generator.zones else ():
        if subsystem.get("shards") != "auto" and generator.rng.random() < 0.6:
            unit = {key: value for key, value in generator.unit(False).items() if key != "correlation"}
            subsystem |= {"need": "majority", "witness": {"zone": generator.rng.choice(generator.zones), **unit}}


def staggered(generator, data):
    for subsystem in own_subsystems(data):
        if _spread(generator, subsystem) and generator.rng.random() < 0.5:
            subsystem["placement"] = "staggered"
            subsystem.setdefault("shards", generator.rng.randint(2, 4))


def placement(generator, data):
    """`best` for all subsystems or for some, and `placed`."""
    rng = generator.rng
    if generator.zones and rng.random() < 0.4:
        data["placement"] = "best"
    copied = {each.get("same_as") for each in data["subsystems"]}
    for subsystem in own_subsystems(data):
        zones, draw = _spread(generator, subsystem), rng.random()
        if not zones or "placement" in subsystem:
            continue
        if draw < 0.2 and subsystem["name"] not in copied:
            classes = subsystem.get("hardware", [subsystem["name"]])[: 2 if subsystem.get("mix") else 1]
            for key in ("count", "spread", "min", "max", "spares"):
                subsystem.pop(key, None)
            subsystem["placed"] = {zone: {name: rng.randint(0, 2) for name in classes} for zone in zones}
            subsystem["placed"][rng.choice(zones)][classes[0]] = 3
        elif draw < 0.7:
            subsystem["placement"] = "best"


def site_prices(generator, data):
    rng = generator.rng
    for zone in data.get("zones", ()):
        zone |= {"price_factor": rng.choice(["0.8", "1.15", "2"])} if rng.random() < 0.5 else {}
    for region in data.get("regions", ()):
        region |= {"price_factor": rng.choice(["0.5", "1.3"])} if rng.random() < 0.5 else {}


def fixed_costs(generator, data):
    for zone in data.get("zones", ()):
        zone |= {"fixed_cost": generator.rng.choice([1, 2, 7])} if generator.rng.random() < 0.4 else {}


def maintenance(generator, data):
    """A round is sometimes too short for the largest counts."""
    rng = generator.rng
    for zone in data.get("zones", ()):
        if rng.random() < 0.4:
            zone["maintenance"] = {"every": rng.choice(["100 h", "250 h"]), "takes": rng.choice(["1 h", "20 h"])}
    for subsystem in own_subsystems(data):
        if rng.random() < 0.6:
            takes = rng.choice(["6 min", "1 h", "5 h", *(["25 h"] if "max" in subsystem else [])])
            subsystem["maintenance"] = {"every": "100 h", "takes": takes, "at_once": rng.choice([1, 1, 2, 3])}


def survive(generator, data):
    rng = generator.rng

    def losses():
        zones = {"zones": 1} if len(generator.zones) > 1 and rng.random() < 0.6 else {}
        usable = {"utilisation": rng.choice(["50%", "80%"])} if "demand" in data and rng.random() < 0.4 else {}
        return zones | usable | {"units": rng.choice([0, 1, 1] if zones else [1, 1, 2])}

    if rng.random() < 0.6:
        data["goal"]["survive"] = losses()
    for subsystem in own_subsystems(data):
        subsystem |= {"survive": losses()} if rng.random() < 0.3 else {}


def journeys(generator, data):
    """Their targets are set with the goal."""
    rng, names = generator.rng, [each["name"] for each in data["subsystems"]]
    drawn = [rng.sample(names, rng.randint(1, len(names))) for _ in range(rng.randint(1, 3))]
    needs = [generator.gate(some, names) if len(some) > 1 and rng.random() < 0.4 else some for some in drawn]
    data["journeys"] = {f"j{index}": {"target": "50%", "needs": each} for index, each in enumerate(needs)}


def fan_out(generator, data):
    rng = generator.rng
    if "demand" in data:
        data["measure"] = rng.choice(["requests", "intervals"])
        for subsystem in own_subsystems(data):
            if subsystem.get("shards") != "auto" and rng.random() < 0.7:
                subsystem["fan_out"] = rng.randint(1, subsystem.setdefault("shards", rng.randint(2, 4)) - 1)


def durability(generator, data):
    """A store joins the system, or stands alone."""
    rng = generator.rng

    def drive():
        unit = {"cost": rng.randint(2, 9), "afr": f"{rng.randint(1, 9)}%", "mttr": f"{rng.randint(1, 5)} d"}
        unit |= {"capacity": f"{rng.choice([4, 8, 12])} TB", "uses": {"power": rng.randint(1, 3), "space": 1}}
        return unit | ({"read_errors": rng.choice(["1e-14", "1e-16"])} if rng.random() < 0.6 else {})

    drives, first = {name: drive() for name in ["dx", "dy"][: rng.randint(1, 2)]}, rng.randint(1, 2)
    store = {"name": "store", "hardware": list(drives), "demand": f"{rng.choice([20, 50])} TB", "shards": "auto"}
    store |= {"need": {"from": first, "to": first + rng.randint(1, 2)} if rng.random() < 0.8 else first}
    store |= {"max": first + rng.randint(2, 4), "durability": f"{rng.randint(2, 8)} nines"}
    store |= {"rebuild_rate": f"{rng.choice([10, 50])} MB/s"} if rng.random() < 0.6 else {}
    kept = [each for each in data["subsystems"][: rng.randint(0, 1)] if "same_as" not in each]
    used = {name for each in kept for name in each.get("hardware", ())}
    data["hardware"] = {name: unit for name, unit in data.get("hardware", {}).items() if name in used} | drives
    data["subsystems"] = [*kept, store]
    data.pop("structure", None)


def step_costs(generator, data):
    """Enclosures, vendors and the prices of resources. The family must have `limits`, which gives units their uses."""
    rng, units = generator.rng, own_units(data)
    for name in ["rack", "chassis"][: rng.choice([0, 1, 1, 2])] if units else ():
        holds = {"power": rng.randint(6, 14), "space": rng.randint(3, 6)}
        kind = {"cost": rng.randint(1, 9), "holds": dict(list(holds.items())[: rng.randint(1, 2)])}
        kind |= {"running_cost": "0.002/h"} if rng.random() < 0.3 else {}
        data.setdefault("enclosures", {})[name] = kind | ({"owned": rng.randint(1, 2)} if rng.random() < 0.3 else {})
    for unit in units if rng.random() < 0.6 else ():
        unit["vendor"] = rng.choice(["acme", "bolt", "unlisted"])
        if unit["vendor"] != "unlisted":
            data.setdefault("vendors", {})[unit["vendor"]] = {"fixed_cost": rng.choice([1, 3, 10])}
    if units and rng.random() < 0.4:
        data["resource_costs"] = {"power": f"0.000{rng.randint(1, 9)}/h"}


def support(generator, data):
    rng = generator.rng
    for unit in data.get("hardware", {}).values():
        if "afr" not in unit and rng.random() < 0.5:
            _set_failure(unit, mttf=f"{rng.choice([100, 400, 2000])} h")
            unit["support"] = {
                "slow": {"running_cost": "0.0001/h", "mttr": f"{rng.randint(20, 60)} h"},
                "quick": {"running_cost": f"0.000{rng.randint(2, 9)}/h", "mttr": f"{rng.randint(1, 6)} h"},
            }
    for subsystem in own_subsystems(data):
        supported = [name for name in subsystem.get("hardware", ()) if "support" in data["hardware"][name]]
        if supported and rng.random() < 0.2:
            subsystem["support"] = {supported[0]: rng.choice(["slow", "quick"])}


def shelf(generator, data):
    """One class at most, as each multiplies the states. A stock ends the numbers of spares that are to be tried."""
    rng, units = generator.rng, own_units(data)
    if units and rng.random() < 0.7:
        unit = rng.choice(units)
        if "mttf" not in unit and "afr" not in unit:
            _set_failure(unit, mttf=f"{rng.choice([200, 1000, 5000])} h")
        _fix_repairs(unit, rng)
        unit |= {"lead_time": f"{rng.choice([10, 50, 150])} h"}
        unit["shelf"] = rng.choice(["80%", "95%", "auto", {"count": 0}, {"count": 1}, {"count": 2}])
        if isinstance(unit["shelf"], str):
            unit["stock"] = rng.randint(4, 7)
        elif "support" in unit and rng.random() < 0.5:
            unit["support"]["quick"] |= {"shelf": {"count": 1}, "lead_time": "20 h"}


def _fix_repairs(unit, rng):
    """The formula for the wait holds as it stands only for repairs of a fixed length."""
    for own in unit.get("support", {"": unit}).values():
        own["repair"] = {"fixed": own.pop("mttr", f"{rng.randint(1, 24)} h")}


def ageing(generator, data):
    """A mission without repair, for units that wear and are not new."""
    rng = generator.rng
    data["mission"] = "100 h"
    data.pop("measure", None)
    for unit in own_units(data):
        scale = f"{rng.randint(300, 900)} h"
        lives = [{"weibull": {"shape": rng.choice(["0.7", "3"]), "scale": scale}}, {"exponential": scale}]
        _set_failure(unit, life=rng.choice([*lives, {"lognormal": {"median": scale, "sigma": "0.8"}}]))
        unit |= {"age": f"{rng.choice([50, 400])} h"} if rng.random() < 0.7 else {}
    for external in (each for each in data["subsystems"] if "external" in each):
        _set_failure(external, availability="99%")


def _linked(generator, data, **options):
    """Give most subsystems one of these keys or several, with the rates and the single class that they need."""
    rng, copied = generator.rng, {each.get("same_as") for each in data["subsystems"]}
    for subsystem in own_subsystems(data):
        keys = list(options)
        is_cut_off = len(_spread(generator, subsystem)) > 1 or "maintenance" in subsystem
        if is_cut_off or (generator.zones and subsystem["name"] in copied):
            keys = [key for key in keys if key != "standby"]  # There the figure is only a bound.
        if not keys or "placed" in subsystem or rng.random() < 0.2:
            continue
        subsystem.pop("mix", None)
        subsystem |= {key: rng.choice(options[key]) for key in rng.sample(keys, rng.randint(1, min(len(keys), 3)))}
        if subsystem.keys() & {"switch", "failover_time"} and rng.random() < 0.3:
            subsystem["leader"] = True
        for unit in [data["hardware"][name] for name in subsystem.get("hardware", ())] or [subsystem]:
            if not unit.keys() & {"mttf", "afr", "life"}:
                _set_failure(unit, mttf=f"{rng.choice([100, 400, 5000])} h", mttr=f"{rng.choice([1, 10, 60])} h")


_LINKS = {
    "repair_crews": [1, 1, 2],
    "standby": ["cold", {"warm": "0.25"}],
    "switch": ["90%", "99.9%"],
    "failover_time": ["10 s", "5 min"],
}


def crews(generator, data):
    _linked(generator, data, repair_crews=_LINKS["repair_crews"])


def standby(generator, data):
    _linked(generator, data, repair_crews=_LINKS["repair_crews"], standby=_LINKS["standby"])


def take_overs(generator, data):
    _linked(generator, data, **_LINKS)


def linked_mission(generator, data):
    """A mission for subsystems in series, with or without repair."""
    rng, is_repaired = generator.rng, generator.rng.random() < 0.5
    data["mission"] = "100 h"
    data.pop("measure", None)
    for unit in own_units(data):
        repair = {"mttr": f"{rng.choice([1, 10, 60])} h"} if is_repaired else {}
        _set_failure(unit, mttf=f"{rng.choice([300, 1000, 5000])} h", **repair)
    for subsystem in own_subsystems(data):
        subsystem.pop("mix", None)
    _linked(generator, data, **{key: values for key, values in _LINKS.items() if is_repaired or key != "repair_crews"})


def starts(generator, data):
    for unit in own_units(data):
        if "mttr" not in unit and generator.rng.random() < 0.8:
            unit["starts"] = generator.rng.choice(["80%", "98.5%"])


def outages(generator, data):
    rng = generator.rng
    for subsystem in own_subsystems(data):
        if rng.random() < 0.7:
            rates = {"mttf": rng.choice(["20 d", "900 d"]), "mttr": rng.choice(["10 min", "2 h"])}
            subsystem["outages"] = rng.choice([rates, rates, {"availability": "99.95%"}])


def schedule(generator, data):
    """Its budgets are set with the goal."""
    rng = generator.rng
    data.pop("horizon", None)
    years = rng.randint(2, 3)
    by_year = rng.choices(["-30%", "0%", "30%", "60%"], k=years)
    data["schedule"] = {"years": years, "growth": rng.choice(["0%", "30%", by_year, by_year])}
    data["schedule"] |= {"discount_rate": rng.choice(["0%", "8%", "21%"]), "residual_value": rng.random() < 0.3}
    for unit in own_units(data):
        unit |= {"service_life": rng.choice(["1 year", "2 years", "2.5 years"])} if rng.random() < 0.5 else {}
        unit |= {"price_change": rng.choice(["-20%", "15%"])} if rng.random() < 0.4 else {}
        unit |= {"age": rng.choice(["6 months", "1 year"])} if "owned" in unit and "service_life" in unit else {}
        unit |= {"running_cost": f"{rng.randint(1, 4)}/year"} if "running_cost" in unit else {}


def periods(generator, data):
    """Four at most. Some classes are rented, and some go off sale."""
    rng = generator.rng
    years, step = rng.choice([(1, "3 months"), (2, "6 months"), (1, "6 months")])
    growth = rng.choices(["-40%", "44%", "70%", "125%"], k=years)
    data["schedule"] |= {"years": years, "step": step, "growth": growth, "start": "2027-02-10"}
    for unit in own_units(data):
        if rng.random() < 0.25:
            for key in ("owned", "age", "price_breaks", "price_change"):
                unit.pop(key, None)
            unit |= {"cost": 0, "running_cost": f"{rng.randint(1, 9)}/year"}
        elif rng.random() < 0.4:
            last = rng.choice(["2027-02-10", "2027-05-09", "2027-08-01", "2028-01-20"])
            unit |= {"last_order": last, "lead_time": rng.choice(["0 d", "1-2 weeks", "100 d"])}
        if "service_life" in unit:
            unit["service_life"] = rng.choice(["6 months", "10 months", "18 months"])


def terms(generator, data):
    """Least orders, discounts and the cost of repairs."""
    rng = generator.rng
    for unit in own_units(data):
        unit |= {"min_order": rng.randint(2, 5)} if rng.random() < 0.5 else {}
        unit |= {"discount": rng.choice(["10%", "25%"])} if rng.random() < 0.3 else {}
        if rng.random() < 0.4:
            if "life" not in unit:
                _set_failure(unit, mttf=f"{rng.choice([800, 2000, 10000])} h", mttr=f"{rng.randint(1, 9)} d")
            unit["repair_cost"] = rng.choice(["0.1", "0.7"])


def wear(generator, data):
    """Lives that change the failure rate from one year of a schedule to the next."""
    rng = generator.rng
    for unit in own_units(data):
        scale = f"{rng.randint(1, 4)} years"
        lives = [{"weibull": {"shape": shape, "scale": scale}} for shape in ("0.5", "3")]
        _set_failure(unit, life=rng.choice([*lives, {"lognormal": {"median": scale, "sigma": "0.6"}}]), mttr="10 d")
        unit |= {"age": rng.choice(["0 years", "18 months"])} if "owned" in unit else {}


def max_share(generator, data):
    rng = generator.rng
    for subsystem in own_subsystems(data):
        if len(names := subsystem.get("hardware", ())) > 1 and "durability" not in subsystem:
            for name in names[:2] if rng.random() < 0.3 else ():
                data["hardware"][name].setdefault("vendor", "unlisted")
            known = [*names, "each", *{data["hardware"][name].get("vendor", "each") for name in names[:1]}]
            shares = {name: rng.choice(["0%", "34%", "50%", "50%", "60%", "75%"]) for name in rng.choices(known, k=2)}
            subsystem |= {"mix": True, "max_share": dict(list(shares.items())[: rng.randint(1, 2)])}


def _following(data):
    """The subsystems that serve the system's demand."""
    units = data.get("hardware", {})
    return [
        each
        for each in own_subsystems(data)
        if float(each.get("load", 1))
        if "demand" in data and "demand" not in each and "capacity" in units.get(each.get("hardware", [""])[0], each)
    ]


def latency(generator, data):
    """The capacities stand for one to six workers."""
    rng = generator.rng
    for subsystem in _following(data):
        if rng.random() < 0.6:
            within = rng.choice(["20 s", "40 s", "3 min"])
            subsystem["latency"] = {"service_time": "5 s", "within": within, "share": rng.choice(["90%", "97.5%"])}


def autoscale(generator, data):
    """Rows last an hour. A trace is drawn anew, so that it rises and falls a few times."""
    rng, names = generator.rng, [each["name"] for each in data["subsystems"]]
    data["horizon"], is_traced = "1000 h", "demand" in data and rng.random() < 0.8
    if is_traced:
        rows = rng.choices(["0", "0.2", "0.3", "0.6", "0.9", "1", "1.4", "2.1"], k=rng.randint(3, 5))
        path = _folder() / f"{'_'.join(rows)}_then_1.csv"
        path.write_text("\n".join(["load", *rows, "1"]))
        data["demand"] = {"file": str(path), "column": "load", "step": "1 h"}
    for unit in own_units(data):
        hourly = {"running_cost": f"0.00{rng.randint(3, 9)}/h"}
        committed = {"committed": f"0.00{rng.randint(1, 6)}/h"}
        unit |= rng.choice([hourly, hourly | committed, hourly | committed, hourly | committed, committed])
        if not unit.keys() & {"owned", "price_breaks"} and rng.random() < 0.6:
            unit["cost"] = 0
    for at, subsystem in enumerate(each for each in _following(data) if "max" in each and "placed" not in each):
        if at and rng.random() < 0.3:
            continue
        for key in ("mix", "max_share", "witness", *["need"] * isinstance(subsystem.get("need"), str)):
            subsystem.pop(key, None)
        rule = {"delay": rng.choice(["0 s", "10 min", "1 h", "80 min"]) if is_traced else "0 s"}
        rule |= {"hold": rng.choice(["0 s", "50 min", "2 h"])} if rng.random() < 0.5 else {}
        rule |= {"utilisation": rng.choice(["60%", "83%", "100%"])} if rng.random() < 0.3 + 0.4 * bool(at) else {}
        least = max(subsystem.get("need", 1), subsystem.get("min", 1))
        rule |= {"floor": rng.randint(least, max(min(subsystem["max"], 3), least))} if rng.random() < 0.1 else {}
        subsystem |= {"autoscale": rule} | ({"placement": "even"} if generator.zones else {})
        if (
            names[1:] == [subsystem["name"]]
            and not generator.features & {"journeys", "take_overs"}
            and rng.random() < 0.5
        ):
            data["structure"] = {"failover": names, "time": "0 s"}
            for owner in (*own_units(data), *data["subsystems"], *data.get("zones", ()), *data.get("regions", ())):
                if owner.keys() & {"availability", "unavailability"}:
                    _set_failure(owner, mttf=f"{rng.choice([100, 900])} h", mttr="5 h")
            rule |= {"delay": "0 s", "pilot_light": "10%"}


def shorten(generator, data):
    """Lower every `max`, since each open choice multiplies the designs."""
    for subsystem in own_subsystems(data):
        if "max" in subsystem and "durability" not in subsystem:
            need = subsystem.get("need")
            least = max((need if isinstance(need, int) else 1) + subsystem.get("spares", 0), subsystem.get("min", 0))
            subsystem["max"] = max(min(subsystem["max"], generator.rng.randint(3, 5)), least)


IN_ORDER = (
    *(durability, trace, sums, witness, staggered, placement, site_prices, fixed_costs, maintenance, survive),
    *(journeys, fan_out, step_costs, support, shelf, ageing, crews, standby, take_overs, linked_mission),
    *(starts, outages, max_share, latency, autoscale, schedule, periods, wear, terms, shorten),
)
"""A family names those that it takes."""
