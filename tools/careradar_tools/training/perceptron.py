"""Fits a perceptron with two hidden layers by scikit-learn, and keeps only its arrays."""

import warnings
from typing import Any

import numpy as np

from careradar.frames import Floats
from careradar.vitals.heart.judge import Judge
from careradar_tools.console import require_extra


def fit_perceptron(rows: Floats, answers: np.ndarray, sizes: tuple[int, int], passes: int) -> Judge:
    """For answers of yes or no its output is a logit, and otherwise the answer itself."""
    require_extra("train", "sklearn")
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier, MLPRegressor

    kind: Any = MLPClassifier if answers.dtype == bool else MLPRegressor
    batch = min(256, len(rows))
    model = kind(
        hidden_layer_sizes=sizes, alpha=0.01, batch_size=batch, max_iter=passes, random_state=0
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        model.fit(rows.astype(np.float32), answers)
    first, second, last = model.coefs_
    first_bias, second_bias, last_bias = model.intercepts_
    return Judge(first, first_bias, second, second_bias, last[:, 0], last_bias)
