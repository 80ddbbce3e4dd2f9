"""The paper's eight figures, redrawn from our own results."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from verifier.base.errors import InputError
from verifier.files.atomic import PathLike
from verifier.jobs.paper import PaperRegression
from verifier.plots import paper_noiseless, paper_noisy
from verifier.plots.saving import check_plot_path, save

# In the paper's order.
FIGURES: dict[str, Callable[[PaperRegression], Figure]] = {
    "1-count-pattern.png": paper_noiseless.count_pattern,
    "2-radius-robustness.png": paper_noiseless.radius_robustness,
    "3-rouche-margin.png": paper_noiseless.rouche_margin,
    "4-noise-histograms.png": paper_noisy.histograms,
    "5-noise-success-rate.png": paper_noisy.success_rates,
    "6-resolution-margin.png": paper_noiseless.resolution_margin,
    "7-reconstruction-errors.png": paper_noisy.reconstruction_errors,
    "8-vandermonde-conditioning.png": paper_noiseless.conditioning,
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
