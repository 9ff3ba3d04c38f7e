"""Each request that the page makes. `guard` has checked it by now."""

import base64
import functools
import json
from collections.abc import Callable
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

import bottle

from planner import api
from planner.web import downloads, editing, examples, limits, merging, uploads
from planner.web.errors import RefusedError
from planner.web.form import form
from planner.web.jobs import Job, Jobs
from planner.web.sharing import SharedDrafts
from planner.web.views import VIEWS
from planner.web.workspace import Source, Workspace, within_limit

# Not from `mimetypes`, which on Windows takes whatever the registry says of .js.
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_POLL_SECONDS = 0.3
_LONGER_SECONDS = 600

Body = dict[str, Any]


def application(workspace: Workspace, jobs: Jobs, token: str) -> Any:
    app, pages, shared = bottle.Bottle(), _Pages(token), SharedDrafts()
    drafts, answers = _Drafts(workspace, shared), _Answers(workspace, jobs, shared)
    app.install(_refusals_as_text)
    app.default_error_handler = lambda error: _text(error.status_line, error.status_code).body
    app.get("/", callback=pages.static)
    app.get("/static/<name>", callback=pages.static)
    app.get("/start", callback=drafts.start)
    app.get("/schema", callback=lambda: dict(api.json_schema()))
    app.post("/open", callback=drafts.open)
    app.post("/upload", callback=drafts.upload)
    app.post("/copy", callback=drafts.copy)
    app.post("/edit", callback=drafts.edit)
    app.post("/merge", callback=drafts.merge)
    app.post("/unsaved", callback=drafts.unsaved)
    app.post("/discard", callback=drafts.discard)
    app.post("/save", callback=drafts.save)
    app.post("/download", callback=drafts.download)
    app.post("/changes", callback=answers.changes)
    app.post("/jobs", callback=answers.ask)
    app.get("/jobs/<key>", callback=answers.state)
    app.post("/jobs/<key>/<how:re:stop|abandon>", callback=answers.end)
    app.get("/jobs/<key>/drawings/<name>", callback=answers.drawing)
    app.get("/jobs/<key>/files/<name>", callback=answers.file)
    return app


class _Pages:
    def __init__(self, token: str) -> None:
        own = files("planner.web").joinpath("static").iterdir()
        self._files = {each.name: each.read_text(encoding="utf-8") for each in own if Path(each.name).suffix in _TYPES}
        self._files |= api.explorer_files()
        self._files["index.html"] = self._files["index.html"].replace("{token}", token)

    def static(self, name: str = "index.html") -> str:
        if name not in self._files:
            raise RefusedError("There is no such file.", 404)
        bottle.response.content_type = f"{_TYPES[Path(name).suffix]}; charset=utf-8"
        return self._files[name]


class _Drafts:
    def __init__(self, workspace: Workspace, shared: SharedDrafts) -> None:
        self._workspace, self._shared = workspace, shared

    def start(self) -> Body:
        workspace = self._workspace
        return {
            "file": workspace.file and api.printable(workspace.file.name),
            "last": self._shared.latest(),
            "examples": list(examples.examples().values()),
            "neighbours": workspace.neighbours(),
            "uploadBytes": limits.UPLOAD_BYTES,
            "mostRivals": limits.RIVALS,
        }

    def open(self) -> Body:
        body, workspace = _body(), self._workspace
        kind = _part(body, "kind")
        if kind == "example":
            return workspace.example(_part(body, "name"))
        if kind == "neighbour":
            return workspace.neighbour(_part(body, "name"))
        if kind == "file" and workspace.opened and workspace.file:
            if workspace.opened.can_be_saved:
                return workspace.read(workspace.opened)
            return uploads.around_opened_table(workspace.opened, workspace.file)
        if kind == "unsaved" and (
            held := [each for each in self._shared.unsaved() if each["source"] == body.get("name")]
        ):
            return held[0]
        if kind == "blank":
            return workspace.new("scenario.yaml").draft(examples.BLANK)
        raise RefusedError("There is nothing of that kind to open.", 404)

    def upload(self) -> Body:
        """`role` is `scenario`, `attachment`, or the key that a table is for."""
        body, workspace = _body(), self._workspace
        name, role = api.one_line(_part(body, "name")), _part(body, "role")
        try:
            content = base64.b64decode(_part(body, "content"), validate=True)
        except ValueError:
            raise RefusedError("The file did not arrive whole. Drop it again.") from None
        if len(content) > limits.UPLOAD_BYTES:
            raise RefusedError(f"{name} is larger than the page's limit of {limits.UPLOAD_BYTES // 2**20} MiB.", 413)
        if role == "scenario":
            return uploads.open_scenario(workspace, name, content)
        if role == "attachment":
            return {"source": uploads.attach(workspace, *_draft(workspace, body), name, content)}
        if role not in uploads.ROLES:
            raise RefusedError("A file holds subsystems, hardware, demand, incidents or manifests.")
        if "source" not in body:
            return uploads.start_from_table(workspace, role, name, content)
        return uploads.take_table(workspace, *_draft(workspace, body), role, name, content)

    def copy(self) -> Body:
        """The text under another name, to stand as a rival to what it becomes."""
        body = _body()
        source, text = _draft(self._workspace, body)
        name = f"Copy {_part(body, 'number', int)}"
        with suppress(RefusedError):
            edited = editing.editable(text, source.path)
            edited.set(["name"], name)
            text = edited.text
        return source.draft(text) | {"name": name}

    def edit(self) -> Body:
        """The text after the edit, if there is one, with its tables and faults."""
        body = _body()
        source, text = _draft(self._workspace, body)
        if body.get("edit"):
            edited = editing.editable(text, source.path)
            editing.apply(edited, _part(body, "edit", dict))
            text = edited.text
        original = text if body.get("original") is None else body["original"]
        draft = source.draft(text, body.get("version")) | {"original": original}
        kept = [str(each) for each in _part({"kept": [], **body}, "kept", list)]
        return {"text": text, **self._shared.offer(source, draft, body.get("revision")), **form(source, text, kept)}

    def merge(self) -> Body:
        body = _body()
        return {"pieces": merging.pieces(*(within_limit(_part(body, key)) for key in ("base", "mine", "theirs")))}

    def unsaved(self) -> Body:
        """The edited scenarios, but for the one that the tab has open."""
        own = _body().get("source")
        others = (each for each in self._shared.unsaved() if each["source"] != own)
        return {"unsaved": [{"source": each["source"], "name": each["name"]} for each in others]}

    def discard(self) -> Body:
        self._shared.discard(self._workspace.source(_part(_body(), "source")))
        return {}

    def save(self) -> Body:
        body = _body()
        source, text = _draft(self._workspace, body)
        return {"version": self._workspace.save(source, text, _part(body, "version"))}

    def download(self) -> bytes:
        return _attachment(*downloads.scenario(*_draft(self._workspace, _body())))


