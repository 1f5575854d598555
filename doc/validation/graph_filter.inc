Graph tools
-----------

``sensor_validation.py fourier``. The graph Fourier filter on held-out halves, with 95%
intervals; the paper reports gains of 15 to 25%:

.. csv-table::
   :header: Data, SNR gain, Response power passed, Squared-error ratio

   Simulated P3 in white sensor noise, +890% (+678 to +1109), 92% (80 to 100), 0.57 (0.54 to 0.62)
   "``visual_attention``, 50-250 ms", "+34% (-96 to +242): cannot tell", 42% (1 to 100), "0.94 (0.62 to 1.69): cannot tell"
   "``visual_attention``, 250-600 ms", +4.8% (+0.1 to +9.5), 99% (99 to 100), "1.01 (0.99 to 1.08): cannot tell"
   "``picture_matching``, 50-250 ms: median and range of 20 people", "+20% (-14 to +96): a rise in 15, cannot tell in 5", 94% (46 to 99), "1.01 (0.93 to 1.17): cannot tell in all"

Real noise is as smooth as the response, so there is less to gain. In none of these real
recordings does the filter show a truer average than the plain one, even where the SNR rises.

``sensor_validation.py halves``. What the filter reports from 40 trials of
``visual_attention``, against what it then does to the other 40, in 100 splits; and
likewise for 5 splits of each person in ``picture_matching``:

.. csv-table::
   :header: Data, Measure, Rank correlation, Median miss, The same for guessing "no effect", Inside the interval, Verdicts confirmed

   50-250 ms, SNR gain, 0.01, 88 points, 67 points, 68 of 73, none given
   50-250 ms, Squared-error ratio, -0.54, 0.17, 0.14, 95 of 100, none given
   250-600 ms, SNR gain, 0.50, 4 points, 6 points, 89 of 100, 100 of 100
   250-600 ms, Squared-error ratio, -0.62, 0.02, 0.01, 95 of 100, none given
   ``picture_matching``, SNR gain, 0.41, 13 points, 18 points, 95 of 97, 45 of 45
   ``picture_matching``, Squared-error ratio, 0.01, 0.08, 0.04, 90 of 100, 5 of 5

So the gain of a weak response does not predict the other half, and the error ratio does so
nowhere: read the intervals and verdicts, not the estimates. Splits in which a half had too
little response for a gain are left out of its rows. The halves share one set of trials, so
luck in one is bad luck in the other, which pulls the correlations down.
The other half's value is noisy too; coverage of the truth is in the calibration table. There
the error ratio's interval is checked against the fitted filter's ratio, which it is meant to
hold, and against the mean over all filters of half as many trials, which it can miss.

``sensor_validation.py ranking``. With a half-size P3 planted in 30 trials of real noise
against 60 without, ``rank_graph_modes`` finds it in 12 of 40 sets, and a permutation test of
the largest t of the sensors' mean amplitudes in 19. For a difference in mean amplitude, use
the latter.
