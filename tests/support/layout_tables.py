"""Draws docs/messages.md from the declarations in `primebook.wire`."""

from primebook.wire import ctom, feeds, mei, mei_protection, orders, packets
from primebook.wire.layout import layout_of

INTRODUCTION = """# Message layouts

`make docs` draws this page from the declarations in `primebook/wire/`. [protocol.md](protocol.md) has the field types
and the behaviour. Offsets count from the type code. Each heading gives the message's class in the library."""

SECTIONS = {
    "SesM packets (`packets`)": [packets.LoginRequest, packets.LoginResponse, packets.RetransmissionRequest],
    "MEI, from the member (`mei`)": mei.REQUESTS,
    "MEI, from the venue (`mei`)": mei.REPORTS,
    "MEI protection, from the member (`mei_protection`)": mei_protection.REQUESTS,
    "MEI protection, from the venue (`mei_protection`)": mei_protection.REPORTS,
    "primebook's own, from the member (`orders`)": orders.REQUESTS,
    "primebook's own, from the venue (`orders`)": orders.REPORTS,
    "Feeds (`feeds`)": feeds.MESSAGES,
    "Feeds, about strategies (`ctom`)": ctom.MESSAGES,
}


def rows(layout):
    yield "| Offset | Size | Type | Field | Values |\n|---|---|---|---|---|"
    for field in layout.fields:
        values = "; ".join(filter(None, (field.note, field.wire.values)))
        yield f"| {field.offset} | {field.size} | {field.wire.name} | {field.name} | {values} |"
        if field.reserved:
            yield f"| {field.offset + field.size} | {field.reserved.size} | | reserved | |"


def sections(messages):
    alike = {}
    for message in messages:
        layout = layout_of(message)
        alike.setdefault((summary(message), "\n".join(rows(layout))), []).append(layout)
    for (text, table), layouts in alike.items():
        names = ", ".join(f"`{layout.code.decode()}` {layout.message.__name__}" for layout in layouts)
        group = layouts[0].group
        yield f"### {names}\n\n{text} {layouts[0].size} bytes{f', then {group.size} for each entry' if group else ''}."
        yield table
        if group:
            yield f"Entry ({group.message.__name__}): {summary(group.message)}"
            yield "\n".join(rows(group))


def summary(message):
    return next(kind.__doc__ for kind in message.__mro__ if kind.__doc__)


def page():
    parts = [INTRODUCTION]
    for title, messages in SECTIONS.items():
        parts += [f"## {title}", *sections(messages)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    print(page(), end="")
