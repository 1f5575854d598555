Trial selection
---------------

``trial_validation.py truth held_out noise``. All figures are errors over that of the plain
average, with all EEG channels; under 1 is better. Simulated errors are RMSE to the truth,
in 20 sets of 128 trials; with artefacts, 20% of trials have five times the noise. Real
errors are those of :func:`validate_selection`, averaged over conditions and people.

.. csv-table::
   :header: Method, Clean, Artefacts, ``headset_p300``, ``visual_attention``, ``picture_matching``

   "Hubs, degree ≥ 4", 1.30, 1.32, 1.21, 2.27, 2.63
   "Random subset, same size", 1.33, 1.35, 1.40, 2.52, 2.67
   "Hubs, automatic degree", 1.01, 1.14, 0.99, 1.04, 1.20
   Core, 1.00, 0.48, 0.88, 1.00, 1.02
   Weighted average, 1.00, 0.48, 0.85, 0.99, 0.99
   Median, 1.24, 0.63, 1.05, 1.16, 1.13
   autoreject's global threshold, 1.00, 0.48, 0.87, 1.01, 1.02

The core is no better than autoreject here, and the weighted average only slightly. In 100
sets of pure noise, validation never reported a gain.
