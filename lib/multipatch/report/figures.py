"""The report's figures, each narrow enough for a phone. None holds text from a user's file."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter

from .. import Region
from .._common.arrays import Array
from ..companion import plots
from ..companion.maps import positions, zone_map
from .shapes import fill_zones, placed_on_its_shapes

_NAMES = {"S": "Susceptible", "E": "Exposed", "I": "Infectious", "R": "Recovered"}


def compartments(totals: pd.DataFrame) -> Figure:
    """The whole region's head counts."""
    figure, axes = _panel(xlabel="Time (days)", ylabel="People")
    for letter, name in _NAMES.items():
        axes.plot(totals[letter], color=plots.COMPARTMENT_COLOURS[letter], label=name)
    axes.yaxis.set_major_formatter(EngFormatter())
    plots.legend_above(figure, columns=2)
    return figure


def epidemic(infectious: pd.Series, band: pd.DataFrame | None) -> Figure:
    """The number infectious by the equations, in the band of the random runs."""
    figure, axes = _panel(xlabel="Time (days)", ylabel="People infectious")
    axes.plot(infectious, color=plots.VERMILION, label="The equations")
    if band is not None:
        low, high = band.to_numpy().T
        label = "Nine random runs in ten"
        axes.fill_between(
            band.index, low, high, color=plots.VERMILION, alpha=0.25, lw=0, label=label
        )
    if infectious.max() > 1000:
        axes.yaxis.set_major_formatter(EngFormatter())
    axes.set_ylim(0, None)
    plots.legend_above(figure, columns=1)
    return figure


def spread(percentiles: pd.DataFrame) -> Figure:
    """The share infectious in the median zone, in a band that holds nine zones in ten."""
    figure, axes = _panel(xlabel="Time (days)", ylabel="Residents infectious")
    low, median, high = (percentiles[column] for column in percentiles)
    axes.plot(median, color=plots.VERMILION, label="Median zone")
    axes.fill_between(
        low.index, low, high, color=plots.VERMILION, alpha=0.25, lw=0, label="Nine zones in ten"
    )
    axes.yaxis.set_major_formatter(_percent)
    axes.set_ylim(0, max(1.05 * high.max(), 1e-6))
    plots.legend_above(figure, columns=1)
    return figure


def map_of(
    region: Region,
    values: pd.Series,
    label: str,
    *,
    percent: bool = False,
    sized: bool = False,
    first_cases: Array | None = None,
) -> Figure:
    """The zones, coloured by a value: as shapes if they have any, or else as dots.

    A star marks each zone that has first cases.
    """
    figure, axes = _panel()
    region = placed_on_its_shapes(region)
    dots = zone_map(axes, region, values, trim=not sized)
    ends = "neither" if sized else "both"
    if sized:  # a value that a few zones hold nearly all of would be lost among the dots
        shown = np.asarray(dots.get_array())
        dots.set_sizes(dots.get_sizes() / 2 + 150 * shown / (shown.max() or 1.0))
        dots.set(edgecolor="white", linewidth=0.2, clim=(0, None))
    elif np.ptp(dots.get_clim()) < 0.01 * (middle := np.mean(dots.get_clim())):
        dots.set_clim(0.99 * middle, 1.01 * middle)  # colours would magnify mere rounding
    bar = figure.colorbar(dots, label=label, location="top", extend=ends, aspect=30)
    if region.shapes:
        fill_zones(axes, region, values.to_numpy(float), dots)
    if first_cases is not None:
        x, y = (along[first_cases > 0] for along in positions(region))
        area = np.clip(1500 / x.size, 12, 320)
        axes.scatter(
            x, y, area, plots.VERMILION, marker="*", edgecolor="white", linewidth=0.5, zorder=5
        )
    if percent:
        bar.formatter = FuncFormatter(_percent)
    bar.ax.locator_params(nbins=4)
    figure.set_figheight(4.6)
    return figure


def comparison(
    curves: Mapping[str, pd.Series], label: str, period: tuple[int, int], *, threshold: bool
) -> Figure:
    """A quantity without and with a measure, whose period is shaded."""
    figure, axes = _panel(xlabel="Time (days)", ylabel=label)
    for (name, curve), colour in zip(curves.items(), (plots.GREY, plots.BLUE), strict=True):
        axes.plot(curve.index, np.asarray(curve), color=colour, label=name)
    axes.axvspan(*period, color=plots.SKY, alpha=0.2, lw=0)
    if threshold:
        plots.threshold(axes)
    elif max(curve.max() for curve in curves.values()) > 1000:
        axes.yaxis.set_major_formatter(EngFormatter())
    axes.set_ylim(0, None)
    plots.legend_above(figure, columns=2)
    return figure


def _percent(share: float, _: float) -> str:
    return f"{100 * share:.3g}%"


def _panel(**labels: str) -> tuple[Figure, Axes]:
    plots.use_style()
    figure, axes = plt.subplots(figsize=(4.6, 3.7))
    axes.set(**labels)
    return figure, axes
