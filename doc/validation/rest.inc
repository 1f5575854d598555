REST
----

``sensor_validation.py rest``. The result differs from the authors' toolbox by 0.3% with
30 template electrodes and 0.5% with 60 digitised ones. For dipoles in the upper half of a
different, four-shell head, the error against the true potentials is:

.. csv-table::
   :header: Electrodes, REST, Average reference

   19, 7.5%, 12.3%
   64, 4.0%, 18.7%
