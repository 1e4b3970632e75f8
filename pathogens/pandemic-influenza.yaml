# A new strain of influenza, to which nobody is immune. Its severity cannot be known beforehand: set your own.
#
# Ferguson et al. 2005, Nature, as EpiEstim's Flu2009 has it
# Vink et al. 2014, Am J Epidemiol, doi:10.1093/aje/kwu209
# Lessler et al. 2009, Lancet Infect Dis, doi:10.1016/S1473-3099(09)70069-6, as the epiparameter library has it
name: pandemic-influenza
generationDays: 2.6 # Ferguson et al. 2005: the serial interval stands for it; Vink et al. 2014 have 2.8 for 2009
generationSd: 1.5 # Ferguson et al. 2005
latentDays: 1.4 # Lessler et al. 2009: the median incubation period of influenza A stands for it
incubationMaxDays: 7 # assumed
dispersion: 1 # assumed
caseFatality: 0.005 # assumed
immunityDays: 1460 # assumed: seasonal influenza's
severeDays: 6 # assumed
admittedShare: 0.017 # assumed: a third of infections are reported
beds:
  icuShare: 0.2 # assumed
  wardDays: 5 # assumed
  icuDays: 8 # assumed
seasonal: false # assumed
