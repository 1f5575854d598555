Network dynamics
----------------

``dynamics_validation.py``. The noise is the continuous ``visual_attention`` recording, cut at
random times. From 200 to 600 ms five random channels trade a share of their alpha power for
one common rhythm, so that coupling changes and power does not. Each cell counts the sets, of
30, in which :func:`mine_network_dynamics` finds an alpha event: anywhere for a false alarm,
and otherwise within that time. The tests use 59 surrogates and ``alpha=0.05``; the calibration
table has their false alarms in more sets and recordings.

.. csv-table::
   :header: Trials, Route, False alarms, Share 25%, 50%, 90%

   80 against their baseline, "Epochs, largest link change (default)", 3, 23, 30, 30
   , "Epochs, eigenvector", 3, 3, 18, 30
   , "Connectivity, screen", 0, 0, 3, 29
   , "Connectivity, phase-randomised (not offered)", 2, 6, 3, 6
   20 against 80 others, "Epochs, largest link change (default)", 2, 2, 13, 30
   , "Epochs, eigenvector", 1, 0, 2, 16
   , "Connectivity, screen", 0, 0, 0, 2

Randomising the Fourier phases of the links' time courses needs no trials, but those surrogates
keep the change's own variance, and miss even the largest. A change in a few channels suits the
largest link change; weak changes of many links were not tried.

On the 80 targets of ``visual_attention``, against the baseline with 999 surrogates, these are
the events, or else the lowest p-value. They are not corrected for the four bands.

.. csv-table::
   :header: Band, Largest link change, After ``subtract_evoked``, Eigenvector, Position 1 against 2

   Delta, "398 ms, p = 0.001 (T8-PO3, +0.52)", p = 0.18, p = 0.11, p = 0.24
   Theta, p = 0.43, p = 0.54, p = 0.20, p = 0.59
   Alpha, "484 ms, p = 0.01 (FC1-PO4, +0.36)", "609 ms, p = 0.01", p = 0.59, p = 0.66
   Beta, p = 0.44, p = 0.37, p = 0.75, p = 0.36

So the delta event comes with the evoked response, and the alpha event does not. The screen finds
no event in any band.

Where nothing changes, the cut-off filter moves a link's PLV by up to 0.07 (delta) to 0.11 (beta)
at the start of the epoch, and by about 0.01 or less at the first time that is tested.
