"""Reads a diagram's [[correlations]] into groups of parameters, and says what is wrong with them."""

import math

import numpy as np
from numpy.typing import NDArray

from engine.frozen import frozen
from engine.model.diagram import Correlation, Diagram
from engine.problems import TOP, Problem, error, listing, suggestion, warning


@frozen
class CorrelatedGroup:
    """Parameters that correlations join, directly or through each other."""

    names: tuple[str, ...]
    matrix: NDArray[np.float64]  # the correlations of their normal scores
    root: NDArray[np.float64]  # root @ root.T is the matrix


def correlation_problems(diagram: Diagram) -> list[Problem]:
    _, problems = read_correlations(diagram)
    return problems


def read_correlations(diagram: Diagram) -> tuple[list[CorrelatedGroup], list[Problem]]:
    if not diagram.correlations:
        return [], []
    import networkx as nx  # slow to import

    problems: list[Problem] = []
    pairs: nx.Graph[str] = nx.Graph()
    for index, correlation in enumerate(diagram.correlations):
        if problem := _problem(diagram, index, correlation):
            problems.append(problem)
        elif pairs.has_edge(*correlation.between):
            message = f"{listing(correlation.between)} already have a correlation."
            problems.append(error(TOP / "correlations" / index / "between", message))
        elif correlation.rank is not None:
            # Normal scores with this linear correlation have the wanted rank (Spearman) correlation.
            score_correlation = 2 * math.sin(math.pi * correlation.rank / 6)
            pairs.add_edge(*correlation.between, weight=score_correlation)
    groups = []
    for names in sorted(map(sorted, nx.connected_components(pairs))):
        matrix = nx.to_numpy_array(pairs, names) + np.eye(len(names))
        eigenvalues, vectors = np.linalg.eigh(matrix)
        if eigenvalues.min() < -1e-9:
            message = (
                f"The correlations between {listing(names)} contradict each other. A pair that is not "
                "listed counts as 0: list the missing pairs, or weaken the others."
            )
            problems.append(error(TOP / "correlations", message))
        else:
            # The symmetric square root. Unlike Cholesky's, it also exists for a correlation of 1 or -1.
            roots = np.sqrt(np.where(eigenvalues > 1e-12, eigenvalues, 0))
            root = (vectors * roots) @ vectors.T
            groups.append(CorrelatedGroup(tuple(names), matrix, root))
    return groups, problems


def _problem(diagram: Diagram, index: int, correlation: Correlation) -> Problem | None:
    place = TOP / "correlations" / index
    if len(correlation.between) != 2 or len(set(correlation.between)) != 2:
        return error(place / "between", 'Name two different parameters, such as ["a", "b"].')
    if correlation.rank is None or not -1 <= correlation.rank <= 1:
        return error(place / "rank", "A rank correlation is a number from -1 to 1.")
    for name in correlation.between:
        if name not in diagram.parameters:
            hint = suggestion(name, diagram.parameters)
            return error(place / "between", f"There is no parameter '{name}'.{hint}")
    for name in correlation.between:
        if not diagram.parameters[name].distribution:
            return warning(place / "between", f"'{name}' has no distribution, so this has no effect.")
    return None
