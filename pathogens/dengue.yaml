# Dengue. A generation runs from a person through a mosquito to the next person.
#
# Aldstadt et al. 2012, Trop Med Int Health, doi:10.1111/j.1365-3156.2012.03040.x
# Chan and Johansson 2012, PLoS One, doi:10.1371/journal.pone.0050972
name: dengue
generationDays: 16 # Aldstadt et al. 2012: the likeliest serial interval, 15 to 17 days, stands for it
generationSd: 6 # assumed
latentDays: 12.4 # Chan and Johansson 2012: incubation of 5.9 days in a person and 6.5 in a mosquito at 30 °C
incubationMaxDays: 14 # assumed: in a person, where Chan and Johansson 2012 have 95% from 3 to 10 days
dispersion: 1 # assumed
caseFatality: 0.0005 # assumed
immunityDays: 1460 # assumed: one figure for four serotypes, each of which protects only briefly against the others
severeDays: 5 # assumed
admittedShare: 0.033 # assumed: a third of infections are reported
beds:
  icuShare: 0.05 # assumed
  wardDays: 4 # assumed
  icuDays: 5 # assumed
seasonal: true # assumed: set it to false where dengue is not endemic
caveat: >-
  Dengue is carried by mosquitoes, while the model has it pass from person to person, with no weather and one serotype.
  Rt only restates the growth of cases, and scenarios that isolate people do not describe mosquito control.
