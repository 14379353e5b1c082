"""Draws the README's picture, from the iterates of its example. It needs thalweg and matplotlib.

Usage: python bench/readme_picture.py docs/valley.png
"""

import sys
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import thalweg


def height(x: Any) -> Any:
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


def main() -> None:
    model = thalweg.Model()
    x = model.variable(2, start=[-1.2, 1])
    model.minimise(height(x))
    model.constrain(x @ x <= 1)
    points = []
    thalweg.solve(model, callback=lambda now: points.append(now.x))
    path = np.array(points).T

    figure, axes = plt.subplots(figsize=(6, 3.4), layout="constrained")
    grid = np.meshgrid(np.linspace(-1.6, 1.6, 500), np.linspace(-0.4, 1.3, 300))
    axes.contourf(*grid, np.log10(height(grid) + 0.1), 16, cmap="Blues_r", alpha=0.75)
    turn = np.linspace(0, 2 * np.pi, 200)
    axes.plot(np.cos(turn), np.sin(turn), "k--", linewidth=1, label="x @ x = 1")
    axes.plot(*path, "o-", color="darkorange", markersize=4, linewidth=1.2, label="iterates")
    axes.plot(*path[:, -1], "*", color="white", markeredgecolor="black", markersize=14, label="solution")
    axes.set(xlim=(-1.6, 1.6), ylim=(-0.4, 1.3), xlabel="x[0]", ylabel="x[1]", aspect="equal")
    axes.legend(loc="lower left")
    figure.savefig(sys.argv[1], dpi=110)


if __name__ == "__main__":
    main()
