"""What the manifests under `kubernetes` give the subsystems: today's units, their requests and their zones."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction

from planner.readers.documents.entries import Entry
from planner.readers.documents.nodes import OVERRIDE
from planner.readers.manifests.files import Found, Manifests, read_manifests
from planner.readers.manifests.workloads import read_workload
from planner.readers.parts.conversion import priced_resources
from planner.readers.parts.policies import check_round
from planner.readers.parts.zones import Zones
from planner.readers.spelling.quantities import quantity
from planner.readers.spelling.storage import in_bytes
from planner.scenario.changes import with_its_units
from planner.scenario.errors import Hopeful
from planner.scenario.labels import label_values
from planner.scenario.nearest import listing, nearest, quoted
from planner.scenario.types import Counts, Subsystem, Unit
from planner.scenario.workloads import Requests, Workload

_USES = {"cpu": ("vcpu", "1", 1), "memory": ("memory", "1 GiB", 2**30)}
"""For each request: the resource that it is, one of that as a scenario writes it, and the same in cores or bytes."""

_BOUGHT_TOGETHER = ("owned", "stock", "pack", "min_order", "price_breaks", "shelf")


class Workloads:
    """Works in two steps, since units are converted in between.

    First each class gets a use of 1 for what it leaves to the manifests. `attach` multiplies that by the request.
    """

    def __init__(self, scenario: Entry, choices: Mapping[str, list[str]], classes: dict[str, Entry]) -> None:
        entries = {entry["name"]: entry for entry in scenario.get("subsystems", []) if "name" in entry}
        self._entries, self._findings = entries, scenario.findings
        self._matched: dict[str, Workload] = {}
        self._lent: dict[tuple[str, str], None] = {}
        """Each class, with each request that it leaves to the manifests."""
        self._divided: set[str] = set()
        """The classes of which each subsystem gets its own, named SUBSYSTEM/CLASS, as their requests differ."""
        self._classes = classes
        if "kubernetes" not in scenario:
            for entry in entries.values():
                if "workload" in entry and not scenario.written("kubernetes"):
                    entry.refuse("workload", "the scenario names no manifests", "Add the top-level key kubernetes")
            return
        node, faults_before = scenario.nodes["kubernetes"], len(self._findings.faults)
        manifests = read_manifests(node.value if isinstance(node.value, list) else [node], self._findings)
        if len(self._findings.faults) == faults_before:
            self._match(manifests)
        self._sizes = {name: _size(entry) for name, entry in classes.items()}
        pairs = (
            (own, each) for name, it in self._matched.items() for own in choices.get(name, ()) for each in it.requests
        )
        self._lent = {(own, each): None for own, each in pairs if _USES[each][0] not in classes[own].get("uses", ())}
        priced = priced_resources(scenario)
        for own, request in self._lent:
            (resource, one, _), entry = _USES[request], classes[own]
            uses = entry.setdefault("uses", Entry(entry.node, {}, f"{entry.path}.uses", self._findings))
            uses[resource], uses.nodes = quantity(one), uses.nodes | {resource: node}
            # The optimiser prices a class by its name, so it must be the same wherever it is used.
            users = [name for name in choices if own in choices[name]]
            asked = {name in self._matched and self._matched[name].requests.get(request) for name in users}
            if len(asked) > 1 and (resource in priced or any("runs_on" in entries[name] for name in users)):
                self._divided.add(own)
                if any(map(entry.written, _BOUGHT_TOGETHER)) or any(choices[name][1:] for name in users):
                    problem = f"{listing(users)} share this class, and do not request the same {resource}"
                    entry.refuse("", problem, "Give each subsystem a class of its own")

    def _match(self, manifests: Manifests) -> None:
        by_name: dict[str, list[Found]] = defaultdict(list)
        for found in manifests.workloads:
            for name in found.names:
                by_name[name].append(found)
        others, taken = {each.names[-1]: each.name for each in manifests.workloads}, dict[str, str]()
        for name, entry in self._entries.items():
            key = "workload" if "workload" in entry else "name"
            *prefixes, last = entry[key].split("/")
            fitting = by_name.get("/".join([*map(str.lower, prefixes), last]), [])
            if entry.get("external"):
                if key == "workload":
                    entry.refuse(key, "an external service is bought as it is", "Remove workload or external")
            elif not fitting:
                self._unmatched(entry, key, by_name)
            elif any(each.node.plain() != fitting[0].node.plain() for each in fitting[1:]):
                places = listing([f"{each.names[-1]} ({each.node.place})" for each in fitting], 4)
                remedy = "Say which with workload: NAMESPACE/NAME; or name one file, as `kustomize build` prints it"
                entry.refuse(key, f"fits several workloads: {places}", remedy)
            elif (first := taken.setdefault(fitting[0].names[-1], name)) != name:
                entry.refuse(key, f"is the workload of {quoted(first)} too", "Keep one subsystem for it")
            else:
                del others[fitting[0].names[-1]]
                with self._findings.following(entry.nodes[key], entry.path):
                    self._matched[name] = read_workload(fitting[0], manifests)
        if others:
            self._findings.notes += [Hopeful(f"Workloads with no subsystem play no part: {listing(others.values())}.")]

    def _unmatched(self, entry: Entry, key: str, names: Collection[str]) -> None:
        if key == "workload" or not any(map(entry.written, ("count", "current", "placed", "same_as"))):
            similar = nearest(entry[key], names)
            problem = f"no Deployment or StatefulSet is named {quoted(entry[key])}"
            remedy = f"Did you mean {quoted(similar)}?" if similar else "Name its workload, or give it a count"
            entry.refuse(key, problem, remedy) if key == "workload" else entry.warn(key, f"{problem}. {remedy}")

    def attach(self, subsystems: dict[str, Subsystem], zones: Zones) -> dict[str, Subsystem]:
        if not self._matched:
            return subsystems
        attached, families = {}, defaultdict[str, list[Subsystem]](list)
        for name, subsystem in subsystems.items():
            if (workload := self._matched.get(name)) and zones.sound:
                sizes = {unit.name: self._sizes[unit.name] for unit in subsystem.hardware}
                allowed = _zones(subsystem, workload, zones)
                workload = replace(workload, spread=subsystem.spread, max=subsystem.max, zones=allowed, sizes=sizes)
                subsystem = replace(subsystem, workload=workload, current=self._current(subsystem, workload))
            attached[name] = subsystem = self._with_requests(subsystem)
            families[subsystem.same_as or name].append(subsystem)
        for head, family in families.items():
            todays = {each.current for each in family if each.workload and each.current}
            if len(todays) > 1:
                self._entries[head].warn("", "its copies differ in their replicas, and all are judged with the fewest")
            for each in family if todays and family[1:] else ():
                attached[each.name] = replace(each, current=min(todays, key=lambda own: (sum(own), own)))
        return attached

    def _with_requests(self, subsystem: Subsystem) -> Subsystem:
        workload = self._matched.get(subsystem.same_as or subsystem.name)
        requests = workload.requests if workload else {}

        def scaled(unit: Unit) -> Unit:
            uses = dict(unit.uses)
            for request, (resource, _, one) in _USES.items():
                if (unit.name, request) in self._lent:
                    uses[resource] *= Fraction(requests.get(request, 0), one)
            return replace(unit, uses=uses, name=named(unit.name))

        def named(name: str) -> str:
            own = f"{subsystem.same_as or subsystem.name}/{name}" if name in self._divided else name
            self._classes.setdefault(own, self._classes[name])
            return own

        own = subsystem.workload
        own = own and replace(own, sizes={named(name): size for name, size in own.sizes.items()})
        return replace(with_its_units(subsystem, scaled), workload=own)

    def _current(self, subsystem: Subsystem, workload: Workload) -> Counts | None:
        """None, with a warning, where the manifest does not settle it. A plan can do without."""
        entry, pods, shards = self._entries[subsystem.name], workload.replicas, subsystem.shards
        where = f"{workload.name} ({workload.replicas_place})"
        if "current" in entry and (entry.nodes["current"].origin == OVERRIDE or shards == "auto"):
            return subsystem.current
        if workload.is_one_per_zone and pods > len(workload.zones) > 0:
            problem = f"only {len(workload.zones)} of the {pods} pods of {where} can start, as it allows one in a zone"
            if isinstance(subsystem.need, str):
                entry.refuse("", problem, "Use a spread constraint in place of its anti-affinity")
            entry.warn("", problem)
            pods = len(workload.zones)
        names = _classes(subsystem, workload)
        if not names:
            entry.warn("", f"the manifest does not say which class {where} is. Write current: {{CLASS: {pods}}}")
            return None
        if shards == "auto" or pods % shards:
            entry.warn("shards", f"the {pods:,} pods of {where} do not say how many a shard has. Write count")
            return None
        if subsystem.maintenance:
            check_round(entry, "maintenance", pods // shards, subsystem.maintenance)
        if "current" in entry and sum(subsystem.current or ()) * shards != pods:
            entry.warn("current", f"is replaced by the {pods:,} pods of {where}")
        if subsystem.pinned_units not in (None, pods // shards):
            entry.warn("count", f"is what `evaluate` judges, and not the {pods:,} pods of {where}")
        if (rule := subsystem.autoscale) and (rule.floor or rule.utilisation):
            entry.warn("autoscale", f"what it pins is what `evaluate` judges, and not the settings of {where}")
        if not _is_its_size(workload, names[0]):
            entry.warn("", f"{where} does not request what {quoted(names[0])} uses, and is judged as one all the same")
        return tuple(pods // shards * (unit.name == names[0]) for unit in subsystem.hardware)


def _size(entry: Entry) -> Requests:
    cpu, memory = (entry.get("uses", {}).get(resource) for resource, _, _ in _USES.values())
    is_in_cores = cpu and (cpu.unit is None or cpu.unit.kind in ("vcpu", "cpu", "core"))
    size = {"cpu": cpu.amount if is_in_cores else None, "memory": memory and in_bytes(memory)}
    return {request: amount for request, amount in size.items() if amount}


def _is_its_size(workload: Workload, name: str) -> bool:
    return all(workload.requests.get(request, size) == size for request, size in workload.sizes[name].items())


def _classes(subsystem: Subsystem, workload: Workload) -> list[str]:
    """Those that its pods may be today: by their requests, then by their nodes, and then by a written `current`."""
    names = [unit.name for unit in subsystem.hardware]
    written = [name for name, count in zip(names, subsystem.current or (), strict=False) if count]
    if len(names) == 1:
        return names
    sized, labels = [name for name in names if _is_its_size(workload, name)], label_values(names)
    named = [name for name in sized if workload.hardware in (name, labels[name])]
    return next((each for each in (sized, named, written) if len(each) == 1), [])


def _zones(subsystem: Subsystem, workload: Workload, zones: Zones) -> tuple[int, ...]:
    """Where the cluster has other names for its zones than the scenario, as many are taken as the manifest names."""
    labels = label_values(each.name for each in zones.zones)
    regions = label_values(each.name for each in zones.regions)
    homes = {at: region and regions[region.name] for at in subsystem.spread for _, region in zones.at([at])}
    home = workload.region if workload.region in homes.values() else next(iter(homes.values()), None)
    allowed = [at for at in homes if not workload.region or homes[at] == home]
    named = [at for at in allowed if labels[zones.zones[at].name] in workload.zone_names]
    return tuple(named or allowed[: len(workload.zone_names) or None])
