"""What is known of a part, worked out once for each history of findings and then looked up.

A belief depends on nothing but the part's own inspections since it was new. So all parts,
replications and policies share one tree of *nodes*, each the belief just after a finding, with its
chances of failure and of a find in every later year. A first part of a correlated structure has a
*wide* node, with a column for each value of the shared factor.

A node has two sides, `ACTUAL` and `ASSUMED`, which are one unless the operator's model is wrong.
The tree is only a cache: no result depends on what it holds.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy import float32

from optimaint.kernels.jit import step
from optimaint.kernels.memory import aligned
from optimaint.kernels.packs import WIDTH, filled, load, store, total, where
from optimaint.kernels.records import constants, table
from optimaint.models.structure.chain import FACTORS, Chain

ACTUAL, ASSUMED = constants(2)
NEW, FIRST = constants(2)
"""The roots: a repaired part, and one that the structure was built with."""
_ROOTS = 2

_NEGLIGIBLE = float32(1e-18)  # so that no product of two is a denormal, which is slow
_ZERO = float32(0)
_MOST_NODES, _MOST_NUMBERS = 1 << 16, 24 << 20


class Node:
    age: int
    found: bool
    width: int
    at: int  # in `numbers`: for each side a row for each bin, then two for each year
    span: int  # of one side
    moved_to: int


class Sizes:
    life: int
    bins: int  # rounded up to whole packs
    sides: int
    nodes: int  # in use
    numbers: int  # in use
    largest: int  # the most numbers that a node has


class Tree(NamedTuple):
    """The nodes, and the tables by side that make new ones."""

    sizes: Any
    nodes: Any
    children: np.ndarray
    """By node, and by twice the years from it to the finding, plus 1 for a find. 0 if unknown."""
    numbers: np.ndarray
    carry: np.ndarray
    """By side, age, years passed, bin then and bin now."""
    outlook: np.ndarray
    """By side, age, twice the years passed plus `FAILED` or `FOUND`, and bin now."""
    likelihood: np.ndarray
    """By side, finding and bin."""


@step(inline=True)
def chances_at(tree: Tree, node: int, side: int, years: int, kind: int) -> int:
    """Where in `numbers` a chance stands, by factor, for `years` after the node."""
    sizes, own = tree.sizes[0], tree.nodes[node]
    start = own.at + min(side, sizes.sides - 1) * own.span
    return start + (sizes.bins + 2 * years + kind) * own.width  # type: ignore[no-any-return]


@step(inline=True)
def chance(tree: Tree, node: int, side: int, years: int, kind: int, weights: np.ndarray) -> float:
    """That chance, averaged with the side's `weights` on the factor."""
    at = chances_at(tree, node, side, years, kind)
    if tree.nodes[node].width == 1:
        return min(np.float64(tree.numbers[at]), 1.0)
    terms, own = filled(_ZERO), min(side, tree.sizes[0].sides - 1) * FACTORS
    for factor in range(0, FACTORS, WIDTH):
        terms += load(tree.numbers, at + factor) * load(weights, own + factor)
    return min(np.float64(total(terms)), 1.0)


@step(inline=True)
def after(tree: Tree, node: int, years: int, found: bool) -> int:
    """The node that follows a finding at the end of the year that starts `years` after `node`."""
    branch = 2 * years + found
    if not tree.children[node, branch]:
        tree.children[node, branch] = _sprout(tree, node, years + 1, found)
    return np.int64(tree.children[node, branch])  # type: ignore[return-value]


@step
def _sprout(tree: Tree, parent: int, years: int, found: bool) -> int:
    sizes, old = tree.sizes[0], tree.nodes[parent]
    node = _allot(tree, old.age + years, old.width)
    new, bins = tree.nodes[node], sizes.bins
    new.found = found
    for side in range(sizes.sides):
        belief = new.at + side * new.span
        before = old.at + side * old.span
        _multiply(tree.carry[side, old.age, years], bins, tree.numbers, before, belief, new.width)
        _condition(tree.numbers, belief, new.width, tree.likelihood[side, int(found)])
    _look_ahead(tree, node)
    return node


