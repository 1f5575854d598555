.. _validation-effects:

Where and when conditions differ
--------------------------------

Given no channel or window, :func:`find_effects` finds the known effect in six of seven
studies. In ``lexical_decision`` the known one is weak, and it finds another, at FCz and 928 ms.
All seven ran with the defaults. Two defaults, the smoothing in time and the 20% dip that
separates peaks, were chosen on these studies, so other data may do somewhat worse.

An effect is named for its polarity, latency and channel. *Overlap* is the share of the known
channels and window that lies inside it, and *dz* is the paired effect size.

.. csv-table::
   :header: Study, Contrast, Known at, Found, Overlap, "Size (µV)", 95% interval, dz, p

   ``face_n170``, faces − cars, "PO8, 110-150 ms", ``N129_P8``, 90%, −3.3, −3.9 to −2.7, −1.7, 0.001
   ``visual_p3``, oddball − control, "Pz, 300-500 ms", ``P364_P2``, 92%, 7.8, 6.3 to 9.4, 1.8, 0.001
   ``reward_positivity``, win − loss, "FCz, 240-340 ms", ``P312_FC1``, 68%, 3.4, 2.2 to 4.5, 1.0, 0.001
   ``spatial_cueing``, valid − invalid, "PO7 and PO8, 90-140 ms", ``P117_Iz``, 92%, 2.0, 1.3 to 2.7, 1.6, 0.001
   ``picture_matching``, nomatch − match, "PO8, 220-260 ms", ``P281_TP8``, 80%, 4.2, 2.8 to 5.6, 1.4, 0.001
   ``novelty_oddball``, novel − standard, "Cz, 200-350 ms", ``P312_FC1``, 100%, 5.0, 4.2 to 5.7, 2.4, 0.001

**Power** is about that of MNE's ``spatio_temporal_cluster_1samp_test``: the mean difference is
2 percentage points, with a standard error of 2. Each study gave 30 random sets of 10 subjects,
and the table counts those with any effect in the epoch. Both tests used all 512 permutations.
Speed is the ratio of median CPU times on one x86-64 core; :func:`find_effects` took 0.02 to
0.05 s, with its sizes and scores.

.. csv-table::
   :header: Study, ``find_effects``, Cluster test, Times faster

   ``face_n170``, 100%, 100%, 13
   ``visual_p3``, 100%, 100%, 13
   ``reward_positivity``, 63%, 47%, 15
   ``spatial_cueing``, 100%, 100%, 11
   ``lexical_decision``, 20%, 20%, 16
   ``picture_matching``, 97%, 100%, 10
   ``novelty_oddball``, 100%, 100%, 15
   **Mean**, **83%**, **81%**, **13**

**Sizes** are right for a clear effect, and too large for one that is found less than half of
the time. The amplitude is a mean over the effect's region, so it recovers the height of a
plateau and three quarters of a smooth peak. Each row is 100 effects, planted at random places
in the real noise of up to 20 subjects. Their height is in SDs of that noise across subjects.

.. csv-table::
   :header: Shape, Height (SD), Found, Measured over planted height, SD of that ratio

   Plateau, 0.7, 39%, 1.34, 0.43
   Plateau, 1, 57%, 1.10, 0.25
   Plateau, 2, 98%, 0.99, 0.13
   Smooth peak, 3, 100%, 0.76, 0.15

False alarms are under :ref:`validation-calibration`. Script:
``effects_validation.py textbook power sizes``.
