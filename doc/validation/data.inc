.. _validation-data:

The data sets
-------------

All are other people's work: credit them if you use them.

.. list-table::
   :header-rows: 1
   :widths: 17 26 7 8 21 21

   * - Name
     - Contents
     - Subjects
     - EEG channels
     - Credit
     - Where to get it
   * - ``face_n170``
     - Averages to faces and cars
     - 40
     - 28
     - ERP CORE: Kappenman et al. (2021)
     - `livioivil/eegusta <https://github.com/livioivil/eegusta>`__
   * - ``visual_p3``
     - Averages to oddballs and controls
     - 31
     - 62
     - The authors of MedEd
     - `chimera2650/MedEd <https://github.com/chimera2650/MedEd>`__
   * - ``reward_positivity``
     - Averages to wins and losses
     - 32
     - 62
     - The authors of MedEd
     - `chimera2650/MedEd <https://github.com/chimera2650/MedEd>`__
   * - ``spatial_cueing``
     - Averages to validly and invalidly cued targets
     - 16
     - 66
     - The authors of EegFun.jl
     - `igmmgi/EegFun.jl <https://github.com/igmmgi/EegFun.jl>`__
   * - ``lexical_decision``
     - Noisy averages to words and nonwords
     - 20
     - 31
     - G. Arcara
     - The R package erpR
   * - ``novelty_oddball``
     - Adults' averages to novel and standard sounds
     - 32
     - 28
     - Scharf, Widmann, Bonmassar & Wetzel (2022)
     - :func:`datasets.load_novelty_oddball`
   * - ``picture_matching``
     - Matching and non-matching pictures; 10 to 20 trials a condition, not cleaned,
       resampled to 128 Hz
     - 20
     - 60
     - H. Begleiter, SUNY Health Center at Brooklyn; Zhang et al. (1995)
     - `UCI EEG Database <https://archive.ics.uci.edu/ml/datasets/EEG+Database>`__
   * - ``masked_faces``
     - Averages to faces, in a 2 × 2 × 2 design
     - 15
     - 1
     - Tipura et al., in Frossard & Renaud (2021)
     - The R package permuco
   * - ``stop_signal``
     - Averages to successful and failed stops, in two groups
     - 24
     - 3
     - Shen, Lee & Chen (2014)
     - The R package ERP
   * - ``motor_imagery``
     - About 22 trials of imagining each fist, not cleaned
     - 40
     - 64
     - Schalk et al. (2004); Goldberger et al. (2000)
     - :func:`datasets.load_motor_imagery`
   * - ``visual_attention``
     - 80 targets with reaction times, and the continuous recording
     - 1
     - 30
     - Makeig et al. (1999); EEGLAB's tutorial data
     - :func:`datasets.load_visual_attention`
   * - ``headset_p300``
     - 1,159 oddball trials, not cleaned
     - 1
     - 4
     - A. Barachant
     - `alexandrebarachant/muse-lsl <https://github.com/alexandrebarachant/muse-lsl>`__
   * - ``motor64.edf``
     - A continuous recording, used as noise
     - 1
     - 64
     - Gramfort et al. (2013)
     - MNE-Python's public test files
   * - ``rest_reference``
     - Two averages, re-referenced by the REST toolbox 1.2
     - 2
     - 30 and 60
     - Yao (2001); Dong et al. (2017)
     - Run `the toolbox <https://github.com/sccn/REST>`__

To rerun a script, install the ``bench`` extra and set ``MNE_GRAPHMINE_TEST_DATA`` to a folder
with one subfolder for each name. The scripts read MNE's format, one ``-ave.fif`` or ``-epo.fif``
for each subject, so the sources must be converted first; ``benchmarks/_shared.py`` has the
names of the files and conditions.
