# From the paper's own parameters: epirefit scenario sao-paulo examples/scenarios/sao-paulo-release.yaml --published
days: 365
plans:
  - name: all on 15 June
    actions:
      - { action: release, date: 2020-06-15, share: 1 }
  - name: in three steps
    actions:
      - { action: release, date: 2020-06-15, share: 0.33 }
      - { action: release, date: 2020-08-15, share: 0.5 }
      - { action: release, date: 2020-10-15, share: 1 }
  - name: the young only
    actions:
      - { action: release, date: 2020-06-15, age: young, share: 1 }
