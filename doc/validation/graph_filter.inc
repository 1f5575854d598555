Graph tools
-----------

``sensor_validation.py fourier events``. The graph Fourier filter, fitted on half of the trials
and judged on the rest; the paper reports gains of 15 to 25%:

.. csv-table::
   :header: Data, SNR gain, Response power passed

   Simulated P3 in white sensor noise, +906%, 92%
   "``visual_attention``, 50-250 ms", +43%, 44%
   "``visual_attention``, 250-600 ms", +5%, 100%
   "``picture_matching``, 50-250 ms: median", +20%, 95%
   "``picture_matching``: range over people", -14 to +101%, 43 to 99%

Real noise is as smooth as the response, so there is less to gain, and a large gain can come
from dropping much of the response.
