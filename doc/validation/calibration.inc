.. _validation-calibration:

False alarms and coverage
-------------------------

Every public test and interval is checked against a known truth, mostly in noise from real
recordings. The tables count three outcomes:

False alarms
   A test at 0.05 was significant where nothing differs. Chance gives 1 to 10 in 100.

Coverage
   A 95% interval held the true value, as it should in 90 of 100 or more. Where an effect must
   first be found, only the sets in which it was are counted.

Detected
   A planted effect was found.

These fall short, and their documentation says so:

- The classical ``p_value`` of an analysis of variance, if a small group is the more variable.
  ``p_robust`` is safe.
- Peak amplitudes and latencies, compared between averages of unequally many trials. The functions
  warn of this; mean amplitudes are safe.
- The range that :func:`validate_selection` gives, when artefacts are rare and large. It is the
  spread over splits of one recording, not a confidence interval.
- A single trial's ``latency_sd``, which is a lower bound.
- The group network's FDR, for 25 subjects who vary more than the 100 they are compared with. The
  function warns of this.
- The interval of the graph filter's error ratio, for a weak response. It holds for the fitted
  filter, but can miss the mean over all filters fitted to half of the trials (the rows "of halves").
- :func:`graph.modularity_test` without ``distances``, and the published rule that a graph mode
  separates conditions if it scores above 3.
- The ICC's interval, for strongly skewed values.

SME is the standardised measurement error, and PPC the pairwise phase consistency. Script:
``calibration.py``, which writes these tables; the test suite runs a small part of it.

.. csv-table:: A group's effects
   :file: calibration/effects.csv
   :header-rows: 1
   :widths: 22 33 20 13 12

.. csv-table:: Designs
   :file: calibration/designs.csv
   :header-rows: 1
   :widths: 10 38 27 13 12

.. csv-table:: Oscillations and coupling
   :file: calibration/signals.csv
   :header-rows: 1
   :widths: 22 33 20 13 12

.. csv-table:: BNA and norms
   :file: calibration/bna.csv
   :header-rows: 1
   :widths: 22 33 20 13 12

.. csv-table:: Peaks and ERP measures
   :file: calibration/peaks.csv
   :header-rows: 1
   :widths: 22 33 20 13 12

.. csv-table:: Tests of components, and weighted averages
   :file: calibration/study.csv
   :header-rows: 1
   :widths: 22 33 20 13 12

.. csv-table:: Validation of a selection
   :file: calibration/selection.csv
   :header-rows: 1
   :widths: 22 33 20 13 12

.. csv-table:: Single trials
   :file: calibration/single_trials.csv
   :header-rows: 1
   :widths: 22 33 20 13 12

.. csv-table:: Group networks
   :file: calibration/group_network.csv
   :header-rows: 1
   :widths: 22 33 20 13 12

.. csv-table:: Time courses of a network
   :file: calibration/network_courses.csv
   :header-rows: 1
   :widths: 22 33 20 13 12

.. csv-table:: Network events
   :file: calibration/dynamics.csv
   :header-rows: 1
   :widths: 22 33 20 13 12

.. csv-table:: Graph tools
   :file: calibration/graph_tools.csv
   :header-rows: 1
   :widths: 22 33 20 13 12

.. csv-table:: Statistics on arrays
   :file: calibration/statistics.csv
   :header-rows: 1
   :widths: 22 33 20 13 12
