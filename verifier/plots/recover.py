"""The picture of a recovery: the disk with what is proved in it, and the readings against the fit."""

from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Circle

from verifier.approx.heat.constants import sensor_angles
from verifier.approx.heat.flux import Reals
from verifier.arithmetic.numbers import brief, round_up
from verifier.base.attempt import attempt
from verifier.base.errors import UndecidedError
from verifier.base.words import plural
from verifier.files.flux.flux import Flux
from verifier.inversion.enclosures import SourceEnclosure
from verifier.jobs.recover.result import Recovery
from verifier.plots.canvas import BLUE, GREEN, GREY, ORANGE, RED, canvas, disk

_COLOURS = (BLUE, ORANGE, GREEN, "#CC79A7", "#56B4E9", "black")
_DOTS, _LINE, _MOST_SENSORS, _MOST_LABELS, _CLOSE_UPS = 80, 1000, 720, 30, 4
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 1}
_BESIDE: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "fontsize": 8, "frameon": False}


def draw(result: Recovery) -> Figure:
    """The disk, close-ups of the enclosures, some sensors' readings, and the misfit by time and by sensor.

    A result that was stored without its record gets only the disk.
    """
    if (flux := result.flux) is not None:
        figure, angles, shown = canvas(12.5, 8.2), sensor_angles(flux), _shown(result, flux)
        halves = figure.add_gridspec(1, 2, width_ratios=(1, 1.1))
        _places(figure.add_subfigure(halves[0]), result, angles, shown)
        _readings(figure.add_subfigure(halves[1]), result, flux, shown)
    elif result.assumptions:
        _places(figure := canvas(7, 8.2), result, np.zeros(0), [])
    else:
        raise UndecidedError("this result holds no readings, as when the time runs out while they are read")
    doubt = "" if result.diagnosis is None else f"Diagnosis, unproved: {result.diagnosis.statement}"
    figure.suptitle("\n".join([_title(result), *wrap(doubt, 130)]))
    return figure


