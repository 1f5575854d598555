Network dynamics
----------------

``sensor_validation.py events``.
:func:`mine_network_dynamics` reported an event in 0 of 100 sets of simulated noise, and in 1 of
100 sets of real EEG cut at random times, for each of alpha PLV, beta PLV and alpha wPLI. Its
threshold was chosen on data of these two kinds.
