# SPDX-License-Identifier: GPL-3.0-or-later
"""BSS Eval 3 for source images, and NSDR, as the paper uses them.

Let P be the projection of an estimate e onto everything that filters can make of the channels of
its own source s, and Q the same for both sources. Then

    SDR = |s|^2 / |e - s|^2        ISR = |s|^2 / |P - s|^2
    SIR = |P|^2 / |Q - P|^2        SAR = |Q|^2 / |e - Q|^2

The spaces are nested, so by Pythagoras |P|^2 and |Q|^2 are all that must be found.
"""

import itertools

import numpy as np
from corpus import Audio, Stems
from figures import Figures, decibels, energy, sdr
from scipy import fft, linalg  # type: ignore[import]

TAPS = 512


class Span:
    """All filterings of some channels, ready to project onto."""

    def __init__(self, signals: Audio) -> None:
        norms = np.linalg.norm(signals, axis=0)
        self.size: int = fft.next_fast_len(len(signals) + TAPS - 1, real=True)
        self.spectra = fft.rfft((signals[:, norms > 0] / norms[norms > 0]).T, self.size)

        # Channels may depend on each other, as those of a centred voice do. Pivoting finds a basis.
        factor, pivots, rank, _ = linalg.lapack.dpstrf(self.gram(), lower=True, overwrite_a=True)
        self.basis = pivots[:rank] - 1
        self.factor = factor[:rank, :rank]

    def gram(self) -> Audio:
        """The inner products of all delays of all channels: the lower triangle, by blocks."""
        count = len(self.spectra)
        gram = np.zeros((count * TAPS, count * TAPS), order="F")
        lags = np.subtract.outer(np.arange(TAPS), np.arange(TAPS))
        for j, i in itertools.combinations_with_replacement(range(count), 2):
            correlation = fft.irfft(self.spectra[i].conj() * self.spectra[j], self.size)
            gram[i * TAPS : (i + 1) * TAPS, j * TAPS : (j + 1) * TAPS] = correlation[lags]
        return gram

    def projected_energy(self, audio: Audio) -> float:
        products = [
            np.concatenate([fft.irfft(s.conj() * channel, self.size)[:TAPS] for s in self.spectra])
            for channel in fft.rfft(audio.T, self.size)
        ]
        return energy(
            linalg.solve_triangular(self.factor, np.transpose(products)[self.basis], lower=True)
        )


class BssEval:
    """Scores any number of separations of one clip."""

    def __init__(self, truth: Stems) -> None:
        self.truth = truth
        self.vocal_span = Span(truth.vocal)
        self.backing_span = Span(truth.backing)
        self.whole_span = Span(np.hstack([truth.vocal, truth.backing]))

    def score(self, estimate: Stems) -> dict[str, Figures]:
        return {
            "backing": self.score_source(self.truth.backing, self.backing_span, estimate.backing),
            "vocal": self.score_source(self.truth.vocal, self.vocal_span, estimate.vocal),
        }

    def score_source(self, source: Audio, span: Span, estimate: Audio) -> Figures:
        own = span.projected_energy(estimate)
        both = self.whole_span.projected_energy(estimate)
        spatial = own - 2.0 * float(np.vdot(estimate, source)) + energy(source)
        return {
            "NSDR": sdr(source, estimate) - sdr(source, self.truth.mix),
            "SDR": sdr(source, estimate),
            "ISR": decibels(energy(source), spatial),
            "SIR": decibels(own, both - own),
            "SAR": decibels(both, energy(estimate) - both),
        }
