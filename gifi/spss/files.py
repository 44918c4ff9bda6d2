"""The commands that open, name and save data, and the settings."""

from gifi.errors import SpssSyntaxError
from gifi.spss import steps
from gifi.spss.script import Traced, call
from gifi.spss.state import Dataset, State
from gifi.spss.words import Cursor


def _subset(data: Traced, keyword: str, part: Cursor) -> Traced:
    names = data.value.columns.tolist()
    listed = dict.fromkeys(part.variables(names))
    part.end()
    return call(steps.keep, data, list(listed) if keyword == "KEEP" else [name for name in names if name not in listed])


def _given_or(state: State, name: str) -> Traced:
    if state.given is None or state.replaced not in (None, "", name):
        return state.fetch(name)
    state.replaced = name
    state.note(f"The data that were passed stand in for {name}.")
    return state.given_data()


def get(state: State, cursor: Cursor) -> None:
    cursor.accept("/")
    cursor.keyword("FILE")
    data = _given_or(state, cursor.target())
    for part in cursor.parts():
        data = _subset(data, part.keyword("KEEP DROP"), part)
    state.open(data)


def get_data(state: State, cursor: Cursor) -> None:
    names = [part.string() for part in cursor.parts() if part.maybe("FILE")]
    if state.given is None or state.replaced not in (None, "") or not names:
        raise SpssSyntaxError(
            "GET DATA is not supported. Pass its file with --data, which then stands in for it.", state.line
        )
    state.open(_given_or(state, names[0]))
    state.warn("The other subcommands of GET DATA were not applied: the file's own header names the variables.")


def save(state: State, cursor: Cursor) -> None:
    data, name = _without_scratch(state.data), None
    for part in cursor.parts():
        keyword = part.keyword("OUTFILE KEEP DROP COMPRESSED UNCOMPRESSED ZCOMPRESSED")
        if keyword in ("KEEP", "DROP"):
            data = _subset(data, keyword, part)
        name = part.target() if keyword == "OUTFILE" else name
        part.end()
    if name in (None, "*"):
        raise cursor.error("OUTFILE='name.sav'")
    state.store(str(name), data)
    state.active.read.clear()


def _without_scratch(data: Traced) -> Traced:
    names = [name for name in data.value.columns if not name.startswith("#")]
    return data if len(names) == data.value.shape[1] else call(steps.keep, data, names)


def dataset(state: State, cursor: Cursor) -> None:
    action = cursor.keyword("NAME ACTIVATE DECLARE COPY CLOSE DISPLAY")
    if action == "DISPLAY":
        return
    if cursor.peek().kind != "name" and cursor.peek().text != "*":
        raise cursor.error("the name of a dataset")
    name = cursor.take().text
    key = name.upper()
    if action == "NAME":
        state.load_given()
        state.named = {other: entry for other, entry in state.named.items() if entry[1] is not state.active} | {
            key: (name, state.active)
        }
    elif action == "DECLARE":
        state.named.setdefault(key, (name, Dataset()))
    elif action == "COPY":
        state.copy_as(name)
    elif action == "CLOSE":
        closed = [
            other
            for other, (_, own) in state.named.items()
            if key in (other, "ALL") or (key == "*" and own is state.active)
        ]
        state.named = {other: entry for other, entry in state.named.items() if other not in closed}
    elif key in state.named:
        state.activate(key)
    elif not any(own is state.active for _, own in state.named.values()) and (
        state.given is not None or state.active.frame is not None
    ):
        # Pasted syntax names the window that was open at the time.
        state.load_given()
        state.named[key] = name, state.active
        state.note(f"The active data were taken to be the dataset {name}.")
    else:
        raise SpssSyntaxError(
            f"Found {name!r}. Expected a dataset that is open; pass its file with --data.", state.line
        )
    if cursor.maybe("WINDOW"):
        cursor.keyword("FRONT ASIS HIDDEN MINIMIZED")
    cursor.end()


def change_folder(state: State, cursor: Cursor) -> None:
    folder = state.place(cursor.string("a folder in quotes"))[0]
    cursor.end()
    if folder.is_dir():
        state.folder = folder
    else:
        state.note("That folder does not exist here, so files are looked for where they were before.")


def settings(state: State, cursor: Cursor) -> None:
    """Only the seed bears on results."""
    while cursor:
        if not cursor.maybe("SEED MTINDEX"):
            cursor.take()
        elif not cursor.accept("RANDOM"):
            state.seed = abs(int(cursor.number("a seed", -(2**31), 2**31)))


def execute(state: State, cursor: Cursor) -> None:
    cursor.end()
    state.active.read.clear()


def new_file(state: State, cursor: Cursor) -> None:
    cursor.end()
    state.put_away()
    state.active = Dataset()
