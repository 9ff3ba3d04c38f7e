"""A design as Kubernetes documents: one stream of patches and then new objects, or a kustomize component."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import yaml

from planner.reports.exports.workloads import Manifests
from planner.reports.text import one_line
from planner.scenario.labels import Quoted, valid_names

_PATCHES = "Patches for your own objects, as Kustomize's `patches`. Without `kubernetes`, each is for a Deployment."
_RESOURCES = "Resources that are new, as Kustomize's `resources`. A pod with two budgets cannot be evicted."
_COMPONENT = "Written by `planner export`. List this folder under `components`, in a kustomization of your manifests."


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True


_Dumper.add_representer(Quoted, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", str(text), '"'))


def stream(found: Manifests) -> str:
    warnings = [f"Warning: {each}" for each in found.warnings]
    return _documents([*warnings, _PATCHES], found.patches) + _documents([_RESOURCES], found.resources)


def component(found: Manifests) -> dict[str, bytes]:
    """The contents of each file, by name."""
    patches, resources = _by_file(found.patches, ".patch.yaml"), _by_file(found.resources, ".yaml")
    index = {"apiVersion": "kustomize.config.k8s.io/v1alpha1", "kind": "Component", "resources": list(resources)}
    comments = [_COMPONENT, *(f"Warning: {each}" for each in found.warnings)]
    texts = {"kustomization.yaml": _documents(comments, [index | {"patches": [{"path": name} for name in patches]}])}
    texts |= {name: _documents([], [document]) for name, document in (patches | resources).items()}
    return {name: text.encode() for name, text in texts.items()}


def _by_file(documents: Sequence[Mapping[str, Any]], suffix: str) -> dict[str, Mapping[str, Any]]:
    titles = [
        f"{each['metadata'].get('namespace', '')} {each['metadata']['name']} {each['kind']}" for each in documents
    ]
    names = valid_names(titles)
    return {names[title] + suffix: each for title, each in zip(titles, documents, strict=True)}


def _documents(comments: Iterable[str], documents: Iterable[object]) -> str:
    text = yaml.dump_all(documents, Dumper=_Dumper, sort_keys=False, explicit_start=True, width=1000)
    return "".join(f"# {one_line(line)}\n" for line in comments) + text
