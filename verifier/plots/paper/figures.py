"""The paper's eight figures, redrawn from our own results."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from verifier.base.errors import InputError
from verifier.files.atomic import PathLike
from verifier.jobs.paper import PaperRegression
from verifier.plots.paper import noiseless, noisy
from verifier.plots.saving import check_plot_path, save

# In the paper's order.
FIGURES: dict[str, Callable[[PaperRegression], Figure]] = {
    "1-count-pattern.png": noiseless.count_pattern,
    "2-radius-robustness.png": noiseless.radius_robustness,
    "3-rouche-margin.png": noiseless.rouche_margin,
    "4-noise-histograms.png": noisy.histograms,
    "5-noise-success-rate.png": noisy.success_rates,
    "6-resolution-margin.png": noiseless.resolution_margin,
    "7-reconstruction-errors.png": noisy.reconstruction_errors,
    "8-vandermonde-conditioning.png": noiseless.conditioning,
}


def prepare_folder(folder: PathLike) -> None:
    """Create the folder. Refuses one that cannot take the figures, before any long work."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot make this folder ({error.strerror}). Choose another place for the figures."
        ) from None
    for name in FIGURES:
        check_plot_path(Path(folder, name))


def save_figures(result: PaperRegression, folder: PathLike) -> None:
    prepare_folder(folder)
    for name, draw in FIGURES.items():
        save(draw(result), Path(folder, name))
