"""The sections of the report of an ensemble."""
import os
import re
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from markupsafe import Markup

from swme.errors import ResultError
from swme.quantities import condition
from swme.report import charts, maps, sensitivity
from swme.report.balance import TERMS, residual
from swme.report.inputs import description, inputs, is_1d
from swme.report.markup import bullets, join, number, remark, shortened, table, tag
from swme.report.page import Sections, key_figures, viewer
from swme.results import Case

MOST_KEYS, MOST_OUTCOMES, MOST_POINTS = 6, 8, 2000  # that are drawn
LONGEST_ITEM = 20
PERCENTILES = {"least": 0, "5%": 5, "median": 50, "95%": 95, "largest": 100}

Outcomes = dict[str, tuple[str, str]]  # the meaning and the unit of each column


def outcomes_of(members: pd.DataFrame, is_line: bool) -> Outcomes:
    area, unit = ("length", "m") if is_line else ("area", "m²")
    outcomes = {"affected_area": (f"{area} reached", unit), "peak_speed": ("peak speed", "m/s")}
    runout = {"runout": ("run-out", "m")}
    outcomes = runout | outcomes if members["path_runout"].notna().any() else outcomes | runout
    for name in members:
        if name.startswith("area_") and (members[name] != members["affected_area"]).any():
            outcomes[name] = f"{area} with {condition(*name.removeprefix('area_').rsplit('_', 1))}", unit
    return {name: own for name, own in outcomes.items() if members[name].notna().any()}


def short_names(values: pd.Series) -> dict[Any, str]:
    """A name for each item of a list: its value, the end of its path, or else a number"""
    items = list(values.unique())
    texts = [f"{item:.10g}" if isinstance(item, float) else str(item) for item in items]
    for names in (texts, [os.path.basename(text) if text[:1] == "/" else text for text in texts]):
        if len(set(names)) == len(names) and max(map(len, names), default=0) <= LONGEST_ITEM:
            return dict(zip(items, names))
    return {item: f"choice {k}" for k, item in enumerate(items, 1)}


def name_items(members: pd.DataFrame, lists: set[str]) -> Markup:
    """Replaces the items of lists by short names, in their order, and returns the key to those."""
    rows = []
    for key in (key for key in members if key in lists):
        is_number = pd.api.types.is_numeric_dtype(members[key]) and members[key].notna().all()
        values = members[key].fillna("null")
        names = short_names(values.sort_values() if is_number else values)
        rows += [(key, name, item) for item, name in names.items() if isinstance(item, str) and item != name]
        members[key] = pd.Categorical(values.map(names), list(dict.fromkeys(names.values())))
    return table(("key", "called here", "value"), rows, "members.csv")


def numbers_of(members: list[int]) -> str:
    rest = f" and {len(members) - 8} more" if len(members) > 8 else ""
    return f"Member{'s' * (len(members) > 1)} {', '.join(map(str, members[:8]))}{rest}"


def warnings(members: pd.DataFrame, counts: dict[str, int]) -> Markup:
    texts, causes = [], defaultdict(list)
    if counts["pending"]:
        texts.append(f"The ensemble was interrupted, and {counts['pending']} of its {counts['total']} members have not "
                     "ended. The costliest run first, so the others are not a fair sample.")
    if counts["failed"]:
        texts.append(f"{counts['failed']} of the {counts['total']} members failed. The maps and figures rest on the "
                     f"{counts['finished']} that finished, and may be biased.")
    for member, error, warned in zip(members["member"], members["error"], members["warnings"]):
        for text in [f" failed: {error}"] * bool(error) + [f": {own}" for own in warned.split(" | ") if own]:
            causes[re.sub(r"[-+.e\d]*\d", "", text)].append((member, text))  # alike but for their numbers
    for alike in causes.values():
        (first, text), who = alike[0], list(dict.fromkeys(member for member, _ in alike))
        example = f" (these are the figures of member {first})" * any(own != text for _, own in alike)
        texts.append(("All members" if len(who) == counts["total"] else numbers_of(who)) + text + example)
    return bullets(texts, "warnings") or tag("p", "No member failed or gave a warning.")


def spread(finished: pd.DataFrame, columns: Outcomes) -> Markup:
    rows = ((f"{meaning} ({unit})", *np.nanpercentile(finished[name], list(PERCENTILES.values())))
            for name, (meaning, unit) in columns.items())
    return table(("", *PERCENTILES), rows, "members.csv")


