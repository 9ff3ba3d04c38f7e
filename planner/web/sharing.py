"""The one draft of each scenario, which all tabs share and which outlives them."""

import threading
from itertools import count
from typing import Any

from planner.web.workspace import Source

Draft = dict[str, Any]
"""As `Source.draft`, with the `original` text that was last saved or opened, and a `revision`."""


class SharedDrafts:
    def __init__(self) -> None:
        self._held: dict[str, Draft] = {}
        self._revisions, self._lock = count(1), threading.Lock()

    def offer(self, source: Source, draft: Draft, revision: object) -> dict[str, Any]:
        """Takes it only from a tab that has seen the latest revision. Any other gets that, to join with its own."""
        with self._lock:
            held = self._held.get(source.origin)
            if held and draft.items() <= held.items():
                return {"revision": held["revision"]}
            if held and held["revision"] != revision and (revision is not None or _is_edited(held)):
                return {"elsewhere": held}
            held = self._held[source.origin] = draft | {"revision": next(self._revisions)}
            return {"revision": held["revision"]}

    def revision(self, source: Source) -> int | None:
        return self._held.get(source.origin, {}).get("revision")

    def discard(self, source: Source) -> None:
        self._held.pop(source.origin, None)

    def unsaved(self) -> list[Draft]:
        """The latest first."""
        return sorted(filter(_is_edited, list(self._held.values())), key=lambda each: -each["revision"])

    def latest(self) -> Draft | None:
        """For a tab that is opened anew. Work that is not saved comes first."""
        return max(list(self._held.values()), key=lambda each: (_is_edited(each), each["revision"]), default=None)


def _is_edited(draft: Draft) -> bool:
    return bool(draft["text"] != draft["original"])
