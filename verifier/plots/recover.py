"""The picture of a recovery: the disk with its sensors and enclosures, and the data against the fit."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from verifier.approx.heat.fit import spread_rows
from verifier.approx.heat.flux import Reals, first_radians, unit_roots
from verifier.base.words import plural
from verifier.exact.flux import Flux
from verifier.jobs.recover.run import Recovery
from verifier.measurement.checks import sensor_name

_TRACES = 6
_DOTS = 60
_ROWS = 2000
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}


def draw(result: Recovery, flux: Flux) -> Figure:
    """`flux` is the record that gave `result`."""
    figure = Figure(figsize=(12, 6.4), layout="constrained")
    axes = figure.subplot_mosaic([["disk", "series"], ["disk", "misfit"]], height_ratios=[2, 1])
    shown = sorted({sensor * flux.sensors // _TRACES for sensor in range(_TRACES)})
    model = None if result.fit is None else result.fit.readings(flux)
    _disk(axes["disk"], result, flux, shown)
    _series(axes["series"], flux, model, shown)
    if model is None:
        _profile(axes["misfit"], flux)
    else:
        _misfit(axes["misfit"], flux, model, float(result.bounds.noise))
    figure.suptitle(_title(result))
    return figure


def _title(result: Recovery) -> str:
    if result.verdict == "refuted":
        return "Refuted: the data contradict the assumptions"
    count = f"at least {plural(result.at_least or 0, 'source')}"
    if result.sources:
        return f"Proved: {count}; the enclosures hold if there are no more"
    return f"Undecided: {count}, not located" if result.at_least else "Undecided"


def _disk(axes: Axes, result: Recovery, flux: Flux, shown: list[int]) -> None:
    points = unit_roots(flux.sensors) * np.exp(1j * first_radians(flux))
    axes.add_patch(Circle((0, 0), 1, fill=False, color="0.3"))
    axes.add_patch(
        Circle((0, 0), float(result.bounds.max_rho), fill=False, ls=":", label="assumed largest ρ")
    )
    axes.plot(points.real, points.imag, "s", color="0.5", ms=3, label="sensors")
    for index, sensor in enumerate(shown):
        axes.plot(points[sensor].real, points[sensor].imag, "s", color=f"C{index}", ms=8)
    for index, source in enumerate(result.sources):
        centre, radius = (float(source.x), float(source.y)), float(source.radius)
        label = None if index else "enclosures, to scale"
        axes.add_patch(Circle(centre, radius, color="crimson", alpha=0.4, label=label))
        axes.plot(*centre, "+", color="crimson")
        words = f"q ≈ {float(source.q.midpoint):.4g}\nradius {radius:.3g}"
        axes.annotate(
            words, centre, xytext=(0, 8), textcoords="offset points", ha="center", fontsize=8, bbox=_BACKING
        )
    axes.set(xlim=(-1.1, 1.1), ylim=(-1.2, 1.1), aspect="equal", xlabel="x", ylabel="y")
    axes.legend(loc="lower center", ncols=3, fontsize=8, frameon=False)


def _series(axes: Axes, flux: Flux, model: Reals | None, shown: list[int]) -> None:
    dots, rows = spread_rows(flux.times, _DOTS), spread_rows(flux.times, _ROWS)
    for index, sensor in enumerate(shown):
        name = sensor_name(flux, sensor)
        axes.plot(flux.times[dots], flux.readings[dots, sensor], ".", color=f"C{index}", label=name)
        if model is not None:
            axes.plot(flux.times[rows], model[rows, sensor], color=f"C{index}", lw=1)
    title = "Readings" if model is None else "Readings (dots) and the fit (lines)"
    axes.set(title=title, xlabel="t", ylabel="flux")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8, frameon=False)


def _misfit(axes: Axes, flux: Flux, model: Reals, noise: float) -> None:
    """Long records are drawn in blocks of rows, so that no outlier is skipped."""
    starts = spread_rows(flux.times, _ROWS)
    worst = np.maximum.reduceat(np.abs(flux.readings - model).max(axis=1), starts)
    axes.plot(flux.times[starts], worst, color="0.2", lw=1, label="misfit")
    axes.axhline(noise, color="crimson", ls="--", label="noise bound")
    axes.set(title="Largest misfit over all sensors", xlabel="t", ylim=(0, 1.15 * max(noise, worst.max())))
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8, frameon=False)


def _profile(axes: Axes, flux: Flux) -> None:
    degrees = (np.degrees(first_radians(flux)) + 360 * np.arange(flux.sensors) / flux.sensors) % 360
    axes.plot(degrees, flux.readings[-1], ".", color="0.2")
    axes.set(title="The last readings", xlabel="angle (deg)", ylabel="flux")
