name: The manual is wrong or unclear
description: A page, tutorial or message that misled you.
labels: [documentation]
body:
  - type: input
    id: place
    attributes:
      label: Which page or message?
    validations:
      required: true
  - type: textarea
    id: problem
    attributes:
      label: What were you trying to do, and where did you get stuck?
    validations:
      required: true
