"""Keeps a library away from what the whole process shares: generators, output and warnings."""

import io
import random
import sys
import warnings
from typing import Any

import numpy as np

_default_rng, _seed = np.random.default_rng, np.random.seed
_get_state, _set_state = np.random.get_state, np.random.set_state
_mtrand: Any = np.random.mtrand  # its type stubs differ between versions of NumPy


class _Discard(io.TextIOBase):
    def write(self, text: str) -> int:
        return len(text)


class Isolation:
    """Inside it, output and warnings are dropped. With a seed, the global generators are its own.

    `swap` steps out, and a second `swap` steps back in. The user's objective runs between the
    two, so it prints, warns and draws as it would under any other method.
    """

    def __init__(self, seed: int | None) -> None:
        self._waiting: list[tuple[Any, str, Any]] = [
            (sys, "stdout", _Discard()),
            (sys, "stderr", _Discard()),
            (warnings, "filters", [("ignore", None, Warning, None, 0)]),
        ]
        self._generators = None if seed is None else _GlobalGenerators(seed)
        self._inside = False

    def __enter__(self) -> "Isolation":
        self.swap()
        return self

    def __exit__(self, *_: object) -> None:
        if self._inside:
            self.swap()

    def seed_new_generators(self) -> None:
        """Where the library asks the system for a seed, give it one from the global generator."""

        def chosen(seed: Any) -> Any:
            return np.random.randint(2**31) if seed is None else seed  # noqa: NPY002

        self._waiting += [
            (np.random, "default_rng", lambda seed=None: _default_rng(chosen(seed))),
            (np.random, "seed", lambda seed=None: _seed(chosen(seed))),
        ]

    def swap(self) -> None:
        self._inside = not self._inside
        for index, (owner, name, value) in enumerate(self._waiting):
            self._waiting[index] = owner, name, getattr(owner, name)
            setattr(owner, name, value)
        if self._generators:
            self._generators.swap(inward=self._inside)


class _GlobalGenerators:
    """The states of `numpy.random` and `random` that are not in use at the moment."""

    def __init__(self, seed: int) -> None:
        self._bits: Any = np.random.MT19937(seed)
        self._python = random.Random(seed).getstate()
        self._outer_state: Any = None

    def swap(self, inward: bool) -> None:
        # Changing the bit generator is much faster than `set_state`, but it drops the second
        # normal number of a pair, which NumPy keeps for the next call. The user's is put back.
        if inward:
            self._outer_state = _get_state(legacy=False)
        bits, self._bits = self._bits, _mtrand.get_bit_generator()
        _mtrand.set_bit_generator(bits)
        if not inward and self._outer_state["has_gauss"]:
            _set_state(self._outer_state)
        python, self._python = self._python, random.getstate()
        random.setstate(python)
