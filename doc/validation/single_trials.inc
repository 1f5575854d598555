Single-trial estimates
----------------------

``trial_validation.py latency noise rt``. The paper's simulation: 42 sets of 128 trials with
25 ms jitter, in AR(5) noise fitted to the baseline of ``visual_attention``. Each cell is the
RMSE of latency in ms / its correlation with the truth / the RMSE of amplitude in µV, for a
peak of 5 µV. The oracle knows the true waveform, noise and priors, and sees the whole
epoch, so no estimator can do better on average.

The simulated SNR is that of the unshifted response to the noise. :func:`compute_snr` counts
jitter and changing amplitudes as noise too, so it reads less; find your data by that row.

.. csv-table::
   :header: , SNR 0.5, SNR 1, SNR 2

   **Peaks vary together**, , ,
   "``compute_snr(of=""trial"")``", 0.22, 0.34, 0.47
   Whitened, 19.1 / 0.66 / 2.0, 16.0 / 0.77 / 1.5, 12.9 / 0.85 / 1.1
   Woody, 57.0 / 0.25 / 2.2, 45.8 / 0.36 / 1.6, 35.3 / 0.49 / 1.1
   MLR, 30.9 / 0.45 / 2.7, 26.1 / 0.55 / 2.0, 21.1 / 0.67 / 1.5
   MLRd, 24.1 / 0.57 / 2.9, 20.3 / 0.67 / 2.0, 16.3 / 0.78 / 1.5
   Oracle, 17.3 / 0.72, 14.6 / 0.81, 11.6 / 0.88
   **Peaks vary apart**, , ,
   "``compute_snr(of=""trial"")``", 0.23, 0.35, 0.48
   Whitened, 19.6 / 0.63 / 2.7, 17.0 / 0.73 / 2.2, 14.8 / 0.81 / 1.8
   Woody, 56.6 / 0.18 / 2.9, 45.5 / 0.28 / 2.5, 33.1 / 0.42 / 2.2
   MLR, 31.5 / 0.42 / 2.8, 26.8 / 0.53 / 2.1, 22.0 / 0.64 / 1.7
   MLRd, 24.5 / 0.55 / 2.9, 21.1 / 0.65 / 2.1, 16.6 / 0.77 / 1.5
   **Constant amplitudes**, , ,
   "``compute_snr(of=""trial"")``", 0.30, 0.53, 0.85
   Whitened, 14.6 / 0.81 / 0.5, 9.5 / 0.92 / 0.3, 5.9 / 0.97 / 0.2
   Woody, 36.1 / 0.46 / 2.0, 19.7 / 0.73 / 1.5, 9.6 / 0.91 / 1.1
   MLR, 22.9 / 0.62 / 2.7, 16.1 / 0.78 / 2.0, 12.1 / 0.88 / 1.5
   MLRd, 18.3 / 0.72 / 2.7, 12.6 / 0.86 / 2.0, 8.7 / 0.93 / 1.5
   Oracle, 12.9 / 0.85, 8.3 / 0.94, 5.3 / 0.98

MLRd finds no peak in up to 7% of trials, and MLR in under 1%; those are not counted. Where
peaks vary apart, the regressions can have the lower amplitude error. In pure noise, 98 of
100 sets got the warning that there is no response.

On ``visual_attention``, P3 latency at Pz (250 to 650 ms) correlates with reaction time in 74
trials as follows:

.. csv-table::
   :header: , Whitened, Woody, MLR, MLRd

   r, 0.46, 0.22, 0.24, 0.27
   p, < 0.001, 0.06, 0.04, 0.02
