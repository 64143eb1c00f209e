"""The book's one style of figure, and the kinds of plot that several chapters draw."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from .._common.arrays import Array
from .._common.plotting import BLUE as BLUE
from .._common.plotting import COMPARTMENT_COLOURS as COMPARTMENT_COLOURS
from .._common.plotting import GREEN as GREEN
from .._common.plotting import GREY as GREY
from .._common.plotting import INK as INK
from .._common.plotting import ORANGE as ORANGE
from .._common.plotting import PURPLE as PURPLE
from .._common.plotting import SKY as SKY
from .._common.plotting import VERMILION as VERMILION

PALETTE = (BLUE, ORANGE, GREEN, PURPLE, VERMILION, SKY, GREY, INK)
PATCH_COLOURS = (PURPLE, SKY, INK, GREY)
R0_LABEL = r"$\mathcal{R}_0$"
_WIDTH = 7.0
_ROUND_STEPS = (1, 2, 2.5, 5, 10)


def use_style() -> None:
    """Set the style of every figure that follows."""
    sns.set_theme(
        style="ticks",
        palette=list(PALETTE),
        rc={
            "figure.figsize": (_WIDTH, 3.6),
            "figure.constrained_layout.use": True,
            "figure.facecolor": "white",
            "savefig.dpi": 130,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "legend.frameon": False,
            "lines.linewidth": 1.8,
            "image.cmap": "viridis",
        },
    )


def panels(
    rows: int = 1, columns: int = 1, *, height: float = 3.1, **options: Any
) -> tuple[Figure, Any]:
    """A figure as wide as the page; ``height`` is in inches for each row.

    More than two columns cannot be read on a phone.
    """
    return plt.subplots(rows, columns, figsize=(_WIDTH, height * rows + 0.4), **options)


def legend_above(figure: Figure, columns: int = 4, **options: Any) -> None:
    """One legend for all panels, clear of the data, with each label once."""
    handles = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        list(handles.values()),
        list(handles),
        loc="outside upper center",
        ncols=columns,
        **options,
    )


def threshold(axes: Axes, level: float = 1.0) -> None:
    """A dotted line across the plot, at the value that decides an outbreak."""
    axes.axhline(level, color=GREY, linestyle=":", linewidth=1.2, zorder=0)


def r0_map(axes: Axes, x: Array, y: Array, values: Array, **options: Any) -> Any:
    """A heat map of ``values[i, j]`` at ``x[i]``, ``y[j]``, with the line R0 = 1 if in range.

    Returns the mesh, for a colour bar.
    """
    mesh = axes.pcolormesh(x, y, values.T, shading="gouraud", rasterized=True, **options)
    ticks = MaxNLocator(9, steps=_ROUND_STEPS).tick_values(values.min(), values.max())
    levels = [level for level in ticks if level != 1]
    if np.ptp(values) > 1e-9:
        axes.contour(x, y, values.T, levels=levels, colors="white", linewidths=0.5, alpha=0.5)
    if values.min() < 1 < values.max():
        line = axes.contour(x, y, values.T, levels=[1], colors="white", linewidths=2)
        # Off the middle of the line, where two isolated patches give it a corner.
        points = sorted(np.concatenate(line.allsegs[0]), key=lambda point: point[0] - point[1])
        spot = tuple(points[3 * len(points) // 4])
        for label in axes.clabel(line, fmt={1: R0_LABEL + " = 1"}, fontsize=10, manual=[spot]):
            label.set_path_effects([withStroke(linewidth=2.5, foreground=INK)])
    return mesh


def diagram(
    axes: Axes,
    boxes: Mapping[str, tuple[float, float]],
    arrows: Sequence[tuple[Any, ...]],
    *,
    colours: Mapping[str, str] = COMPARTMENT_COLOURS,
    fontsize: float = 15,
) -> None:
    """Boxes joined by labelled arrows.

    Parameters
    ----------
    boxes
        The position of each box, by its text.
    arrows
        Tuples of start, end, label and, optionally, a bend such as 0.3. An end is a box or
        a bare position. A label stands to the left of its arrow, or outside the bend.
    colours
        The colour of a box, by its text.
    """
    frames = {}
    for text, (x, y) in boxes.items():
        style = {
            "boxstyle": "round,pad=0.5",
            "fc": "white",
            "ec": colours.get(text, GREY),
            "lw": 2,
        }
        box = axes.text(x, y, text, ha="center", va="center", size=fontsize, bbox=style)
        frames[text] = box.get_bbox_patch()
    points = list(boxes.values())
    for start, end, label, *rest in arrows:
        tail, head = (np.array(boxes.get(spot, spot), dtype=float) for spot in (start, end))
        bend = rest[0] if rest else 0.0
        arrow = FancyArrowPatch(
            tuple(tail),
            tuple(head),
            patchA=frames.get(start),
            patchB=frames.get(end),
            connectionstyle=f"arc3,rad={bend}",
            arrowstyle="-|>",
            mutation_scale=14,
            color=INK,
            zorder=4,  # drawn after the boxes, whose outlines are known only then
        )
        axes.add_patch(arrow)
        right = np.array([head[1] - tail[1], tail[0] - head[0]])
        middle = (tail + head) / 2 + bend / 2 * right
        away = (np.sign(bend) or -1) * right / np.linalg.norm(right)
        axes.annotate(
            label,
            tuple(middle),
            xytext=tuple(5 * away),
            textcoords="offset points",
            ha=("right", "center", "left")[round(away[0]) + 1],
            va=("top", "center", "bottom")[round(away[1]) + 1],
            size=0.8 * fontsize,
        )
        points += [tuple(tail), tuple(head), tuple(middle)]
    left, bottom = np.min(points, axis=0) - 0.5
    far, top = np.max(points, axis=0) + 0.5
    axes.set(xlim=(left, far), ylim=(bottom, top), aspect="equal")
    axes.axis("off")
