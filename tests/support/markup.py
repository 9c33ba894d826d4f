"""Reading the server's answers as a user reads the page."""

import base64
import re

import numpy as np


def words(node):
    if isinstance(node, list):
        return " ".join(" ".join(map(words, node)).split())
    if isinstance(node, dict):
        return words(node["children"])
    return " ".join((node or "").split())


def find(node, tag):
    """Every element with this tag, in the page's order."""
    if isinstance(node, list):
        return [found for child in node for found in find(child, tag)]
    if not isinstance(node, dict):
        return []
    return [node] * (node["tag"] == tag) + find(node["children"], tag)


def number(text):
    """The first one in the text."""
    return float(re.search(r"[−-]?[\d.]+(e[−+]?\d+)?", text)[0].replace("−", "-"))


def table_rows(node):
    """For each row of a table, its cells by their headings with units."""
    head, *rows = ([words(cell) for cell in row["children"]] for row in find(node, "tr"))
    return [dict(zip(head, row, strict=True)) for row in rows if len(row) == len(head)]


def unpacked(array):
    return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"])


def trace(answer, name):
    return next(trace for trace in answer["figure"]["data"] if trace.get("name") == name)


def sheet(answer):
    """The table of settings: each value by its name, under "Now", "Proposed" or a tuning's name."""
    head, *rows = ([words(cell) for cell in row["children"]] for row in find(answer["sheet"], "tr"))
    columns = {title.split()[0]: place for place, title in enumerate(head) if place}
    return {
        role: {row[0]: row[1] if "the same" in row else row[place] for row in rows}
        for role, place in columns.items()
    }


def faceplate(answer, index=0):
    """A tuning's settings on the Controller tab, by the names shown."""
    plate = find(answer["settings"], "section")[index]
    return dict(zip(map(words, find(plate, "dt")), map(words, find(plate, "dd")), strict=True))


def buttons(node):
    """What each button sends, by its label."""
    return {
        words(each): (each["props"].get("name"), each["props"].get("value"))
        for each in find(node, "button")
    }
