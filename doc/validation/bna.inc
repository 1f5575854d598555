.. _validation-bna:

Classifying averages
--------------------

Brain Network Activation analysis (BNA) describes an average by how it matches a group's
templates, which are patches of scalp and time called spatiotemporal events (STEPs). The default
templates are the *effects* between the classes. They classify a little better than logistic
regression on all channels in bins of 20 ms, and their features have names. The published
templates, *clusters* of each subject's peaks, do worse than both.

The table gives the AUC between each study's two conditions: 0.5 is chance and 1 is perfect. It is
cross-validated by subject, and averaged over 5 draws of the folds. The effects' settings were
chosen on these studies, and the clusters' ``prominence`` on ``novelty_oddball``, so expect somewhat
less on other data.

.. csv-table::
   :header: Study, Effects, Their 95% interval, Logistic regression, Clusters, Pre-stimulus noise

   ``face_n170``, 0.90, 0.80 to 1.00, 0.88, 0.73, 0.56
   ``visual_p3``, 0.99, 0.91 to 1.00, 0.98, 0.95, 0.88
   ``reward_positivity``, 0.83, 0.70 to 0.95, 0.82, 0.74, 0.51
   ``spatial_cueing``, 0.93, 0.76 to 1.00, 0.89, 0.85, 0.91
   ``lexical_decision``, 0.55, 0.31 to 0.79, 0.53, 0.48, 0.47
   ``picture_matching``, 0.90, 0.75 to 0.99, 0.87, 0.56, no baseline
   ``novelty_oddball``, 1.00, 0.94 to 1.00, 1.00, 1.00, 0.86
   **Mean**, **0.869**, , **0.852**, **0.759**,
   Range of the mean over the draws, 0.857 to 0.885, , 0.843 to 0.855, 0.750 to 0.772,

The last column classifies by the noise level before the stimulus alone. It is high in the three
studies in which one condition has far more trials, so a high AUC there need not come from the
response. Between simulated averages of 20 and of 80 trials of one response, where 0.5 is right, the
effects had an AUC of 0.42 and the clusters 0.67 (means of 5 studies of 20 subjects).

**Other equipment.** Trained on half of the subjects, the default classifier keeps its AUC when the
other half have fewer channels and another sampling rate. It copes with later and larger
responses in five studies, and loses much in two. Each AUC is the mean of 5 splits.

.. csv-table::
   :header: Study, As recorded, "10-20 channels, 250 Hz", "50 ms later, twice as large"

   ``face_n170``, 0.89, 0.88, 0.62
   ``visual_p3``, 0.98, 0.97, 0.98
   ``reward_positivity``, 0.78, 0.82, 0.64
   ``spatial_cueing``, 0.92, 0.90, 0.91
   ``lexical_decision``, 0.61, 0.60, 0.67
   ``picture_matching``, 0.93, 0.93, 0.87
   ``novelty_oddball``, 1.00, 1.00, 1.00

**The published clusters** find large, well-known components. The novel sounds of
``novelty_oddball`` give a negative theta STEP at 109 ms in 88% of subjects, and a positive delta
STEP at 237 ms in all, both at Cz. But a plain measure classifies as well there: the mean of Cz in
200-350 ms has an AUC of 0.998, and its maximum 0.903. Small groups get clusters by chance: pure
noise gave 6 in 8 subjects, and none in 16 or 32.

The clusters' features, similarity to the template and global field power (GFP), are less
repeatable in real data than a plain amplitude. The table gives intraclass correlations (ICC)
between two visits of 30 simulated subjects, and between two halves of the trials of 16 subjects in
``picture_matching``. The latter are rough: their 95% intervals are 0.4 to 0.9 wide.

.. csv-table::
   :header: Component, Peak latency, Peak amplitude, Mean amplitude, STEP similarity, STEP GFP

   Simulated N1, 0.68, 0.54, 0.32, 0.47, 0.75
   Simulated P3, 0.74, 0.77, 0.81, 0.81, 0.92
   "Simulated, median of all STEPs", , , , 0.37, 0.54
   Real P1 at PO8, 0.17, 0.77, 0.71, 0.47, 0.54
   Real N1 at PO8, 0.54, 0.78, 0.79, 0.67, 0.67
   "Real, median of all STEPs", , , , 0.47, 0.47

The lags between STEPs, which vary little between the simulated subjects, are not repeatable.

Scripts: ``effects_validation.py classifier clusters transfer`` and ``bna_validation.py``.

.. _validation-waveform-vote:

Adding the waveforms' vote
--------------------------

On a slow, broad effect the default classifier falls behind logistic regression, and
``waveforms=True`` closes the gap. Each study's own effect was replaced by a Gaussian wave, with an
SD of 150 ms around 500 ms and of 1 radian around Pz, in up to 20 subjects who kept their real
responses and noise. Its size is Cohen's d of the recordings' projection on that wave. AUCs are the
mean ± SD of 35 such studies, and differences are paired, with their standard error (SE).

.. csv-table::
   :header: Size, Default, Logistic regression, With the vote, Vote minus default (SE), Vote minus regression (SE)

   0.5, 0.575 ± 0.124, 0.602 ± 0.096, 0.606 ± 0.105, +0.031 (0.009), +0.004 (0.007)
   1, 0.726 ± 0.083, 0.760 ± 0.072, 0.761 ± 0.073, +0.035 (0.006), +0.001 (0.004)
   1.5, 0.857 ± 0.087, 0.871 ± 0.048, 0.882 ± 0.059, +0.025 (0.007), +0.011 (0.004)

On the seven studies' own effects, the vote costs nothing on average. In the folds of
:ref:`the table above <validation-bna>`, its mean AUC is 0.874 (0.866 to 0.885 over the draws),
which is 0.004 above the default's (SE 0.003 over the studies). The change ranges from −0.011 in
``lexical_decision`` to +0.017 in ``face_n170``.

Script: ``effects_validation.py slow vote``.

.. _validation-norms:

One subject against a norm
--------------------------

Each of the 191 subjects in the seven studies was scored against the rest of their study, on the
REST reference. Their percentiles are spread evenly, as they should be, and planted changes are
found.

.. csv-table::
   :header: Recording, Measure, Result, Ideal

   As it is, Mean percentile, 51, 50
   , Subjects in the emptiest fifth of the percentiles, 32, 38
   , Subjects in the fullest fifth, 42, 38
   , z-scores beyond ±2, 5.7%, 4.6%
   On another reference, Change of percentile, 0, 0
   Shrunk to a tenth, Subjects under the 10th percentile, 191, 191
   , Mean z-score of size, −7.2,
   Delayed by 40 ms, Measured delay, 36 ms, 40 ms
   , Its range over the studies, 31 to 39 ms,

Script: ``effects_validation.py norms``.
