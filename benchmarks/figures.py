"""The look of the plots in the docs."""

import matplotlib.pyplot as plt
from matplotlib.figure import Figure


def new_figure(width: float, height: float) -> Figure:
    plt.rcParams.update(
        {"svg.fonttype": "none", "svg.hashsalt": "farfield", "axes.grid": True, "grid.alpha": 0.3}
    )
    return plt.figure(figsize=(width, height), layout="constrained")


def save(figure: Figure, path: str) -> None:
    """Without a date, so that the same figures give the same file."""
    figure.savefig(path, metadata={"Date": None, "Creator": None} if path.endswith(".svg") else None)
