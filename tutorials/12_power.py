"""
Where and when does power change?
=================================

Search all channels, frequencies and times for changes in oscillatory power, against a
baseline and between two conditions.
"""

# %%
# The data
# --------
# Forty subjects imagine clenching the left or the right fist, after a cue on that side
# of the screen (Schalk et al. 2004). The trials are not cleaned.
import mne_graphmine as gm

subjects = gm.datasets.load_motor_imagery(range(1, 41))
for epochs in subjects.values():
    epochs.set_eeg_reference("average")

# %%
# Against the baseline
# --------------------
# Weights that do not sum to 0 are tested against the signal's baseline. These take the
# mean of both hands. The baseline ends before the wavelets reach the cue.
both = {"left": 0.5, "right": 0.5}
signal = gm.signals.Power(baseline=(None, 0))
change = gm.find_effects(subjects, both, signal=signal, rng=0)
columns = ["channel", "frequency", "latency", "amplitude", "p_value", "flag"]
change.table[columns].round(3)

# %%
# The mu rhythm (12 Hz) and beta fall over the sensorimotor cortex, by the ``amplitude``
# in dB. But the clearest effect is a rise at 4 Hz beside the eyes, and is flagged.
figure = change.plot(names=list(change.table.name[:3]))

# %%
# Between the hands
# -----------------
# Two conditions can be compared without a baseline. The hemisphere opposite the
# imagined hand has less mu power, so left minus right is negative at CP4 and positive
# at CP3.
hands = gm.find_effects(subjects, ["left", "right"], signal="power", rng=0)
first_at = hands.table.groupby("channel").name.first()
figure = hands.plot(names=[first_at["CP4"], first_at["F7"]])

# %%
# The second row is no rhythm. It is brief, spans all frequencies, and has opposite
# signs beside the two eyes: the subjects look toward the cue. It passes the test
# because it is real, and only you can say that it is not the brain.
#
# A band named in advance
# -----------------------
# With the channels, band and window of earlier studies, the lateralisation is an
# ordinary interaction of hand and hemisphere.
mu = {
    "channels": {"C3": ["C3", "CP3"], "C4": ["C4", "CP4"]},
    "window": (0.5, 1.8),
    "band": (8, 14),
}
design = gm.Design({"hand": ["left", "right"]})
components = {"mu": mu, "mu before": mu | {"window": (-1.2, -0.2)}}
table = gm.measure_erps(subjects, design, components, signal="power").anova()
table.loc[table.term == "hand:region", ["component", "F", "df_2", "p_value"]].round(4)

# %%
# Part of it is there before the cue, perhaps because the hands alternate in three
# trials of four. So look before the event too. With the baseline's ``signal`` from
# above, only the change is tested, which is smaller.
table = gm.measure_erps(subjects, design, {"mu": mu}, signal=signal).anova()
table.loc[table.term == "hand:region", ["F", "df_2", "p_value"]].round(4)

# %%
# What to report
# --------------
# The reference, the wavelets (``hands.params["signal"]``), the baseline that the
# summary names, and each effect's sentence with its flag.
#
# What can go wrong
# -----------------
# - **Reading the outline as a duration.** The wavelets smear by about 200 ms.
# - **Taking an evoked response for a rhythm.** ``Power(induced=True)`` subtracts it.
# - **A short baseline.** Low frequencies need epochs that start 0.4 s before the event.
#
# :doc:`../methods/signals` has the method.