@step
def _allot(tree: Tree, age: int, width: int) -> int:
    sizes = tree.sizes[0]
    node = sizes.nodes
    own = tree.nodes[node]
    own.age, own.width, own.at, own.found = age, width, sizes.numbers, False
    own.span = ((sizes.bins + 2 * (sizes.life - age + 1)) * width + WIDTH - 1) // WIDTH * WIDTH
    sizes.nodes += 1
    sizes.numbers += sizes.sides * own.span
    _lose_children(tree, node)
    return node  # type: ignore[no-any-return]


@step
def _lose_children(tree: Tree, node: int) -> None:
    for branch in range(tree.children.shape[1]):
        tree.children[node, branch] = 0


@step
def _look_ahead(tree: Tree, node: int) -> None:
    sizes, own = tree.sizes[0], tree.nodes[node]
    for side in range(sizes.sides):
        belief, rows = own.at + side * own.span, 2 * (sizes.life - own.age + 1)
        chances = belief + sizes.bins * own.width
        _multiply(tree.outlook[side, own.age], rows, tree.numbers, belief, chances, own.width)


@step
def _multiply(
    matrix: np.ndarray, rows: int, numbers: np.ndarray, belief: int, result: int, width: int
) -> None:
    """Put the first rows of `matrix`, times the belief at one place in `numbers`, at another."""
    bins = matrix.shape[1]
    for row in range(rows):
        if width > 1:
            _combine(matrix[row], numbers, belief, result + row * FACTORS)
            continue
        terms = filled(_ZERO)
        for first in range(0, bins, WIDTH):
            terms += load(matrix, row * bins + first) * load(numbers, belief + first)
        numbers[result + row] = total(terms)


@step(inline=True)
def _combine(shares: np.ndarray, numbers: np.ndarray, belief: int, result: int) -> None:
    """A weighted sum of a wide belief's rows, whose five packs stay in registers."""
    a = b = c = d = e = filled(_ZERO)
    for place in range(len(shares)):
        share, row = shares[place], belief + place * FACTORS
        if share:
            a += load(numbers, row) * share
            b += load(numbers, row + WIDTH) * share
            c += load(numbers, row + 2 * WIDTH) * share
            d += load(numbers, row + 3 * WIDTH) * share
            e += load(numbers, row + 4 * WIDTH) * share
    for place, terms in enumerate((a, b, c, d, e)):
        store(numbers, result + place * WIDTH, cleared(terms))


@step
def _condition(numbers: np.ndarray, belief: int, width: int, likelihood: np.ndarray) -> None:
    """Bayes' rule, for each value of the factor."""
    if width == 1:
        evidence = filled(_ZERO)
        for first in range(0, len(likelihood), WIDTH):
            evidence += load(numbers, belief + first) * load(likelihood, first)
        for first in range(0, len(likelihood), WIDTH):
            joint = load(numbers, belief + first) * load(likelihood, first)
            store(numbers, belief + first, cleared(joint / total(evidence)))
        return
    for first in range(belief, belief + FACTORS, WIDTH):
        evidence = filled(_ZERO)
        for place in range(len(likelihood)):
            evidence += load(numbers, first + place * FACTORS) * likelihood[place]
        for place in range(len(likelihood)):
            joint = load(numbers, first + place * FACTORS) * likelihood[place]
            store(numbers, first + place * FACTORS, cleared(joint / evidence))


@step(inline=True)
def cleared(chances: Any) -> Any:
    """A pack of chances, with zero for the negligible ones."""
    return where(chances > _NEGLIGIBLE, chances, _ZERO)


@step(inline=True)
def has_room(tree: Tree, nodes: int) -> bool:
    sizes = tree.sizes[0]
    fits = sizes.numbers + nodes * sizes.largest <= len(tree.numbers)
    return fits and sizes.nodes + nodes <= len(tree.nodes)  # type: ignore[no-any-return]


@step
def prune(tree: Tree, holders: Any, count: int) -> None:
    """Forget all nodes but the roots and the `node` of each of the first `holders`."""
    sizes, nodes = tree.sizes[0], tree.nodes
    for node in range(sizes.nodes):
        nodes[node].moved_to = node if node < _ROOTS else -1
    for place in range(count):
        nodes[holders[place].node].moved_to = holders[place].node
    used, sizes.nodes, sizes.numbers = sizes.nodes, 0, 0
    for node in range(used):
        if nodes[node].moved_to >= 0:
            nodes[node].moved_to = _move_down(tree, node)
    for place in range(count):
        holders[place].node = nodes[holders[place].node].moved_to


