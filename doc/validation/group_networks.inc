Group networks
--------------

``group_network_errors.py``. False alarms: the number of 100 cohorts with any link, at alpha
0.05, in four bands. The noise has 17 people, 19 channels, and 75 against 300 trials; the real
trials of ``picture_matching`` are split 1:3 at random.

.. csv-table::
   :header: Setting, Noise, Real trials

   "Defaults (t test, FDR, 100 ms)", 5, 4
   Given edges, 2, 3
   Tuned windows, 1, 3
   Decoding windows, 3, 8
   Stationary, 5, 7
   Mann-Whitney, 0, 0
   Wilcoxon, 0, 0
   NBS, 5, 5
   One flat FDR, 1, 1

The rows of the defaults and of decoding have their own draws of trials; the others share
one. A true rate of 5% gives 1 to 10 in 100.

Power: five links have a 150 ms alpha burst, whose strength is in SDs of the noise. Cells are
the percentage of planted links found in the right band and window / that of the pairs found
anywhere which are false, as means of 10 cohorts. In the last column, each person also has
lasting coupling of their own in both conditions.

.. csv-table::
   :header: Strength, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.5, "0.6, people differ"

   Defaults, 0 / 0, 10 / 0, 90 / 5, 100 / 5, 100 / 5, 100 / 3, 100 / 5, 100 / 5
   Stationary, 0 / 0, 4 / 5, 22 / 3, 86 / 9, 100 / 8, 100 / 8, 100 / 8, 52 / 6
   Tuned windows, 0 / 0, 6 / 0, 82 / 0, 100 / 0, 100 / 0, 100 / 0, 100 / 0, 90 / 0
   Mann-Whitney, 0 / 0, 22 / 0, 94 / 0, 100 / 0, 100 / 0, 100 / 0, 100 / 2, 58 / 0
   Wilcoxon, 0 / 0, 0 / 0, 48 / 6, 100 / 5, 100 / 6, 100 / 6, 100 / 10, 98 / 3
   NBS, 0 / 10, 16 / 9, 72 / 10, 100 / 6, 100 / 9, 100 / 11, 100 / 10, 98 / 5
   One flat FDR, 0 / 0, 10 / 0, 90 / 7, 100 / 13, 100 / 19, 100 / 19, 100 / 21, 100 / 10

Common sources mixed at zero lag linked no mixed pair in 40 cohorts; 3 of those had some
other link, as chance predicts.
