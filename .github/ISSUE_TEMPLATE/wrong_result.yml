name: A wrong result or an error
description: A number that you doubt, a file that is misread, or a crash.
labels: [bug]
body:
  - type: markdown
    attributes:
      value: >-
        Issues are public. Attach no recording, participants table or report that you may
        not share; `mne_graphmine.simulation` can often stand in for your data.
  - type: textarea
    id: steps
    attributes:
      label: What did you run?
      description: The shortest script or command that shows it. For a study, add its study.toml.
      render: python
    validations:
      required: true
  - type: textarea
    id: result
    attributes:
      label: What happened, and what did you expect?
      description: >-
        Include every warning and the whole error. If a number is wrong, say where the right
        one comes from.
    validations:
      required: true
  - type: textarea
    id: data
    attributes:
      label: Which data?
      description: The format and the system. For a study, paste what `mne-graphmine check` prints.
  - type: textarea
    id: versions
    attributes:
      label: Versions
      description: The output of `mne-graphmine --version` and of `mne sys_info`.
      render: text
    validations:
      required: true