@step
def _move_down(tree: Tree, node: int) -> int:
    old = tree.nodes[node]
    source, found = old.at, old.found
    moved = _allot(tree, old.age, old.width)
    new = tree.nodes[moved]
    new.found = found
    for offset in range(tree.sizes[0].sides * new.span):
        tree.numbers[new.at + offset] = tree.numbers[source + offset]
    return moved


class _Idle(NamedTuple):
    chains: tuple[Chain, ...]
    parts: int
    tree: Tree


_idle: list[_Idle] = []
_LENDING = threading.Lock()


@contextmanager
def borrowed(chains: tuple[Chain, ...], parts: int) -> Iterator[Tree]:
    """A tree for one thread's use, with the nodes that earlier simulations left in it."""
    with _LENDING:
        fitting = (
            place
            for place, idle in enumerate(_idle)
            if idle.parts == parts and list(map(id, idle.chains)) == list(map(id, chains))
        )
        place = next(fitting, None)
        if place is None:
            del _idle[:1]  # so that there are never more trees than threads
        tree = None if place is None else _idle.pop(place).tree
    tree = tree or planted(chains, parts)
    yield tree
    with _LENDING:
        _idle.append(_Idle(chains, parts, tree))


def planted(chains: tuple[Chain, ...], parts: int, spare_nodes: int = _MOST_NODES) -> Tree:
    """A tree of the two roots. `chains` has the actual one, then any other that is assumed."""
    life, bins = len(chains[0].moves), -(-len(chains[0].new) // WIDTH) * WIDTH
    width = max(len(chain.first) for chain in chains)
    largest = len(chains) * ((bins + 2 * life + 2) * width + WIDTH)
    needed = _ROOTS + 2 * parts  # a node for each part, and one for its next finding
    tables = zip(*(_tables(chain, bins) for chain in chains), strict=True)
    tree = Tree(
        table(Sizes, 1, life=life, bins=bins, sides=len(chains), largest=largest),
        table(Node, needed + spare_nodes),
        np.empty((needed + spare_nodes, 2 * life), np.int32),
        aligned(needed * largest + min(spare_nodes * largest, _MOST_NUMBERS), float32),
        *map(np.stack, tables),
    )
    _root(tree, [chain.new[None] for chain in chains], 1)
    _root(tree, [chain.first for chain in chains], width)
    return tree


def _root(tree: Tree, beliefs: list[np.ndarray], width: int) -> None:
    as_records = tree._replace(
        sizes=tree.sizes.view(np.recarray), nodes=tree.nodes.view(np.recarray)
    )
    root = as_records.nodes[_allot(as_records, 0, width)]
    for side, belief in enumerate(beliefs):
        rows = np.zeros((tree.carry.shape[-1], width))
        rows[: belief.shape[1]] = belief.T
        numbers = _single(np.vstack([rows, tree.outlook[side, 0] @ rows])).ravel()
        tree.numbers[root.at + side * root.span :][: len(numbers)] = numbers


def _tables(chain: Chain, bins: int) -> tuple[np.ndarray, ...]:
    life, used = len(chain.moves), len(chain.new)
    carry = np.zeros((life + 1, life + 1, bins, bins), float32)
    onward = np.broadcast_to(np.eye(used), (life + 1, used, used))  # by age, over `years`
    for years in range(life + 1):
        carry[: len(onward), years, :used, :used] = _single(onward.transpose(0, 2, 1))
        onward = onward[:-1] @ chain.moves[years:]
    outlook = np.pad(chain.outlook.reshape(life + 1, -1, used), ((0, 0), (0, 0), (0, bins - used)))
    # No finding is quite impossible, or a wrong model would leave the operator with no belief.
    likelihood = np.zeros((2, bins), float32)
    likelihood[:, :used] = np.maximum([1 - chain.detection, chain.detection], _NEGLIGIBLE)
    return carry, _single(outlook), likelihood


def _single(chances: np.ndarray) -> np.ndarray:
    return np.where(chances > _NEGLIGIBLE, chances, 0).astype(float32)
