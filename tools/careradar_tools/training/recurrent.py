"""Fits a gated recurrent unit by back-propagation through time, with Adam."""

import math
from collections.abc import Callable
from dataclasses import astuple

import numpy as np

from careradar.motion.network import Network

Loss = Callable[[np.ndarray], tuple[float, np.ndarray]]
"""From the logits of every tick to the loss, and its slope with respect to them."""

_LARGEST_GRADIENT = 1.0
_WARM_UP_STEPS = 50


def new_network(inputs: int, size: int, outputs: int, random: np.random.Generator) -> Network:
    def weights(rows: int, columns: int) -> np.ndarray:
        return random.normal(0, 0.5 / math.sqrt(rows), (rows, columns)).astype(np.float32)

    # The units start with memories of different lengths.
    bias = np.zeros(3 * size, dtype=np.float32)
    bias[size : 2 * size] = np.linspace(-1.5, 0.5, size)
    return Network(
        weights(inputs, 3 * size),
        weights(size, 3 * size),
        bias,
        weights(size, outputs),
        np.zeros(outputs, dtype=np.float32),
    )


def descend(
    network: Network,
    next_batch: Callable[[], tuple[np.ndarray, Loss]],
    steps: int,
    learning_rate: float,
    weight_decay: float,
) -> Network:
    """A copy of the network, trained for this many batches of (tick, example, input)."""
    arrays = list(astuple(network))
    network = Network(*arrays)
    means = [np.zeros_like(array) for array in arrays]
    squares = [np.zeros_like(array) for array in arrays]
    for step in range(1, steps + 1):
        gradients = astuple(loss_and_gradient(network, *next_batch())[1])
        norm = math.sqrt(sum(float((gradient**2).sum()) for gradient in gradients))
        rate = learning_rate * min(step / _WARM_UP_STEPS, 1) * (1 - (step - 1) / steps)
        for array, gradient, mean, square in zip(arrays, gradients, means, squares, strict=True):
            gradient *= min(1, _LARGEST_GRADIENT / (norm + 1e-12))
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            array -= rate * (mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-8))
            array *= 1 - rate * weight_decay
    return network


def loss_and_gradient(network: Network, inputs: np.ndarray, loss: Loss) -> tuple[float, Network]:
    drives = inputs @ network.from_input + network.bias
    size = len(network.from_state)
    states = np.zeros((len(drives) + 1, drives.shape[1], size), dtype=drives.dtype)
    inner = []
    for tick, drive in enumerate(drives):
        states[tick + 1], *rest = network.gates(drive, states[tick])
        inner.append(rest)
    value, d_logits = loss(states[1:] @ network.to_output + network.output_bias)

    d_states = d_logits @ network.to_output.T
    d_drives, d_recalls = np.empty_like(drives), np.empty_like(drives)
    d_state = np.zeros_like(states[0])
    for tick in reversed(range(len(drives))):
        opened, candidate, recalled = inner[tick]
        reset, update = opened[:, :size], opened[:, size:]
        d_state += d_states[tick]
        d_candidate = d_state * update * (1 - candidate**2)
        d_opened = np.hstack([d_candidate * recalled, d_state * (candidate - states[tick])])
        d_opened *= 2 * opened * (1 - opened)
        d_drives[tick, :, : 2 * size] = d_recalls[tick, :, : 2 * size] = d_opened
        d_drives[tick, :, 2 * size :] = d_candidate
        d_recalls[tick, :, 2 * size :] = d_candidate * reset
        d_state = d_state * (1 - update) + d_recalls[tick] @ network.from_state.T

    return value, Network(
        _outer_sum(inputs, d_drives),
        _outer_sum(states[:-1], d_recalls),
        d_drives.sum(axis=(0, 1)),
        _outer_sum(states[1:], d_logits),
        d_logits.sum(axis=(0, 1)),
    )


def _outer_sum(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return left.reshape(-1, left.shape[-1]).T @ right.reshape(-1, right.shape[-1])
