"""The objects in the files, folders and patterns that `kubernetes` names."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

from planner.readers import limits
from planner.readers.documents.files import on_disk, read_text
from planner.readers.documents.nodes import Findings, Node
from planner.readers.documents.objects import at, pairs, read_objects, word
from planner.scenario.errors import refusal

_WORKLOADS = ("Deployment", "StatefulSet")
_SCALERS = ("HorizontalPodAutoscaler", "ScaledObject")
_KINDS = (*_WORKLOADS, *_SCALERS, "PodDisruptionBudget", "Kustomization", r"\{\{")
_WANTED = re.compile(rf"""kind["']?\s*:\s*["']?(?:{"|".join(_KINDS)})""")
_CHANGES = (
    *("patches", "patchesStrategicMerge", "patchesJson6902", "replicas", "components", "replacements"),
    *("transformers", "helmCharts", "namePrefix", "nameSuffix"),
)
"""The keys by which a kustomization makes the workloads differ from what their files say."""


class Found(NamedTuple):
    node: Node
    kind: str
    namespace: str
    name: str

    @property
    def names(self) -> tuple[str, ...]:
        """What a subsystem may call it, the shortest first."""
        space, kind = self.namespace or "default", self.kind.lower()
        return self.name, f"{space}/{self.name}", f"{kind}/{self.name}", f"{space}/{kind}/{self.name}"


@dataclass
class Manifests:
    workloads: list[Found] = field(default_factory=list)
    scalers: dict[tuple[str, str], list[Found]] = field(default_factory=lambda: defaultdict(list))
    """By the kind and name of their target."""
    budgets: dict[object, list[Found]] = field(default_factory=lambda: defaultdict(list))
    """By one label that they ask for, so that no workload is tried against them all."""

    def budgets_for(self, labels: Mapping[str, str]) -> list[Found]:
        return [each for key in (*labels.items(), None) for each in self.budgets.get(key, ())]


def read_manifests(sources: Sequence[Node], findings: Findings) -> Manifests:
    manifests, faults_before, size = Manifests(), len(findings.faults), 0
    objects: dict[Path, list[Node]] = {}
    for source in sources:
        with findings.following(source, "kubernetes"):
            paths = _files(source, findings)
            if (
                size := size + sum(path.stat().st_size for path in map(on_disk, paths) if path.is_file())
            ) > limits.MANIFEST_BYTES:
                problem = f"past the limit of {limits.MANIFEST_BYTES // 2**20} MiB of manifests"
                raise refusal(str(source.value), problem, "Keep the workloads, their autoscalers and their budgets")
            objects |= {on_disk(path).resolve(): _objects(path) for path in paths}
    # A component does nothing until a kustomization takes it in, and its patches are no workloads.
    indexes = {path: nodes[0] for path, nodes in objects.items() if nodes and path.stem == "kustomization"}
    components = {path.parent for path, node in indexes.items() if word(node, "kind") == "Component"}
    if components:
        findings.files = [
            file for file in findings.files if components.isdisjoint(on_disk(Path(file)).resolve().parents)
        ]
    for node in (node for path, nodes in objects.items() if components.isdisjoint(path.parents) for node in nodes):
        with findings.following(node, "kubernetes"):
            _sort_in(node, manifests, findings)
    if not manifests.workloads and len(findings.faults) == faults_before:
        problem = f"no Deployment or StatefulSet is in {', '.join(str(each.value) for each in sources)}"
        findings.refuse(sources[0], "kubernetes", problem, "Name plain or rendered manifests")
    return manifests


def _files(source: Node, findings: Findings) -> list[Path]:
    written = Path(str(source.value).strip().replace("\\", "/"))
    fixed = list(takewhile(lambda part: not re.search(r"[*?]", part), written.parts))
    root, pattern = source.origin.folder.joinpath(*fixed), "/".join(written.parts[len(fixed) :])
    if not pattern and not on_disk(root).is_dir():
        return [findings.locate(source)]
    findings.confine(Path(os.path.normpath(root / pattern), "any.yaml"))
    start = on_disk(root)
    matches = start.glob(re.sub(r"\*\*(?=[^/])|(?<=[^/])\*\*", "*", pattern)) if pattern else [start]
    found = (root / path.relative_to(start) for each in matches for path in _within(each))
    paths = sorted(set(islice(found, limits.MANIFEST_FILES + 1)))
    if not 0 < len(paths) <= limits.MANIFEST_FILES:
        problem = f"past the limit of {limits.MANIFEST_FILES:,} files" if paths else "no YAML or JSON file is there"
        raise refusal(root / pattern, problem, "Name the folder of the manifests")
    for path in paths:
        findings.confine(path)
    findings.files += map(str, paths)
    return paths


def _within(path: Path) -> Iterator[Path]:
    """Hidden folders, such as .git, are passed over."""
    if path.is_file():
        yield path
    for folder, inner, names in os.walk(path):
        inner[:] = [name for name in inner if not name.startswith(".")]
        kept = (name for name in names if name.lower().endswith((".yaml", ".yml", ".json")) and name[0] != ".")
        yield from filter(Path.is_file, (Path(folder, name) for name in kept))


def _objects(path: Path) -> list[Node]:
    """A kustomization need not say its kind."""
    return read_objects(read_text(path), path, re.compile("") if path.stem == "kustomization" else _WANTED)


def _sort_in(node: Node, manifests: Manifests, findings: Findings) -> None:
    kind = word(node, "kind")
    if kind in ("", "Kustomization") and (key := next((key for key in _CHANGES if at(node, key).value), None)):
        remedy = "Save what `kustomize build` prints, and name that file"
        findings.refuse(at(node, key), key, "changes the manifests, which are read as they are written", remedy)
    if kind not in (*_WORKLOADS, *_SCALERS, "PodDisruptionBudget"):
        return
    found = Found(node, kind, word(node, "metadata namespace"), word(node, "metadata name"))
    if not found.name:
        findings.refuse(node, "metadata.name", f"this {kind} has no name", "Give it one")
    elif kind in _WORKLOADS:
        manifests.workloads.append(found)
    elif kind in _SCALERS:
        target = at(node, "spec scaleTargetRef")
        manifests.scalers[word(target, "kind") or "Deployment", word(target, "name")].append(found)
    else:
        wanted = pairs(node, "spec selector matchLabels").items()
        manifests.budgets[min(wanted, key=lambda pair: len(manifests.budgets[pair]), default=None)].append(found)