class _Answers:
    def __init__(self, workspace: Workspace, jobs: Jobs, shared: SharedDrafts) -> None:
        self._workspace, self._jobs, self._shared = workspace, jobs, shared

    def ask(self) -> Body:
        body = _body()
        view, rivals = _part(body, "view"), _part({"rivals": [], **body}, "rivals", list)
        if view not in VIEWS or len(rivals) > limits.RIVALS:
            raise RefusedError(f"Ask for one of {', '.join(VIEWS)}, with at most {limits.RIVALS} rivals.")
        drafts = [_draft(self._workspace, each) for each in (body, *rivals)]
        earlier = self._jobs.get(_part(body, "earlier")) if body.get("earlier") else None
        return {"id": self._jobs.start(Job(view, drafts, _LONGER_SECONDS if body.get("longer") else None, earlier)).id}

    def state(self, key: str) -> Body:
        return self._jobs.get(key).state(_POLL_SECONDS)

    def end(self, key: str, how: str) -> Body:
        job = self._jobs.get(key)
        if how == "stop":
            job.stop()
        else:
            job.abandon()
        return {}

    def changes(self) -> Body:
        """What has happened behind the page's back, on disk or in another tab."""
        body = _body()
        source = self._workspace.source(_part(body, "source"))
        return {
            "version": self._workspace.version(source),
            "revision": self._shared.revision(source),
            "inputs": any(self._jobs.is_outdated(str(key)) for key in _part(body, "jobs", list)),
            "stamp": source.stamp(_part(body, "faulty")) if body.get("faulty") else None,
        }

    def drawing(self, key: str, name: str) -> str:
        report = self._jobs.get(key).report
        if report is None or (svg := api.drawing(report, name)) is None:
            raise RefusedError("There is no such drawing.", 404)
        bottle.response.content_type = f"{_TYPES['.svg']}; charset=utf-8"
        bottle.response.set_header("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'")
        return svg

    def file(self, key: str, name: str) -> bytes:
        return _attachment(*downloads.report(self._jobs.get(key), name))


def _body() -> Body:
    try:
        body = json.loads(bottle.request.environ["wsgi.input"].read(max(bottle.request.content_length, 0)))
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise RefusedError("The request is not a JSON object.")
    return body


def _part(body: Any, key: str, kind: type = str) -> Any:
    if not isinstance(body, dict) or not isinstance(body.get(key), kind):
        raise RefusedError(f"The request lacks its {key}.")
    return body[key]


def _draft(workspace: Workspace, body: Any) -> tuple[Source, str]:
    return workspace.source(_part(body, "source")), within_limit(_part(body, "text"))


def _attachment(name: str, content: bytes) -> bytes:
    bottle.response.content_type = "application/octet-stream"
    bottle.response.set_header("Content-Disposition", f"attachment; filename*=UTF-8''{quote(name, errors='replace')}")
    return content


def _text(message: str, status: int) -> Any:
    bottle.response.content_type = "text/plain; charset=utf-8"
    return bottle.HTTPResponse(api.printable(message), status, content_type="text/plain; charset=utf-8")


def _refusals_as_text(route: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(route)
    def answer(**parts: str) -> Any:
        try:
            return route(**parts)
        except RefusedError as error:
            return _text(str(error), error.status)
        except api.InputError as error:
            return _text(str(error), 400)
        except OSError as error:
            return _text(f"A file could not be read or written: {error.strerror}.", 500)

    return answer
