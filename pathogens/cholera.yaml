# Cholera, where rehydration is at hand.
#
# Kahn et al. 2019, as the branching model of Ratnayake et al. 2020 (BMC Med) has it
# Azman et al. 2013, J Infect, doi:10.1016/j.jinf.2012.11.013
name: cholera
generationDays: 5 # assumed: the serial interval that Kahn et al. 2019 assume stands for it
generationSd: 4 # assumed: Kahn et al. 2019 assume a wider one, of 7
latentDays: 1.4 # Azman et al. 2013: the median incubation period stands for it
incubationMaxDays: 5 # Azman et al. 2013: 95% fall ill within 4.4 days, and they advise looking back at least 5
dispersion: 1 # assumed
caseFatality: 0.01 # assumed: it is far higher without treatment
immunityDays: 1825 # assumed
severeDays: 3 # assumed
admittedShare: 0.17 # assumed: a third of infections are reported
beds:
  icuShare: 0.02 # assumed
  wardDays: 3 # assumed
  icuDays: 3 # assumed
seasonal: false # assumed: set it to true where cholera is endemic
caveat: >-
  Cholera spreads largely through water, while the model has it pass from person to person.
  Rt only restates the growth of cases, and a contaminated source can start or renew an outbreak at any time.
