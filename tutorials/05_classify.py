"""
Can one average be assigned to its condition?
=============================================

Classify subjects' averages with Brain Network Activation analysis (BNA), and see
whether that beats a plain classifier.

A group can differ significantly while its members overlap. A classifier asks how often
a single recording is placed correctly. The same calls tell patients from controls.
"""

# %%
# Cross-validate
# --------------
# We take both averages of the 32 adults of Scharf et al. (2022), and say of each what
# it is and whose. :term:`BNA` describes an average by its size in the group's
# spatiotemporal events (:term:`STEPs <STEP>`). Those are found anew in each fold, and
# a subject is never in both the training and the test set.
import mne_graphmine as gm

subjects = gm.datasets.load_novelty_oddball()
evokeds = [evoked for averages in subjects.values() for evoked in averages.values()]
labels = [evoked.comment for evoked in evokeds]
names = [subject for subject, averages in subjects.items() for _ in averages]

evaluation = gm.cross_validate_bna(evokeds, labels, names, rng=0)
print(evaluation.summary())
figure = evaluation.plot()

# %%
# Each curve shows hits against false alarms as the threshold moves. The area under it
# (:term:`AUC`) is 0.5 by chance and 1 without errors. Read all three:
#
# - **BNA** is almost perfect.
# - So are the **plain waveforms**, in a logistic regression. Here BNA adds only
#   features that have names.
# - The **pre-stimulus noise** should be at chance, and is not. Novel averages have half
#   as many trials and are noisier, so a classifier could score well with no response at
#   all. Before you publish, average equally many trials of each class.
#
# To classify new recordings, fit ``gm.make_bna_classifier()`` to all of these, and call
# its ``predict``, as in scikit-learn.
#
# The published method
# --------------------
# Above, the STEPs were those of the difference between the classes. Stern et al. (2016)
# instead find each subject's own STEPs in several frequency bands, and keep those that
# 70% of the group share. That is ``templates="clusters"``.
novel = [averages["novel"] for averages in subjects.values()]
model = gm.BNA(templates="clusters", bands=["delta", "theta"], tmax=0.5).fit(novel)
figure = model.plot()

# %%
# Rows are bands, columns are times, and outlines are the shared STEPs: the N1 near
# 100 ms, and the positivity after 200 ms. A dotted line joins two that occur together
# in most subjects. In the table, ``coverage`` is the share of subjects who have the
# STEP, and should be well above ``chance``.
model.to_data_frame()[["name", "coverage", "chance"]].round(2)

# %%
# What to report
# --------------
# The kind of templates, the folds (5, by subject), the trials in each class, and the
# AUC with its interval, beside those of the plain waveforms and of the noise.
#
# What can go wrong
# -----------------
# - **Classes that differ in something else,** such as trial count, age or laboratory.
#   The classifier learns that too.
# - **Tuning on the result.** If you try bands or windows and keep the best AUC, it is
#   no longer held out.
# - **Clusters on ordinary data.** They need responses that stand out in each subject,
#   and about 16 subjects in a class. With fewer, noise alone makes some.
#
# :doc:`../methods/step` has the method, and a note on its patents.