def scatter(finished: pd.DataFrame, name: str, label: str, shares: dict[str, float], keys: list[str]) -> Markup:
    """The shares, and the outcome against each of the keys that matter most"""
    keys, points = sorted(keys, key=lambda key: -shares.get(key, 0))[:MOST_KEYS], finished.iloc[:MOST_POINTS]
    across = len(keys) if len(keys) <= 4 else 3
    down = -(-len(keys) // across)
    bars = 0.75 + 0.27 * len(keys) if shares else 0.01
    figure = charts.new_figure(bars + 2.7 * down)
    top, bottom = figure.subfigures(2, height_ratios=[bars, 2.7 * down])
    if shares:
        axes = top.subplots()
        axes.bar_label(axes.barh(range(len(keys)), [100 * shares[key] for key in keys]), fmt="%.0f%%", padding=4)
        axes.set_yticks(range(len(keys)), [shortened(key, 40) for key in keys], parse_math=False)
        axes.set(xlim=(0, 108), xlabel="share of the variance (%)")
        axes.invert_yaxis()
    panels = bottom.subplots(down, across, sharey=True, squeeze=False)
    for axes, key in zip(panels.ravel(), keys):
        places = points[key]
        if isinstance(places.dtype, pd.CategoricalDtype):
            items = list(places.cat.categories)
            ticks = range(0, len(items), -(-len(items) // 8))
            turn = 30 if sum(len(items[k]) + 2 for k in ticks) > 90 / across else 0
            axes.set_xticks(ticks, [items[k] for k in ticks], parse_math=False, rotation=turn)
            axes.set_xlim(-0.5, len(items) - 0.5)
            places = places.cat.codes
        axes.plot(places.to_numpy(), points[name].to_numpy(), "o", markersize=4, alpha=0.6)
        axes.set_xlabel(shortened(key, 30), parse_math=False)
        axes.grid(alpha=0.3)
    for axes in panels.ravel()[len(keys):]:
        axes.set_visible(False)
    for axes in panels[:, 0]:
        axes.set_ylabel(label)
    return charts.image(figure, f"The {label} against the varied keys")


def verdict(meaning: str, shares: dict[str, float]) -> str:
    """It names every key that comes near the first."""
    if not shares:
        return f"The members are too few to tell what matters most for the {meaning}."
    first, *others = (key for key in sorted(shares, key=lambda key: -shares[key])
                      if shares[key] >= 0.7 * max(shares.values()))
    rest = 1 - sum(shares.values())
    return (f"The {meaning} depends most on {first}, which explains {shares[first]:.0%} of its variance"
            + "".join(f"; {key} explains {shares[key]:.0%}" for key in others[:3]) + "."
            + f" The keys, each taken alone, leave {rest:.0%} unexplained." * (rest > 0.25))


def what_matters(finished: pd.DataFrame, outcomes: Outcomes, summary: dict[str, Any], lists: set[str]) -> Markup:
    keys, verdicts, pictures = list(summary["varied"]), [], {}
    for name, (meaning, unit) in list(outcomes.items())[:MOST_OUTCOMES]:
        known = finished[finished[name].notna()]
        values = known[name].to_numpy()
        if np.ptp(values) <= 1e-9 * np.abs(values).max():
            verdicts.append(f"The {meaning} is the same in all members.")
            continue
        shares = sensitivity.shares({key: known[key].to_numpy() for key in keys}, lists, values,
                                    summary["seed"] is not None) or {}
        verdicts.append(verdict(meaning, shares))
        pictures[meaning[0].upper() + meaning[1:]] = [
            scatter(known, name, f"{meaning.split(' with ')[0]} ({unit})", shares, keys)]
    method = remark("Each share is that of the variance which a key explains alone, over the range that it was given. "
                    "It comes from a fit of the outcome as a sum of one function of each key, and is rough if the "
                    "members are few.")
    return join([bullets(verdicts), [viewer(pictures, choice="Outcome"), method] if pictures else None])


def volume_balance(finished: pd.DataFrame, unit: str) -> Markup:
    volume = {name: finished[f"volume_{name}"] for name in TERMS}
    columns = {f"volume_{name}": (meaning, unit) for name, (meaning, _) in TERMS.items() if volume[name].any()}
    worst = number(residual(volume).max(), 2)
    return join([spread(finished, columns),
                 remark(f"In every member, the terms agree with the final volume to a fraction of {worst}.")])


def member_table(members: pd.DataFrame, keys: list[str], outcomes: Outcomes) -> Markup:
    names = list(outcomes)[:3]
    rows = members.assign(status=members["status"].str.replace("_", " "))[["member", "status", *keys, *names]]
    return table(("member", "status", *keys, *("{} ({})".format(*outcomes[name]) for name in names)),
                 rows.itertuples(index=False), "members.csv")


def sections(result: xr.Dataset, case: Case) -> Sections:
    summary = result.swme.summary
    if not summary:
        raise ResultError(f"{result.swme.directory} holds an ensemble that is under way, or was killed; "
                          "report it once its job has ended")
    members, counts = result.swme.members, summary["members"]
    lists = {key for key, kind in summary["varied"].items() if kind == "list"}
    names = name_items(members, lists)
    finished = members[members["status"] != "failed"]
    sheet = maps.create_sheet(result, case, "envelope_arrival_time")
    is_line = is_1d(result)
    outcomes = outcomes_of(finished, is_line)
    design = "every combination" if summary["seed"] is None else "a Latin hypercube sample"
    subject = f"An ensemble of {counts['total']} runs, {design} of {', '.join(summary['varied'])},"
    medians = [(f"median {meaning}", finished[name].median(), unit)
               for name, (meaning, unit) in list(outcomes.items())[:3]]
    drawn = maps.maps(result, case, sheet)
    basis = tag("p", f"The maps rest on {counts['finished']} members. A probability is the share of them that reach "
                     "the threshold, given that the event happens; it is not an annual probability.")
    return {"Summary": [description(result, subject), sheet.definitions() if sheet and drawn else None,
                        key_figures([("members finished", counts["finished"], f"of {counts['total']}"), *medians]),
                        spread(finished, outcomes)],
            "Warnings": warnings(members, counts),
            "Maps": [basis, drawn] if drawn else remark("There are no maps until all members have ended, and one of "
                                                        "them has finished."),
            "What matters most": [what_matters(finished, outcomes, summary, lists), names],
            "Volume balance": volume_balance(finished, "m²" if is_line else "m³") if len(finished) else None,
            "Members": member_table(members, list(summary["varied"]), outcomes),
            "Inputs": inputs(result, case)}
