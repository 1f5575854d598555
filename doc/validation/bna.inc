STEP and BNA
------------

``bna_validation.py``. The default ``prominence`` was chosen with these data in view, so
expect somewhat less on others.

On ``novelty_oddball``, the novel reference has a negative theta STEP at 109 ms (88% of
people) and a positive delta STEP at 237 ms (100%), both at Cz. Cross-validated by subject,
novel against standard has an AUC of 1.000, and 0.999 with fixed windows; the Cz maximum in
200-350 ms has 0.903. With shuffled labels it is 0.46 (SD 0.08, 20 shuffles). These use
the reference that the data come with; ``mne-graphmine study``, which applies REST first,
gives 0.95.

Trained on 16 people and tested on the other 16, the mean (lowest) AUC of 10 splits is:

.. csv-table::
   :header: Test recordings, "``matching=""delay""``", "``matching=""fixed""``"

   As recorded, 0.997 (0.992), 0.987 (0.969)
   "10-20 channels, 250 Hz", 0.999 (0.992), 0.983 (0.957)
   "50 ms later, twice as large", 1.000 (0.996), 0.608 (0.426)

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

Three cautions. Pure noise gave 6 group STEPs in 8 people, and none in 16 or 32. Averages of
20 and of 80 trials of one condition were told apart with an AUC of 0.67, against 0.54 for
equal counts. And new people rank a little low in a reference of 16, at a mean percentile of
42, since its own members shaped it.
