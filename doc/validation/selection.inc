.. _validation-selection:

Selecting and weighting trials
------------------------------

The published selection keeps *hubs*: trials with four or more neighbours in a graph of similar
trials. Their average is worse than that of all trials, and about as bad as that of a random
subset. The weighted average and the *core*, which drops outlying trials, help where there are
artefacts and cost next to nothing elsewhere. The core is no better than autoreject, and the
weighted average only slightly.

The tables give each method's squared error over that of the plain average, in all EEG channels.
Under 1 is better.

.. csv-table:: Against the truth, in 20 simulated sets of 128 trials. With artefacts, a fifth of the trials have five times the noise.
   :header: Method, Clean, SD over sets, With artefacts, SD over sets

   Weighted average (``robust_average``), 1.00, 0.00, 0.23, 0.05
   "Core (``method=""core""``)", 1.00, 0.00, 0.24, 0.06
   autoreject's global threshold, 1.00, 0.00, 0.24, 0.06
   Median, 1.54, 0.10, 0.40, 0.06
   "Hubs, automatic degree", 1.01, 0.03, 1.34, 0.53
   "Hubs, ``min_degree=4``", 1.70, 0.35, 1.77, 0.49
   As many random trials, 1.81, 0.49, 1.84, 0.49

Real data have no known truth, so :func:`validate_selection` applies each method to half of the
trials and compares it with the other half's average. That average is noisy too, which brings
the ratios about halfway to 1.

.. csv-table:: Against the other half of real trials, averaged over conditions and subjects
   :header: Method, ``headset_p300``, ``visual_attention``, ``picture_matching``

   Weighted average, 0.85, 0.99, 0.99
   Core, 0.88, 1.00, 1.02
   autoreject's global threshold, 0.87, 1.01, 1.02
   Median, 1.05, 1.16, 1.13
   "Hubs, automatic degree", 0.99, 1.04, 1.20
   "Hubs, ``min_degree=4``", 1.21, 2.27, 2.63
   As many random trials, 1.40, 2.52, 2.67

``min_degree=4`` keeps 61 to 83 of 128 real trials, where the figures of Dimitriadis et al. (2018)
show 15 to 25. We counted in seven blocks of ``headset_p300``'s non-targets, at each of its four
channels, from 0 to 400 ms.

Script: ``trial_validation.py``.
