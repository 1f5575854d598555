name: A design, signal or format that is missing
description: Something that your study needs and the package does not do.
labels: [enhancement]
body:
  - type: textarea
    id: question
    attributes:
      label: What does your study ask?
      description: Its design, its signal, and the files that you have.
    validations:
      required: true
  - type: textarea
    id: check
    attributes:
      label: How could a result be checked?
      description: A paper, another program that computes it, or public data with a known effect.
