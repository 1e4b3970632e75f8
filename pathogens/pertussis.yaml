# Whooping cough, at all ages. Infants fare far worse than these averages.
#
# Vink et al. 2014, Am J Epidemiol, doi:10.1093/aje/kwu209
# Wendelboe et al. 2005, Pediatr Infect Dis J, doi:10.1097/01.inf.0000160914.59160.41
name: pertussis
generationDays: 22.8 # Vink et al. 2014: the serial interval in households stands for it
generationSd: 11.4 # assumed: half the mean
latentDays: 8 # assumed
incubationMaxDays: 21 # assumed
dispersion: 1 # assumed
caseFatality: 0.0005 # assumed
immunityDays: 4380 # Wendelboe et al. 2005: the middle of their 4 to 20 years
severeDays: 21 # assumed
admittedShare: 0.017 # assumed: a third of infections are reported
beds:
  icuShare: 0.1 # assumed
  wardDays: 5 # assumed
  icuDays: 8 # assumed
seasonal: true # assumed: it is endemic, though its large waves come years apart
caveat: >-
  Most people have some immunity to pertussis from vaccines, which the model does not count.
  Its R0 is therefore not that of a fully susceptible population.