def _places(figure: Figure | SubFigure, result: Recovery, angles: Reals, shown: list[int]) -> None:
    close = result.sources[: 2 * _CLOSE_UPS]
    rows, columns = -(-len(close) // _CLOSE_UPS), min(_CLOSE_UPS, max(3, len(close)))
    grid = figure.add_gridspec(1 + rows, columns, height_ratios=(5, *[1] * rows))
    _disk(figure.add_subplot(grid[0, :]), result, angles, shown)
    for index, source in enumerate(close):
        _close_up(figure.add_subplot(grid[1 + index // columns, index % columns]), result, source, index + 1)
    if close and result.fit is not None:
        which = "the" if len(close) == len(result.sources) else f"the first {len(close)}"
        figure.supxlabel(f"Close-ups of {which} enclosures, with the fit ± two standard errors", fontsize=9)


def _readings(figure: SubFigure, result: Recovery, flux: Flux, shown: list[int]) -> None:
    model = None if (fit := result.fit) is None else attempt(lambda: fit.readings(flux), None)
    series, *residuals, sensors = figure.subplots(2 + (model is not None))
    _series(series, result, flux, model, shown)
    if model is not None:
        residuals[0].sharex(series)
        _residuals(residuals[0], flux, flux.readings - model, shown)
    _sensors(sensors, result, flux, model, np.degrees(sensor_angles(flux)) % 360)


def _title(result: Recovery) -> str:
    chance = "" if result.confidence is None else f" (confidence {brief(result.confidence)})"
    if result.verdict == "refuted":
        return f"Refuted{chance}: the data contradict the assumptions"
    if result.exactly is not None:
        return f"Proved{chance}: exactly {plural(result.exactly, 'source')}"
    count = f"at least {plural(result.at_least or 0, 'source')}"
    if result.sources:
        return f"Proved{chance}: {count}; the enclosures hold if there are no more"
    return f"Undecided: {count}{chance}, not enclosed" if result.at_least else "Undecided"


def _shown(result: Recovery, flux: Flux) -> list[int]:
    """A few sensors that have readings. One that contradicts the rest is among them."""
    working = np.flatnonzero(~np.isnan(flux.readings).all(axis=0))
    suspects = [] if result.suspect not in flux.names else [flux.names.index(result.suspect)]
    count = len(_COLOURS) - len(suspects)
    return sorted({*working[np.arange(count) * len(working) // count].tolist(), *suspects})


def _disk(axes: Axes, result: Recovery, angles: Reals, shown: list[int]) -> None:
    radius = float(result.units.disk_radius)
    points = radius * np.exp(1j * angles)
    few = points[:: 1 + len(points) // _MOST_SENSORS]
    disk(axes, radius)
    axes.add_patch(
        Circle((0, 0), float(result.bounds.max_rho), fill=False, ls=":", label="assumed largest ρ")
    )
    axes.plot(few.real, few.imag, "s", color=GREY, ms=3, label="sensors")
    for colour, sensor in zip(_COLOURS, shown, strict=False):
        axes.plot(points[sensor].real, points[sensor].imag, "s", color=colour, ms=8)
    for discs, colour, name in ((result.regions, GREEN, "regions"), (result.sources, RED, "enclosures")):
        for index, one in enumerate(discs):
            axes.add_patch(_circle(one, colour, None if index else f"{name}, to scale"))
    if result.fit is not None and result.fit.positions:
        fitted = np.array(result.fit.positions)
        axes.plot(fitted.real, fitted.imag, "+", color="black", label="least squares, unproved")
    labels = _labels(result)[:_MOST_LABELS]
    spots = np.array([complex(x, y) / radius for x, y, _ in labels])
    gaps = (spots[:, None] - spots)[np.triu_indices(len(spots), 1)]
    # Where the strengths would run into one another, the tables of the report have them, by number.
    crowded = len(labels) > _CLOSE_UPS or ((np.abs(gaps.real) < 0.7) & (np.abs(gaps.imag) < 0.1)).any()
    for number, (x, y, words) in enumerate(labels, 1):
        label = str(number) if crowded else words
        axes.annotate(
            label, (x, y), xytext=(0, 7), textcoords="offset points", ha="center", fontsize=8, bbox=_BACKING
        )
    if result.strength_outside == 0:
        axes.set_title("No source is outside the regions", fontsize=10)
    elif result.strength_outside is not None:
        axes.set_title(f"Strength outside the regions: at most {brief(result.strength_outside)}", fontsize=10)
    axes.set_ylim(bottom=-1.45 * radius)
    axes.legend(loc="lower center", ncols=2, fontsize=8, frameon=False)


def _circle(disc: SourceEnclosure, colour: str, label: str | None = None) -> Circle:
    centre = float(disc.x), float(disc.y)
    return Circle(centre, float(disc.radius), facecolor=(colour, 0.25), edgecolor=colour, label=label)


def _labels(result: Recovery) -> list[tuple[float, float, str]]:
    """The proved strengths, rounded outward, or else the fitted ones."""
    if result.regions and (result.exactly is None or not result.sources):
        discs, name = result.regions, "region {}: Σq"
    elif result.sources or result.fit is None:
        discs, name = result.sources, "{}: q"
    else:
        fitted = zip(result.fit.positions, result.fit.strengths, strict=True)
        return [(point.real, point.imag, f"q ≈ {q:.3g}") for point, q in fitted]
    return [(float(d.x), float(d.y), f"{name.format(n)} in {d.q.rounded(3)}") for n, d in enumerate(discs, 1)]


def _close_up(axes: Axes, result: Recovery, source: SourceEnclosure, number: int) -> None:
    """One enclosure at its own scale, with the fit and two of its standard errors in x and in y."""
    centre, radius = complex(source.x, source.y), float(source.radius) or 1.0
    axes.add_patch(Circle((0, 0), 1, facecolor=(RED, 0.25), edgecolor=RED))
    if (fit := result.fit) is not None:
        for position, (across, up, _) in zip(fit.positions, fit.errors, strict=False):
            if abs(offset := (position - centre) / radius) < 2:
                spread = 2 * across / radius, 2 * up / radius
                axes.errorbar(offset.real, offset.imag, spread[1], spread[0], fmt=".", color="black", lw=1)
    axes.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal")
    size = brief(round_up(source.radius, 2))
    axes.set_title(f"{number}: radius {size}\nq in {source.q.rounded(3)}", fontsize=8)
    axes.set_axis_off()


def _series(axes: Axes, result: Recovery, flux: Flux, model: Reals | None, shown: list[int]) -> None:
    rows = _spread(len(flux.times), _LINE)
    for colour, sensor in zip(_COLOURS, shown, strict=False):
        present = np.flatnonzero(~np.isnan(flux.readings[:, sensor]))
        dots = present[_spread(len(present), _DOTS)]
        axes.plot(flux.times[dots], flux.readings[dots, sensor], ".", ms=4, color=colour)
        if model is not None:
            axes.plot(flux.times[rows], model[rows, sensor], color=colour, lw=1)
    dotted = [line for line in axes.lines if line.get_marker() == "."]
    names = [name[:24] + " (suspect)" * (name == result.suspect) for name in (flux.names[n] for n in shown)]
    for label in axes.legend(dotted, names, **_BESIDE).get_texts():
        label.set_parse_math(False)
    for switch in filter(None, (result.rig.start, result.rig.stop)):
        if flux.times[0] < switch.midpoint < flux.times[-1]:
            axes.axvline(float(switch.midpoint), color=GREY, ls=":", lw=1)
    axes.set_title("Readings" if model is None else "Readings (dots) and the least-squares fit (lines)")
    rim = (
        result.rig.rim if result.diagnosis is None else result.diagnosis.parameters.get("rim", result.rig.rim)
    )
    flow = "outward heat flux" if result.rig.heat_flux else "∂u/∂ν"
    axes.set(xlabel="t", ylabel=flow if rim == "cold" else "temperature")


def _residuals(axes: Axes, flux: Flux, misfit: Reals, shown: list[int]) -> None:
    """A pattern in time points to a wrong constant. It shows best in the mean, where the noise is least."""
    rows = _spread(len(flux.times), 4 * _DOTS)
    for colour, sensor in zip(_COLOURS, shown, strict=False):
        axes.plot(flux.times[rows], misfit[rows, sensor], ".", ms=2.5, color=colour)
    sums, counts = np.nansum(misfit, axis=1), np.count_nonzero(~np.isnan(misfit), axis=1)
    with np.errstate(invalid="ignore"):
        times = np.add.reduceat(counts * flux.times, rows) / np.add.reduceat(counts, rows)
        means = np.add.reduceat(sums, rows) / np.add.reduceat(counts, rows)
    axes.axhline(0, color=GREY, lw=0.8)
    axes.plot(times, means, color="black", lw=1.2, label="mean of\nall sensors")
    axes.set(title="Residuals against time", xlabel="t", ylabel="reading − fit")
    axes.legend(**_BESIDE)


def _spread(count: int, most: int) -> list[int]:
    """Up to `most` of so many rows, with the first and the last, and closer together at the beginning."""
    return sorted({round((count - 1) * (step / (most - 1)) ** 1.5) for step in range(most)} if count else ())


def _sensors(axes: Axes, result: Recovery, flux: Flux, model: Reals | None, degrees: Reals) -> None:
    """Each sensor's misfit over all of its readings. With no fit, its last reading."""
    present = ~np.isnan(flux.readings)
    working = np.flatnonzero(present.any(axis=0))
    axes.set(xlabel="angle (deg)", xlim=(-8, 368), xticks=range(0, 361, 45))
    if model is None:
        last = len(present) - 1 - present[::-1].argmax(axis=0)[working]
        axes.plot(degrees[working], flux.readings[last, working], ".", color="black")
        axes.set_title("The last reading of each sensor")
        return
    misfit, bounds = np.abs(flux.readings - model)[:, working], result.bounds
    sizes, levels = np.nanmax(misfit, axis=0), np.full(len(working), float(bounds.noise))
    if bounds.gaussian:
        sizes = sizes * np.sqrt(np.nanmean((misfit / np.where(sizes, sizes, 1)) ** 2, axis=0))
    axes.plot(degrees[working], sizes, ".", color="black", label="misfit")
    deviations = bounds.deviations(flux.sensors) or result.deviations
    if len(deviations) == flux.sensors or not bounds.gaussian:
        levels += np.array(deviations, dtype=float)[working] if deviations else 0
        name = "bound on σ" if result.deviations else "stated error" if bounds.gaussian else "noise bound"
        if np.ptp(levels):
            axes.plot(degrees[working], levels, "_", color=RED, label=name)
        else:
            axes.axhline(levels[0], color=RED, ls="--", label=name)
    kind = "Root-mean-square" if bounds.gaussian else "Largest"
    axes.set(title=f"{kind} misfit of each sensor", ylim=(0, 1.2 * np.fmax(levels.max(), sizes.max()) or 1))
    axes.legend(**_BESIDE)
