# Measles, with the severity of a well-nourished population that has hospital care.
#
# Vink et al. 2014, Am J Epidemiol, doi:10.1093/aje/kwu209
# Lessler et al. 2009, Lancet Infect Dis, doi:10.1016/S1473-3099(09)70069-6, as the epiparameter library has it
name: measles
generationDays: 11.7 # Vink et al. 2014: the serial interval in households stands for it
generationSd: 3 # assumed: in the proportion of EpiEstim's Measles1861, which has 3.9 days for a mean of 14.9
latentDays: 8.5 # assumed: four days less than the median incubation period of Lessler et al. 2009
incubationMaxDays: 21 # assumed
dispersion: 0.3 # assumed
caseFatality: 0.002 # assumed: it is many times higher where children are malnourished
immunityDays: 36500 # assumed: for life
severeDays: 7 # assumed
admittedShare: 0.067 # assumed: a third of infections are reported
beds:
  icuShare: 0.05 # assumed
  wardDays: 4 # assumed
  icuDays: 7 # assumed
seasonal: false # assumed
caveat: >-
  Most people are immune to measles, while the model starts with everyone susceptible.
  Its R0 is then the reproduction number at the outbreak's start, and it will overstate how far the outbreak can go.
