.. _validation-graph-tools:

Graph tools
-----------

:class:`GraphFourierFilter` keeps the spatial patterns that hold the response and drops the rest.
It helps against noise that is independent between sensors. Real EEG noise is as smooth over the
scalp as the response, and in none of these recordings did the filter show a truer average, even
where it raised the SNR. Laskaris, Adamos and Bezerianos report SNR gains of 15 to 25%.

Each figure comes from trials that the filter was not fitted to. The error ratio is the squared
error over that of the plain average; under 1 is better.

.. csv-table::
   :header: Data, Measure, Estimate, 95% interval, Verdict

   Simulated P3 in white sensor noise, SNR gain, +890%, +678 to +1109%, rises
   , Response power kept, 92%, 80 to 100%,
   , Error ratio, 0.57, 0.54 to 0.62, falls
   "``visual_attention``, 50-250 ms", SNR gain, +34%, −96 to +242%, cannot tell
   , Response power kept, 42%, 1 to 100%,
   , Error ratio, 0.94, 0.62 to 1.69, cannot tell
   "``visual_attention``, 250-600 ms", SNR gain, +4.8%, +0.1 to +9.5%, rises
   , Response power kept, 99%, 99 to 100%,
   , Error ratio, 1.01, 0.99 to 1.08, cannot tell

.. csv-table:: The 20 subjects of ``picture_matching``, 50-250 ms
   :header: Measure, Median, Range, Subjects with a verdict

   SNR gain, +20%, −14 to +96%, 15 (rises)
   Response power kept, 94%, 46 to 99%,
   Error ratio, 1.01, 0.93 to 1.17, 0

**Trust the filter's intervals and verdicts, not its estimates.** We compared what it reports from
half of the trials with what it then does to the other half: in 100 splits of ``visual_attention``,
and 5 splits of each subject in ``picture_matching``. The estimates were often no closer than a
guess of "no effect". Every verdict was confirmed.

.. csv-table::
   :header: Data, Measure, Rank correlation of the halves, Median miss, Median miss of "no effect", Inside the interval, Verdicts confirmed

   "``visual_attention``, 50-250 ms", SNR gain (%), 0.01, 88, 67, 68 of 73, none given
   , Error ratio, −0.54, 0.17, 0.14, 95 of 100, none given
   "``visual_attention``, 250-600 ms", SNR gain (%), 0.50, 4, 6, 89 of 100, 100 of 100
   , Error ratio, −0.62, 0.02, 0.01, 95 of 100, none given
   ``picture_matching``, SNR gain (%), 0.41, 13, 18, 95 of 97, 45 of 45
   , Error ratio, 0.01, 0.08, 0.04, 90 of 100, 5 of 5

Rows of fewer than 100 leave out the splits in which a half had too little response to define a
gain. The halves come from one set of trials, so luck in one is bad luck in the other, which lowers
the correlations.

**Telling conditions apart.** For a difference in mean amplitude, an ordinary permutation test of
the sensors' largest t beats :func:`rank_graph_modes`. With a half-size P3 planted in 30 trials of
real noise against 60 without, they find it in 19 and in 12 of 40 sets.

Script: ``sensor_validation.py fourier halves ranking``.
