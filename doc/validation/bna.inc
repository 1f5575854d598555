STEP and BNA
------------

``effects_validation.py classifier clusters transfer norms``. The AUC between each cohort's two
conditions, cross-validated by person, is the mean of 5 draws of the folds. The plain classifier
is logistic regression on all channels in bins of 20 ms. The effect templates' features and
thresholds were chosen with these cohorts in view, and the clusters' ``prominence`` with
``novelty_oddball``, so expect somewhat less on others.

.. csv-table::
   :header: Cohort, Effects, Its interval, Plain waveforms, Clusters, Pre-stimulus noise

   ``face_n170``, 0.90, 0.80 to 1.00, 0.88, 0.73, 0.56
   ``visual_p3``, 0.99, 0.91 to 1.00, 0.98, 0.95, 0.88
   ``reward_positivity``, 0.83, 0.70 to 0.95, 0.82, 0.74, 0.51
   ``spatial_cueing``, 0.93, 0.76 to 1.00, 0.89, 0.85, 0.91
   ``lexical_decision``, 0.55, 0.31 to 0.79, 0.53, 0.49, 0.47
   ``picture_matching``, 0.90, 0.75 to 0.99, 0.87, 0.56, no baseline
   ``novelty_oddball``, 1.00, 0.94 to 1.00, 1.00, 1.00, 0.86
   **Mean**, **0.870**, , **0.852**, **0.759**,
   Its range over the draws, 0.857 to 0.885, , 0.843 to 0.855, 0.750 to 0.773,

So effects are only a little better than the plain classifier; what they add is named features.
In three cohorts one condition has several times the trials of the other, and noise alone
separates them almost as well.

Trained on half of the people and tested on the other half's altered recordings, the default
classifier has these AUCs, as means of 5 splits. A delay is made good where the response is
sharp enough to show it.

.. csv-table::
   :header: Cohort, As recorded, "10-20 channels, 250 Hz", "50 ms later, twice as large"

   ``face_n170``, 0.89, 0.88, 0.62
   ``visual_p3``, 0.98, 0.97, 0.98
   ``reward_positivity``, 0.78, 0.82, 0.64
   ``spatial_cueing``, 0.92, 0.90, 0.91
   ``lexical_decision``, 0.61, 0.60, 0.67
   ``picture_matching``, 0.93, 0.93, 0.87
   ``novelty_oddball``, 1.00, 1.00, 1.00

**Norms.** Each of the 191 people was scored against the rest of their cohort, in REST. The mean
percentile is 51, the fifths hold 33, 41, 44, 35 and 38 people, and 5.8% of all z-scores are
beyond 2. Another reference moved no percentile. At a tenth of their size, all 191 fell under the
10th percentile, with a mean z of −7.2 for size. A delay of 40 ms read as 37 ms (31 to 39 over
the cohorts).

**The published clusters** (``bna_validation.py``). On ``novelty_oddball``, the novel reference has
a negative theta STEP at 109 ms (88% of people) and a positive delta STEP at 237 ms (100%), both at
Cz. The mean of Cz in 200-350 ms alone has an AUC of 0.998 there, and its maximum 0.903.

Repeatability, as ICC, in 30 simulated people with two visits, and in the two halves of 16
people of ``picture_matching``, whose 95% intervals are about ±0.3:

.. csv-table::
   :header: Component, Peak latency, Peak amplitude, STEP similarity, STEP GFP

   Simulated N1, 0.68, 0.54, 0.47, 0.75
   Simulated P3, 0.74, 0.77, 0.81, 0.92
   Real P1 at PO8, 0.17, 0.77, 0.65, 0.51
   Real N1 at PO8, 0.54, 0.78, 0.60, 0.67

On the real data the plain amplitude wins. Over all features, the median ICC of similarity
and GFP is 0.37 and 0.54 in the simulation, and 0.51 for both in the real data. The
connections' lags, which do not differ between simulated people, are not repeatable.

Pure noise gave 6 clustered group STEPs in 8 people, and none in 16 or 32.
