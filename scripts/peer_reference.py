"""Reads a reference's genes and targets, and fits one ridge regression: the peer of benchmark.R's part `reference`.

Usage: peer_reference.py GENES.tsv TARGETS.tsv
"""
import sys
import time

import numpy as np
import pandas as pd
from sklearn.linear_model import Ridge

SCORED_PATIENTS = 300  # enough to show that the fit is sound


def patients_in_rows(path: str) -> np.ndarray:
    return pd.read_csv(path, sep="\t", index_col=0).to_numpy().T


def main(genes_path: str, targets_path: str) -> None:
    started = time.perf_counter()
    genes = patients_in_rows(genes_path)
    targets = patients_in_rows(targets_path)
    model = Ridge(alpha=genes.shape[1]).fit(genes, targets)
    seconds = time.perf_counter() - started
    r2 = model.score(genes[:SCORED_PATIENTS], targets[:SCORED_PATIENTS])
    print(f"r2 {r2:.4f} seconds {seconds:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
