"""The best way down a table of rewards, one column per row, by dynamic programming."""

from itertools import pairwise

import numpy as np

from station.peaks import vertex


def best_path(reward: np.ndarray, cost: float, reach: int = 3) -> np.ndarray:
    """The path with the most reward, when a sidestep up to `reach` costs `cost` x its square."""
    costs = _costs(cost, reach)
    return _backtrack(_sweep(reward, costs), costs)


def best_leaping_path(reward: np.ndarray, cost: float) -> np.ndarray:
    """The same, when a sidestep of any size costs `cost` for each column."""
    best, toll = reward.astype(float), cost * np.arange(reward.shape[1])
    for above, row in pairwise(best):
        from_left = np.maximum.accumulate(above + toll) - toll
        row += np.maximum(from_left, np.maximum.accumulate((above - toll)[::-1])[::-1] + toll)
    path = [best[-1].argmax()]
    for row in best[-2::-1]:
        path.append((row - abs(toll - toll[path[-1]])).argmax())
    return np.array(path[::-1])


def path_and_regret(
    reward: np.ndarray, cost: float, reach: int = 3
) -> tuple[np.ndarray, np.ndarray]:
    """The best path, and for each cell how much less the best path through it earns."""
    costs, width = _costs(cost, reach), reward.shape[1] + 2 * reach
    # Both directions side by side with a wall between, since the time goes by the row.
    both = _sweep(np.hstack([reward, np.full((len(reward), reach), -np.inf), reward[::-1]]), costs)
    down, up = both[:, :width], both[::-1, -width:]
    through = (down + up)[:, reach:-reach] - reward
    return _backtrack(down, costs), through.max(axis=1, keepdims=True) - through


def _costs(cost: float, reach: int) -> np.ndarray:
    return (cost * np.arange(-reach, reach + 1) ** 2).astype(np.float32)


def _sweep(reward: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """The most that a path from the top can earn on reaching each cell, padded by the reach."""
    reach = len(costs) // 2
    best = np.pad(reward.astype(np.float32), ((0, 0), (reach, reach)), constant_values=-np.inf)
    options = np.lib.stride_tricks.sliding_window_view(best, reward.shape[1], axis=1)
    inner, costs = best[:, reach:-reach], costs[:, None]
    for row in range(1, len(best)):
        inner[row] += np.maximum.reduce(options[row - 1] - costs)
    return best


def _backtrack(best: np.ndarray, costs: np.ndarray) -> np.ndarray:
    reach = len(costs) // 2
    path = [int(best[-1].argmax()) - reach]
    for row in best[-2::-1]:
        path.append(
            path[-1] + int((row[path[-1] : path[-1] + len(costs)] - costs).argmax()) - reach
        )
    return np.array(path[::-1])


def peak_offsets(values: np.ndarray, path: np.ndarray) -> np.ndarray:
    """Where, within a column of the path, a parabola through each row's values peaks."""
    rows, columns = np.arange(len(path)), path.clip(1, values.shape[1] - 2)
    before, peak, after = (values[rows, columns + shift] for shift in (-1, 0, 1))
    return vertex(before, peak, after, 1e-6).clip(-1, 1)
