"""What a patch for Kubernetes cannot hold, as warnings."""

from collections.abc import Iterator, Mapping

from planner.reports import figures
from planner.reports.exports.spread import Spread
from planner.results.plan import Evaluation, SubsystemResult
from planner.rules.gates import sums_above
from planner.scenario.types import Subsystem


def is_a_pool(part: SubsystemResult) -> bool:
    """Whether its pods only share a load. Those are often more than the nodes, unlike voters, copies and standbys."""
    return part.needed > 1 and part.pooling == "sum" and part.store is None


def about_pods(
    subsystem: Subsystem, part: SubsystemResult, nodes: Mapping[str, str], *, is_sized: bool
) -> Iterator[str]:
    name, pods = part.name, part.count * part.shards
    for key, value in nodes.items():
        yield f"The pods of {name} start only on nodes with the label {key}={value}."
    if len(subsystem.hardware) > 1 and not is_sized:
        yield f"The count of {name} holds only for the size {', '.join(part.units)}. Give its pods or nodes that size."
    if not part.spares:
        yield f"{name} has no spare, so its maxUnavailable is 0, which blocks every drain. Give it `spares: 1`."
    if is_a_pool(part) and part.spares and not (subsystem.correlation or subsystem.runs_on):
        yield f"Pods of {name} that share a node fail together. With under {pods:,} nodes, give it a `correlation`."
    if part.shards > 1:
        yield f"All {part.shards:,} shards of {name} are in one workload, which does not spread each shard by itself."
    if part.witness:
        yield f"The witness of {name} is not in these manifests, and the budget takes it to be up."


def about_zones(name: str, spread: Spread, nodes: Mapping[str, str]) -> Iterator[str]:
    for key, value in nodes.items():
        zones = figures.listed(list(spread.pods))
        yield f"{name} is kept to {zones}. Its pods start only once the nodes there have the label {key}={value}."
    if len(regions := +spread.by_region(spread.pods)) > 1:
        yield (
            f"{name} spans regions ({listed_counts(regions)}), and its patch is for one cluster that does too. "
            "For a cluster in each, make it a subsystem for each region, under a `sum`."
        )
    if spread.is_open:
        yield (
            f"{name} is placed unevenly ({listed_counts(spread.pods)}), and a spread constraint cannot say which zone "
            "has more. To hold it, run a workload for each zone."
        )


def about_the_whole(evaluation: Evaluation, rolled_out: Mapping[int, list[str]]) -> Iterator[str]:
    if scaled := [part.name for part in evaluation.subsystems if part.autoscale]:
        yield (
            f"An autoscaler takes a pod of {figures.listed(scaled)} to be at its capacity when it uses all the "
            "processor that it requests. Its target allows for the controller's tolerance, so about 10% more pods may "
            "run than the plan pays for."
        )
    for most, names in rolled_out.items():
        yield (
            f"A roll-out ignores the budget, and by default takes down a quarter of the pods of "
            f"{figures.listed(names)}. Keep the maxUnavailable of the strategy at or below {most:,}."
        )
    for line in evaluation.hosts:
        sizes = dict.fromkeys(f"{each + line.spares:,}" for each in (line.floor or line.count, line.count))
        yield (
            f"The patch sets no nodes. The plan needs {' to '.join(sizes)} × {line.hardware} as {line.name}"
            f"{f' in each of {len(line.zones)} zones' * (len(line.zones) > 1)}, with each workload spread evenly over "
            "them. The scheduler only prefers that, so run a descheduler too."
        )
    if sharing := [part.name for at in sums_above(evaluation.scenario) if (part := evaluation.subsystems[at]).spares]:
        yield f"{figures.listed(sharing)} share a load. Each budget holds only while the rest are whole."


def listed_counts(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{name}: {count:,}" for name, count in counts.items())
