"""The scenarios that `planner init` writes."""

import json
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from planner.readers.documents.entries import Entry
from planner.readers.documents.nodes import Findings, Node, Origin
from planner.readers.keys.units import PLAIN_FAILURE_KEYS, rivals
from planner.readers.manifests.files import read_manifests
from planner.scenario.nearest import listing

STARTER = """\
# A planner scenario. Put in your own figures, then run `planner plan` on this file.
# A line that is commented out shows an option: remove its "# " to use it.
version: 1
name: Web service
currency: USD

goal:
  target: 99.99%              # also written 4 nines, or 52.56 min/year
  # budget: 50000             # a cap; with no target, the most availability that it buys
  # max_utilisation: 70%      # leave room above the peak

demand: 9 kqps                # the peak; or [{level, share}, ...]; or {file: traffic.csv, column: qps}

zones: {count: 3, availability: 99.95%}   # a zone takes down every unit in it, in all subsystems
placement: best               # the plan also chooses how many units stand in each

hardware:                     # the classes to choose from; or the path of a CSV or xlsx table
  small:
    cost: 1200
    availability: 99.5%
    capacity: 2 kqps
  large:
    cost: 3400
    mttf: 2 years             # with mttr, in place of an availability
    mttr: 8 h
    capacity: 6 kqps

subsystems:                   # the service is up when all of these are
  - name: web
    hardware: [small, large]
    # mix: true               # allow both classes side by side
    # spares: 1               # at least N+1, whatever the target asks

  - name: database            # a subsystem may describe its one class itself
    cost: 4000
    availability: 99.9%
    need: majority            # or byzantine, or a number of working units
    # current: 1              # what runs today, for `planner evaluate` and for comparison

  - name: dns
    external: true            # bought as it is
    availability: 99.999%
"""

_FROM_MANIFESTS = """\
# Replicas, requests and spread are read from the manifests on each run. Fill in what they do not say.
# Then `planner evaluate` judges them as they are, and `planner plan` finds the replicas that you need.
kubernetes: {sources}

goal:
  target:                     # such as 99.9%, or {{slo: slos.yaml, name: availability}}

zones:                        # those that the cluster's nodes stand in
  count:                      # such as 3
  mttf:                       # from one outage of a zone to its next, such as 2 years
  mttr:                       # how long that lasts, such as 2 h

# To choose nodes and autoscalers too, uncomment these, and runs_on, capacity and autoscale below.
# demand: traffic.csv         # a trace
# horizon: 1 year
# hardware:                   # or a price list, as {{file: prices.csv, columns: {{running_cost: hour}}}}
#   n4: {{capacity: {{vcpu: 4, memory: 16 GiB}}, running_cost: 0.14/h, committed: 0.09/h, mttf: 120 d, mttr: 30 min}}
# hosts:
#   nodes: {{hardware: all, overhead: {{vcpu: 0.5}}, autoscale: {{delay: 3 min}}}}

subsystems:                   # all are required: remove those that users can do without
  - <<: &pod                  # the figures of one pod; a subsystem's own key replaces one of them
      cost:                   # 1 counts pods; 0 where the nodes are what is paid for
      mttf:                   # from one failure of a pod or its node to the next, such as 30 d
      mttr:                   # until its replacement is ready, such as 5 min
      # runs_on: nodes
"""
_ADVICE = """\
    # need: 2                 # the pods that it takes to serve the peak; 1 unless you say
    # capacity: 500           # or what one pod serves of the demand
    # autoscale: {delay: 1 min}
    # outages: {incidents: incidents.csv}   # bad releases and the like, which take all pods down
"""


def from_manifests(sources: Sequence[str | os.PathLike[str]], folder: Path) -> str:
    """For a scenario that will lie in `folder`."""
    findings = Findings()
    manifests = read_manifests([Node(os.fspath(each), None, Origin()) for each in sources], findings)
    findings.check()
    paths = [each if Path(each).is_absolute() else os.path.relpath(each, folder) for each in sources]
    spelt = ", ".join(_spelt(Path(each).as_posix()) for each in paths)
    text = _FROM_MANIFESTS.format(sources=f"[{spelt}]" if paths[1:] else spelt)
    named = dict.fromkeys(each.names for each in manifests.workloads)
    counts = Counter(name for names in named for name in set(names))
    for at, names in enumerate(named):
        name = _spelt(next((each for each in names if counts[each] == 1), names[-1]))
        hint = "   # add `need: majority` if it is a quorum" * ("statefulset/" in names[-1])
        text += f"  - {{name: {name}, <<: *pod}}{hint}\n" if at else f"    name: {name}{hint}\n{_ADVICE}"
    return text


def _spelt(text: str) -> str:
    is_plain = re.fullmatch(r"[\w./][\w./-]*", text) and text.lower() != "null"
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def check_filled_in(scenario: Entry, subsystems: Mapping[str, Entry]) -> None:
    """Names each blank that `init --from` left, once, with all the subsystems that share it."""
    owners = {key: scenario[key] for key in ("goal", "zones") if isinstance(scenario.get(key), Entry)}
    blanks: dict[tuple[Node, str], list[str]] = {}
    for name, entry in (*owners.items(), *subsystems.items()) if scenario.written("kubernetes") else ():
        for key, node in entry.nodes.items():
            is_said = any(map(entry.written, (key, *rivals(key), "hardware", "same_as", "budget", "external")))
            is_said |= key == "mttr" and any(map(entry.written, PLAIN_FAILURE_KEYS))
            is_said |= key == "cost" and entry.written("runs_on")
            if key in ("target", "cost", "mttf", "mttr") and not is_said and not node.origin.tabular:
                blanks.setdefault((node, key), []).append(name)
    for (node, key), names in blanks.items():
        scenario.findings.refuse(node, key, f"is still blank, for {listing(names, 40)}", "Fill it in, or remove it")
    if blanks:
        scenario.findings.check()
