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
one. A true rate of 5% gives 1 to 10 in 100. Wilcoxon's test warns here that it has too few
people for a lone link.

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

**Independent groups** (``group_network_errors.py unequal_groups equal_groups``). Cohorts are
resampled from 200 estimates of wPLI, each of 15 trials of ``picture_matching``, in 16 channels,
4 bands and 10 windows. One group's deviations from the mean are scaled. Cells are the cohorts
of 100 with any link under FDR; * marks a warning in all of them. The calibration table has the
default test under every correction.

.. csv-table::
   :header: "People (SD)", "Default (Welch)", Student, Mann-Whitney

   10 (1.5) against 40 (1), 0, 69*, 12*
   10 (1) against 40 (1.5), 0, 3*, 0*
   15 (1.5) against 30 (1), 3, 36*, 7*
   15 (1) against 30 (1.5), 0, 1*, 0*
   20 (1.5) against 20 (1), 1, 9*, 1*
   20 (1) against 20 (1), 0, 7, 2
   10 (3) against 40 (1), 17*, 100*, 95*

Where groups are equal in size and spread, that safety costs power: much under FDR in small
groups, and little under the network-based statistic. Five links of one channel rise in the alpha
band for 200 ms, by so many SDs of their values at one time. Cells are the cohorts of 50 in which
any of them is found.

.. csv-table::
   :header: "People in each group; effect", "10; 2.0", "10; 3.0", "20; 1.2", "20; 1.6", "40; 0.8", "40; 1.0"

   "Default (Welch), FDR", 8, 46, 18, 45, 36, 48
   "Student, FDR", 45, 50, 36, 49, 43, 50
   "Welch, NBS", 46, 50, 43, 50, 45, 50
   "Student, NBS", 50, 50, 44, 50, 44, 49
