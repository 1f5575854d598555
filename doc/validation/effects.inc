A group's effects
-----------------

``effects_validation.py textbook power sizes``. One set of defaults serves all seven cohorts.
The smoothing in time and the 20% prominence were chosen with them in view. False alarms and
coverage are in the calibration tables below.

With no channel or window given, :func:`find_effects` finds the known effect in all but
``lexical_decision``, where it is weak; there it finds one at FCz, 928 ms. "Covered" is the share
of the known channels and window that lies in the STEP.

.. csv-table::
   :header: Cohort, Known effect, STEP, Covered, "Size, µV", 95% interval, dz, p

   ``face_n170``, "faces − cars: PO8, 110-150 ms", ``N129_P8``, 90%, −3.3, −3.9 to −2.7, −1.7, 0.001
   ``visual_p3``, "oddball − control: Pz, 300-500 ms", ``P364_P2``, 92%, 7.8, 6.3 to 9.4, 1.8, 0.001
   ``reward_positivity``, "win − loss: FCz, 240-340 ms", ``P312_FC1``, 68%, 3.4, 2.2 to 4.5, 1.0, 0.001
   ``spatial_cueing``, "valid − invalid: PO7 and PO8, 90-140 ms", ``P117_Iz``, 92%, 2.0, 1.3 to 2.7, 1.6, 0.001
   ``picture_matching``, "nomatch − match: PO8, 220-260 ms", ``P281_TP8``, 80%, 4.2, 2.8 to 5.6, 1.4, 0.001
   ``novelty_oddball``, "novel − standard: Cz, 200-350 ms", ``P312_FC1``, 100%, 5.0, 4.2 to 5.7, 2.4, 0.001

Power is the share of 30 random sets of 10 people with any effect, beside MNE's
``spatio_temporal_cluster_1samp_test`` on the same epoch. Both were asked for 1,000
permutations, and used all 512. The mean difference is +0.02 (SE 0.02). Speed is the ratio of
median CPU times; ours, about 0.1 s, includes the sizes and scores.

.. csv-table::
   :header: Cohort, ``find_effects``, Cluster test, Times faster

   ``face_n170``, 1.00, 1.00, 16
   ``visual_p3``, 1.00, 1.00, 14
   ``reward_positivity``, 0.63, 0.47, 17
   ``spatial_cueing``, 1.00, 1.00, 13
   ``lexical_decision``, 0.20, 0.20, 17
   ``picture_matching``, 0.97, 1.00, 13
   ``novelty_oddball``, 1.00, 1.00, 23
   **Mean**, **0.83**, **0.81**, **16**

Sizes were checked by planting effects at random places in the residuals of up to 20 people, 100
times each; an effect's size is in SDs of the people's noise under it. The amplitude is a mean over
the STEP, so it recovers a plateau and reads three quarters of a smooth peak. An effect that is
found less than half of the time is overstated when it is.

.. csv-table::
   :header: Planted, Found in, Amplitude over the planted peak, Its SD

   "Plateau, 0.7 SD", 39, 1.34, 0.43
   "Plateau, 1 SD", 57, 1.10, 0.25
   "Plateau, 2 SD", 98, 0.99, 0.13
   "Smooth peak, 3 SD", 100, 0.76, 0.15
