"""A subsystem's `outages`: written as figures, or taken from a table of incidents."""

from pathlib import Path

from planner.readers.documents.entries import Entry
from planner.readers.field_data.incidents import UNNAMED, read_incidents
from planner.readers.keys.subsystems import INCIDENT_KEYS
from planner.readers.keys.units import RELIABILITY_KEYS
from planner.readers.parts.failures import FailureReader, written_among
from planner.scenario.errors import Hopeful, refusal
from planner.scenario.incidents import Incidents
from planner.scenario.nearest import quoted, suggest
from planner.scenario.types import Reliability


def read_outages(entry: Entry, name: str, failures: FailureReader) -> Reliability | None:
    if not entry.written("incidents"):
        for key in written_among(entry, INCIDENT_KEYS):
            entry.refuse(key, "is about a table of incidents, and none is named", "Add incidents, or remove this")
        return failures.read(entry, f"{name} outages")
    for key in written_among(entry, RELIABILITY_KEYS):
        entry.refuse(key, "incidents is given as well", "Keep one of the two")
    with entry.findings.following(entry.nodes["incidents"], f"{entry.path}.incidents"):
        source, period = entry.findings.table(entry.nodes["incidents"]), entry.get("period")
        known = (source if isinstance(source, Path) else id(source), period)
        if known not in failures.incidents:
            failures.incidents[known] = read_incidents(source, period, "period")
        return _from_incidents(entry, name, failures.incidents[known])
    return None


def _from_incidents(entry: Entry, name: str, data: Incidents) -> Reliability:
    wanted = entry.get("component")
    names = [each for each in data.components if wanted is None or each.casefold() == wanted.casefold()]
    if wanted and not names:
        raise refusal(data.file, f"has no incident of {quoted(wanted)}", suggest(wanted, data.components))
    # An incident that names no component may be this one's, and to leave it out would be hopeful.
    unnamed = [UNNAMED] * (UNNAMED in data.components and UNNAMED not in names)
    history = data.history(names + unnamed)
    if not history.downtime:
        raise refusal(data.file, "holds no downtime, so it gives no figure", "Write mttf and mttr instead")
    if not history.mttf:
        raise refusal(data.file, "holds no time without an outage", "Add period, the time that was watched")
    entry.findings.remark(*data.warnings)
    entry.findings.warnings += data.doubts
    entry.findings.notes.append(
        Hopeful(
            f"The outages of {name} are the {len(history.outages):,} that {data.file} has in "
            f"{float(data.period / 24):,.4g} d, with no margin.{' Incidents of no component count too.' * len(unnamed)}"
        )
    )
    return Reliability(None, history.mttf, history.mttr)
