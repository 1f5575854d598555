Single-trial estimates
----------------------

``single_trial_validation.py latency``. The paper's simulation: 42 sets of 128 trials with
25 ms jitter, in AR(5) noise fitted to the baseline of ``visual_attention``, for a peak of
5 µV. The constant guess gives every trial the peak of the average; a method is of use only
where it beats that. The oracle knows the true waveform, noise and priors, and sees the whole
epoch, so no estimator can do better on average.

The simulated SNR, 0.5, 1 or 2, is that of the unshifted response to the noise.
:func:`compute_snr` counts jitter and changing amplitudes as noise too, so it reads less; find
your data by that row.

.. csv-table:: RMSE of latency (ms)
   :header: , Peaks vary together, , , Peaks vary apart, , , Constant amplitudes, ,

   Simulated SNR, 0.5, 1, 2, 0.5, 1, 2, 0.5, 1, 2
   "``compute_snr(of=""trial"")``", 0.22, 0.34, 0.47, 0.23, 0.35, 0.48, 0.30, 0.53, 0.85
   Constant guess, 25.7, 25.4, 25.1, 25.7, 25.4, 25.2, 25.3, 25.1, 24.8
   Whitened, 19.1, 16.0, 12.9, 19.6, 17.0, 14.8, 14.6, 9.5, 5.9
   Woody, 57.0, 45.8, 35.3, 56.6, 45.5, 33.1, 36.1, 19.7, 9.6
   MLR, 31.4, 26.5, 21.5, 32.2, 27.4, 22.7, 23.1, 16.2, 12.1
   MLRd, 24.2, 20.5, 16.4, 24.5, 21.2, 17.1, 18.3, 12.7, 8.7
   Oracle, 17.3, 14.6, 11.6, , , , 12.9, 8.3, 5.3

.. csv-table:: Correlation of latency with the truth
   :header: , Peaks vary together, , , Peaks vary apart, , , Constant amplitudes, ,

   Simulated SNR, 0.5, 1, 2, 0.5, 1, 2, 0.5, 1, 2
   Whitened, 0.66, 0.77, 0.85, 0.63, 0.73, 0.81, 0.81, 0.92, 0.97
   Woody, 0.25, 0.36, 0.49, 0.18, 0.28, 0.42, 0.46, 0.73, 0.91
   MLR, 0.44, 0.54, 0.66, 0.41, 0.51, 0.62, 0.61, 0.78, 0.88
   MLRd, 0.56, 0.66, 0.77, 0.54, 0.64, 0.75, 0.72, 0.86, 0.93
   Oracle, 0.72, 0.81, 0.88, , , , 0.85, 0.94, 0.98

.. csv-table:: RMSE of amplitude (µV)
   :header: , Peaks vary together, , , Peaks vary apart, , , Constant amplitudes, ,

   Simulated SNR, 0.5, 1, 2, 0.5, 1, 2, 0.5, 1, 2
   Constant guess, 3.9, 4.0, 4.0, 3.9, 4.0, 4.0, 1.4, 1.4, 1.4
   Whitened, 2.0, 1.5, 1.1, 2.7, 2.2, 1.8, 0.5, 0.3, 0.2
   Woody, 2.2, 1.6, 1.1, 2.9, 2.5, 2.2, 2.0, 1.5, 1.1
   MLR, 2.7, 2.0, 1.5, 2.8, 2.1, 1.7, 2.7, 2.0, 1.5
   MLRd, 2.9, 2.1, 1.5, 2.9, 2.1, 1.5, 2.8, 2.1, 1.5

Woody's latencies are worse than the constant guess in seven of nine cases, and MLR's in four.
Where peaks vary apart, the regressions can have the lower amplitude error. MLRd finds no peak
in up to 3% of trials, which are not counted.

``single_trial_validation.py rt``. On ``visual_attention``, P3 latency at Pz (250 to 650 ms)
correlates with reaction time in 74 trials as follows, with one template for both target
positions. The 95% interval of 0.60 is 0.43 to 0.73, and that of 0.29 is 0.07 to 0.49.

.. csv-table::
   :header: , Whitened, Woody, MLR, MLRd

   "As recorded, Pz", 0.43, 0.21, 0.23, 0.27
   "As recorded, all channels", 0.60, 0.58, 0.56, 0.38
   "REST, Pz", 0.29, 0.26, 0.33, 0.18
   "REST, all channels", 0.60, 0.45, 0.36, 0.10

With a template for each position, the whitened estimator gives 0.46, 0.58, -0.21 and 0.61 in
these four rows. The negative value shows the risk of correlating across templates of 40 noisy
trials each.

``single_trial_validation.py imposed``. The same trials were delayed by known lags with an SD
of 40 ms, 10 times. Their own unknown lags remain, so the correlation of the estimates with the
imposed lags cannot reach 1.

.. csv-table::
   :header: , Mean r, SD

   "As recorded, Pz", 0.56, 0.05
   "As recorded, all channels", 0.70, 0.04
   "REST, Pz", 0.33, 0.05
   "REST, all channels", 0.66, 0.04

``single_trial_validation.py shift``. A random half of those trials was delayed by 39 ms, 20
times. For this sharp peak the averages' own peaks measure the delay as well as
:func:`compare_single_trials` does; what that adds is the tests, and jitter.

.. csv-table::
   :header: , Mean (ms), SD (ms)

   "``compare_single_trials``, Pz", 45, 11
   "``compare_single_trials``, all channels", 40, 7
   Peaks of the two averages, 40, 8
   "Mean estimates, a template for each half", 41, 15
   "Mean estimates, one pooled template", 24, 8
