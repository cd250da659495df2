import numpy as np

from engine.areas.destinations import moving_matrix


def from_dense(shares, ages):
    """The matrix of an origin × destination array that holds for everyone. Its last row is abroad."""
    rows, areas = np.nonzero(shares)
    row_of = np.broadcast_to(np.arange(len(shares))[:, None, None], (len(shares), 2, ages))
    return moving_matrix(row_of, rows, areas, shares[rows, areas])
