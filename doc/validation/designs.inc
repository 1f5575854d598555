.. _validation-designs:

Designs and latencies
---------------------

In the 2 × 2 of ``face_n170``, the search finds the interaction at 129 ms at FCz, and its other
pole at 133 ms at P8. In ``masked_faces`` it finds the effect of exposure, at 151 ms (each
p = 0.001).

**Power with three levels.** An effect was planted in one level, in the real residuals of 20
subjects, 60 times for each row. The alternative is MNE's cluster test with ``f_mway_rm``, after
removing each subject's mean. The search gains 0.22 in power (SE 0.03), in 1/166 of the time.

.. csv-table::
   :header: Effect, Height (SD), ``find_effects``, Cluster test

   Smooth peak, 1.5, 58%, 27%
   Smooth peak, 2.5, 97%, 60%
   Plateau, 0.7, 30%, 23%
   Plateau, 1, 80%, 67%

An effect of the ``detectable`` size, planted at a random place, was found in 69 of 100 studies
with two levels and 83 with three. One of the size ``detectable_anywhere`` was always found.

**Latency.** The responses of 24 real subjects were delayed by 12 ms, or made 1.5 times as large,
in 200 studies. The 20% of N170 averages that stay above zero have no onset or area. The P3b's
window cuts its area, which shrinks the delay.

.. csv-table::
   :header: Component, Latency, "Delay read, ± SD (ms)", Coverage, Power, False alarms when larger

   N170, peak, 12.0 ± 3.0, 96%, 94%, 4%
   N170, onset, 12.0 ± 2.8, 97%, 92%, 3%
   N170, area, 11.9 ± 2.9, 96%, 94%, 4%
   P3a, peak, 13.5 ± 8.7, 96%, 23%, 4%
   P3a, onset, 12.7 ± 3.1, 98%, 96%, 4%
   P3a, area, 11.8 ± 5.1, 98%, 55%, 4%
   P3b, peak, 11.9 ± 6.8, 96%, 46%, 2%
   P3b, onset, 12.2 ± 3.0, 97%, 96%, 2%
   P3b, area, 9.6 ± 4.7, 90%, 54%, 4%

Script: ``design_validation.py``.
