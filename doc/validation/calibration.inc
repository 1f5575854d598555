Calibration of intervals and tests
----------------------------------

``calibration.py`` checks every public interval and test against known truth, mostly in noise
from the recordings above, and writes these tables. The test suite runs a small part of it.
Tests are at 0.05, where chance gives 1 to 10 false alarms in 100; intervals are 95%, and
should cover in 90 of 100 or more. Where an effect must first be found, coverage is counted in
the sets in which it was.

These fall short, and their documentation says so:

- Peaks and latencies of averages of unequally many trials, which come with a warning.
- The range of :func:`validate_selection` with rare, large artefacts. It is the spread of the
  splits, not a confidence interval.
- A trial's ``latency_sd``, which is a lower bound.
- The group network's FDR with 25 more variable people against 100, which warns.
- The interval of the filter's squared-error ratio with a weak response, taken as a statement
  about other filters than the fitted one.
- ``graph.modularity_test`` without ``distances``, and the published score of 3 for modes.
- The ICC's interval with strongly skewed values.

.. csv-table:: A group's effects
   :file: calibration/effects.csv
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
