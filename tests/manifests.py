"""Small Kubernetes objects, for tests to vary."""

import yaml

import planner

ZONE = "topology.kubernetes.io/zone"
ZONES = {"count": 3, "availability": "99.9%"}


def container(name="main", **requests):
    return {"name": name, "image": "shop:1", "resources": {"requests": requests}}


def own_pods(name):
    return {"matchLabels": {"app": name}}


def spread(name, skew=1, when="DoNotSchedule"):
    rule = {"topologyKey": ZONE, "maxSkew": skew, "whenUnsatisfiable": when, "labelSelector": own_pods(name)}
    return {"topologySpreadConstraints": [rule]}


def apart(name):
    term = {"topologyKey": ZONE, "labelSelector": own_pods(name)}
    return {"affinity": {"podAntiAffinity": {"requiredDuringSchedulingIgnoredDuringExecution": [term]}}}


def workload(name="web", replicas=3, kind="Deployment", namespace=None, **pod):
    template = {"metadata": {"labels": {"app": name}}, "spec": {"containers": [container(cpu="250m")], **pod}}
    spec = {"selector": own_pods(name), "template": template} | ({} if replicas is None else {"replicas": replicas})
    spec |= {"serviceName": name} if kind == "StatefulSet" else {}
    metadata = {"name": name} | ({"namespace": namespace} if namespace else {})
    return {"apiVersion": "apps/v1", "kind": kind, "metadata": metadata, "spec": spec}


def autoscaler(name="web", percent=50, **spec):
    metric = {"name": "cpu", "target": {"type": "Utilization", "averageUtilization": percent}}
    spec = {"maxReplicas": 20, "metrics": [{"type": "Resource", "resource": metric}], **spec}
    spec["scaleTargetRef"] = {"apiVersion": "apps/v1", "kind": "Deployment", "name": name}
    metadata = {"name": f"{name}-scaler"}
    return {"apiVersion": "autoscaling/v2", "kind": "HorizontalPodAutoscaler", "metadata": metadata, "spec": spec}


def scenario(folder, objects, *subsystems, **keys):
    """The objects are saved as own.yaml. Subsystems without classes get pods of 99%."""
    (folder / "own.yaml").write_text(yaml.safe_dump_all(objects), encoding="utf-8")
    pod = {"cost": 1, "availability": "99%"}
    whole = [each if {"hardware", "same_as"} & each.keys() else pod | each for each in subsystems or [{"name": "web"}]]
    return planner.build({"kubernetes": "own.yaml", "zones": ZONES, "subsystems": whole} | keys, folder=folder)
