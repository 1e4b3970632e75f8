# Plans for any region: epirefit scenario REGION examples/scenarios/reopen.yaml
days: 120
plans:
  - name: reopen in two weeks
    actions:
      - { action: release, inDays: 14, share: 1 }
  - name: reopen for the young, by halves
    actions:
      - { action: release, inDays: 14, age: young, share: 0.5 }
      - { action: release, inDays: 42, age: young, share: 1 }
  - name: reopen slowly, with testing
    actions:
      - { action: release, inDays: 14, rate: 0.02 }
      - { action: test, inDays: 14, rate: 0.03 }
  - name: shield the elderly, with masks
    actions:
      - { action: isolate, inDays: 7, age: elder, share: 0.6 }
      - { action: protect, inDays: 7, factor: 0.8 }
