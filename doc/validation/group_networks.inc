.. _validation-networks:

Group networks
--------------

:func:`compute_group_network` tests the weighted phase lag index (wPLI) of every link, band and
window. Its default is a t test in windows of 100 ms, corrected by the false discovery rate (FDR).
The network-based statistic (NBS) tests clusters of links instead. :doc:`methods/group_network`
explains the other settings.

**False alarms** stay at their stated rate when one condition has more trials. The table counts
the studies, of 100, with any link in four bands; a true rate of 5% gives 1 to 10. The simulated
noise has 17 subjects, 19 channels, and 75 against 300 trials. The real trials are those of
``picture_matching`` in 16 channels, split 1 to 3 at random. With all channels, the defaults
give 2.

.. csv-table::
   :header: Setting, Simulated noise, Real trials

   Defaults, 5, 3
   Windows given by the user, 2, 5
   "``windows=""tuned""``", 1, 5
   "``windows=""decoding""``", 3, 4
   "``windows=""stationary""``", 5, 5
   "``test=""mannwhitney""``", 0, 0
   "``test=""wilcoxon""``", 0, 3
   "``correction=""nbs""``", 5, 6
   "``correction=""fdr_flat""``", 1, 1

The defaults and decoding each draw their own trials; the other rows share one draw. In the
simulation, Wilcoxon's test warns that it has too few subjects to find a single link.

Sources that reach two channels with no lag, as by volume conduction, linked those channels in
none of 40 studies; 3 had some other link, as chance predicts.

**Power.** Five links were given an alpha burst of 150 ms in the same simulation. Columns are its
strength, in SDs of the noise; in the last, each subject also has lasting coupling of their own in
both conditions. Cells are means of 10 studies. Short windows find a burst that one window for the
whole epoch (``"stationary"``) misses.

.. csv-table:: Planted links found in the right band and window (%)
   :header: Setting, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.5, "0.6, subjects differ"

   Defaults, 0, 10, 90, 100, 100, 100, 100, 100
   "``windows=""tuned""``", 0, 6, 82, 100, 100, 100, 100, 90
   "``windows=""stationary""``", 0, 4, 22, 86, 100, 100, 100, 52
   "``test=""mannwhitney""``", 0, 22, 94, 100, 100, 100, 100, 58
   "``test=""wilcoxon""``", 0, 0, 48, 100, 100, 100, 100, 98
   "``correction=""nbs""``", 0, 16, 72, 100, 100, 100, 100, 98
   "``correction=""fdr_flat""``", 0, 10, 90, 100, 100, 100, 100, 100

.. csv-table:: Reported channel pairs that are false (%)
   :header: Setting, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.5, "0.6, subjects differ"

   Defaults, 0, 0, 5, 5, 5, 3, 5, 5
   "``windows=""tuned""``", 0, 0, 0, 0, 0, 0, 0, 0
   "``windows=""stationary""``", 0, 5, 3, 9, 8, 8, 8, 6
   "``test=""mannwhitney""``", 0, 0, 0, 0, 0, 0, 2, 0
   "``test=""wilcoxon""``", 0, 0, 6, 5, 6, 6, 10, 3
   "``correction=""nbs""``", 10, 9, 10, 6, 9, 11, 10, 5
   "``correction=""fdr_flat""``", 0, 0, 7, 13, 19, 19, 21, 10

**Two groups of subjects.** When the smaller group varies more, as patients often do, Student's and
Mann-Whitney's tests find networks that are not there. The default, Welch's test, holds unless the
difference in spread is extreme. The subjects here are drawn from 200 real estimates of wPLI, each
from 15 trials of ``picture_matching``, in 16 channels, 4 bands and 10 windows. The groups have the
same mean, and one group's spread is scaled.

.. csv-table:: Studies of 100 with any link under FDR. A star means that the function warned in all 100.
   :header: First group, Second group, "SD, first over second", Welch (default), Student, Mann-Whitney

   10, 40, 1.5, 0, 69*, 12*
   10, 40, 0.67, 0, 3*, 0*
   15, 30, 1.5, 3, 36*, 7*
   15, 30, 0.67, 0, 1*, 0*
   20, 20, 1.5, 1, 9*, 1*
   20, 20, 1, 0, 7, 2
   10, 40, 3, 17*, 100*, 95*

Where the groups are equal in size and spread, that safety costs power: much under FDR in small
groups, and little under NBS. Here five links of one channel rise in the alpha band for 200 ms. The
rise is in SDs of a link's value at one time.

.. csv-table:: Studies of 50 in which any of the five links is found
   :header: Subjects in each group, Rise (SD), "Welch, FDR (default)", "Student, FDR", "Welch, NBS", "Student, NBS"

   10, 2.0, 8, 45, 46, 50
   10, 3.0, 46, 50, 50, 50
   20, 1.2, 18, 36, 43, 44
   20, 1.6, 45, 49, 50, 50
   40, 0.8, 36, 43, 45, 44
   40, 1.0, 48, 50, 50, 49

Script: ``group_network_errors.py``.

.. _validation-courses:

**Time courses.** :func:`compute_network_courses` keeps its error rate with unequal trial counts,
and with groups of unequal size and spread. Without its matching of trial counts, the same
test finds a difference in every study that has none. A burst that couples all channels is found at
least as often as by MNE's cluster test on the same courses. A burst in only 8 of 120 links is
missed by both, even when strong. The :ref:`tables below <validation-calibration>` have the counts.

In ``picture_matching``, with its 10 to 20 uncleaned trials per condition, no difference is found.
The table gives the lowest p-value over strength, efficiency, four bands and all times, as its
range over ten draws of trials. The intervals at those times reach 0.04 to 0.09 to each side,
in wPLI.

.. csv-table::
   :header: Comparison, Lowest p-value

   "``nomatch`` and ``match``, 20 subjects", 0.64 to 0.84
   "``single`` and ``match``, 20 subjects", 0.07 to 0.31
   "10 alcoholic subjects and 10 controls, in ``match``", 0.13 to 0.50

Script: ``network_courses.py``.
