"""Stratified uniform draws that a kernel makes for itself, from two random integers for a block."""

import math

import numpy as np
from numpy import float32, int32, uint32, uint64

from optimaint.kernels.jit import kernel
from optimaint.protocol.space import Array


def seeds(generator: np.random.Generator, *shape: int) -> np.ndarray:
    """A seed of `stratified` at each place of `shape`."""
    words = generator.bit_generator.random_raw(math.prod(shape))  # far quicker than `integers`
    return np.asarray(words).view(uint32).reshape(*shape, 2)


def edges(transitions: Array) -> Array:
    """By row: a draw that reaches n of these moves to state n. None reaches the 2s."""
    cumulative = transitions.cumsum(axis=1)[:, :-1]
    return np.where(cumulative > 1 - 1e-12, 2, cumulative).astype(float32)


@kernel
def stratified(seed: np.ndarray, draws: Array) -> None:
    """One draw in each equal part of 0 to 1: a random shift, walked with a random odd stride.

    The number of draws is a power of two. Each is uniform, and independent of other seeds' draws.
    """
    stratified_part(seed, 0, len(draws), draws)


@kernel
def stratified_part(seed: np.ndarray, first: int, count: int, draws: Array) -> None:
    """Those of `count` stratified draws that start at place `first`."""
    stride = uint32(uint64(seed[1] | 1) * uint64(2**32 // count))
    shift = uint32(seed[0] + uint32(first) * stride)
    for lane in range(len(draws)):
        point = uint32(shift + uint32(lane) * stride)
        draws[lane] = float32(int32(point >> 1)) * float32(0.99999994 / 2**31)


@kernel
def numbered(key: uint64, number: int, lane: int, lanes: int) -> float:
    """One lane's draw from the `number`th of an endless row of such lattices. Never 0 or 1."""
    shift = _scrambled(key + uint64(2 * number + 1) * uint64(0x9E3779B97F4A7C15))
    stride = _scrambled(key + uint64(2 * number + 2) * uint64(0x9E3779B97F4A7C15)) | uint64(1)
    part = uint64(2**52 // lanes)
    point = (shift + uint64(lane) * stride * part) & uint64(2**52 - 1)
    return (float(point) + 0.5) / 2**52


@kernel
def _scrambled(bits: uint64) -> uint64:
    """The output function of SplitMix64 (Steele, Lea and Flood)."""
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))
