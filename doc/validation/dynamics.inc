.. _validation-dynamics:

Changes in one subject's network
--------------------------------

Give :func:`mine_network_dynamics` Epochs and keep its default, the largest change of any link's
phase-locking value (PLV). That finds changes which the published distance between eigenvectors
misses, and so does the screen that a connectivity object gets. The change planted here is in a few
channels, which suits the default; weak changes of many links were not tried.

The trials are cut at random times from the continuous ``visual_attention`` recording. From 200 to
600 ms, five random channels trade a share of their alpha power for one common rhythm, so coupling
changes and power does not. The tests use 59 surrogate data sets and ``alpha=0.05``.

.. csv-table:: Sets of 30 with an alpha event: at any time for a false alarm, otherwise in 200-600 ms
   :header: Trials, Input, Method, False alarms, 25% shared, 50% shared, 90% shared

   80 against their baseline, Epochs, Largest link change (default), 3, 23, 30, 30
   , Epochs, Eigenvector distance, 3, 3, 18, 30
   , Connectivity, Screen, 0, 0, 3, 29
   , Connectivity, Phase randomisation, 2, 6, 3, 6
   20 against 80 others, Epochs, Largest link change (default), 2, 2, 13, 30
   , Epochs, Eigenvector distance, 1, 0, 2, 16
   , Connectivity, Screen, 0, 0, 0, 2

Randomising the Fourier phases of each link's time course would give a test that needs no trials.
It misses even the largest change, so the package does not offer it.

**Real events.** The 80 targets of ``visual_attention`` have two against their baseline. The delta
event, at 398 ms, is a rise of 0.52 in the PLV of T8-PO3, and vanishes when the evoked response is
subtracted. The alpha event, at 484 ms, is a rise of 0.36 in FC1-PO4; without the evoked response
there is still one, at 609 ms. The screen finds no event in any band.

.. csv-table:: The lowest p-value, from 999 surrogates, not corrected for the four bands
   :header: Band, Largest link change, After ``subtract_evoked``, Eigenvector distance, Target position 1 against 2

   Delta, 0.001, 0.18, 0.11, 0.24
   Theta, 0.43, 0.54, 0.20, 0.59
   Alpha, 0.01, 0.01, 0.59, 0.66
   Beta, 0.44, 0.37, 0.75, 0.36

**The epoch's ends** are not tested, because the band-pass filter overhangs them. Where nothing
changes, it moves a link's PLV at the first sample by up to 0.07 (delta) to 0.11 (beta). At the
first time that is tested, it moves it by about 0.01 or less.

Script: ``dynamics_validation.py``.
