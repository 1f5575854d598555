Trial selection
---------------

``trial_validation.py truth held_out kept``. All figures are squared errors over that of the
plain average, with all EEG channels; under 1 is better. Simulated ones are to the truth: the
mean ± SD of 20 sets of 128 trials; with artefacts, 20% of trials have five times the noise.
Real ones are those of :func:`validate_selection`, averaged over conditions and people. They
include the held-out half's own noise, so they lie about half as far from 1.

.. csv-table::
   :header: Method, Clean, Artefacts, ``headset_p300``, ``visual_attention``, ``picture_matching``

   "Hubs, degree ≥ 4", 1.70 ± 0.35, 1.77 ± 0.49, 1.21, 2.27, 2.63
   "Random subset, same size", 1.81 ± 0.49, 1.84 ± 0.49, 1.40, 2.52, 2.67
   "Hubs, automatic degree", 1.01 ± 0.03, 1.34 ± 0.53, 0.99, 1.04, 1.20
   Core, 1.00 ± 0.00, 0.24 ± 0.06, 0.88, 1.00, 1.02
   Weighted average, 1.00 ± 0.00, 0.23 ± 0.05, 0.85, 0.99, 0.99
   Median, 1.54 ± 0.10, 0.40 ± 0.06, 1.05, 1.16, 1.13
   autoreject's global threshold, 1.00 ± 0.00, 0.24 ± 0.06, 0.87, 1.01, 1.02

The core is no better than autoreject here, and the weighted average only slightly.

Degree ≥ 4 keeps 61 to 83 of 128 real trials, where the figures of Dimitriadis et al. (2018)
show 15 to 25. That is over seven blocks of ``headset_p300``'s non-targets, in each of its
four channels, from 0 to 400 ms.
