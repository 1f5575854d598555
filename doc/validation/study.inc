.. _validation-study:

The defaults of reports and studies
-----------------------------------

Reports and studies use the weighted average, with weights from all good channels and the
whole epoch. Below, the weights come from half of the trials, and the average is compared
with the other half's in every window of 40, 100 and 300 ms. The reference is the default:
REST, or the headset's own.

.. csv-table:: Held-out squared error over the plain average's; under 1 is better
   :header: Data, Method, Whole epoch, Worst window, Worst window at any one channel

   ``headset_p300``, Weighted, 0.85, 0.99, 1.08
   ``headset_p300``, Core, 0.88, 1.05, 1.17
   ``visual_attention``, Weighted, 0.99, 1.01, 1.03
   ``visual_attention``, Core, 1.00, 1.00, 1.00
   ``picture_matching``, Weighted, 0.97, 1.01, 1.04
   ``picture_matching``, Core, 1.00, 1.03, 1.06

At single channels, the weighted average is over 1.03 in at most 0.3% of the windows.

.. csv-table:: The known effect of ``picture_matching``: nomatch minus match at PO8, 220 to 260 ms
   :header: Method, t with REST, t with the recorded reference

   Plain average, 3.67, 4.24
   Weighted average, 3.53, 4.00
   Hubs, 2.83, 4.01

With no option but the conditions, a study states the textbook effect first or second in
``face_n170``, ``visual_p3``, ``reward_positivity``, ``spatial_cueing`` and
``novelty_oddball``, and fourth in ``picture_matching``. In ``lexical_decision`` it finds
nothing, and says so; with ``--reference recorded`` it finds the late effect at FCz. So the
reference can decide a marginal effect, and should be chosen beforehand.

In 60 simulated groups of 8 to 40, under 1% of ordinary subjects are marked as outliers; so 5% of
the small groups have one, and 20% of the large. A fourfold gain is always marked. Of the 191
subjects of the real studies, two are marked; one has a 341 µV artefact.

Script: ``study_validation.py``.
