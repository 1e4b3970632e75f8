# Ebola virus disease, from the Zaire virus, without vaccines or antibody treatment.
#
# WHO Ebola Response Team 2014, N Engl J Med, PMC4235004
# Van Kerkhove et al. 2015, Sci Data, doi:10.1038/sdata.2015.19
# Eichner et al. 2011, Osong Public Health Res Perspect, doi:10.1016/j.phrp.2011.04.001
# Althaus 2015, Lancet Infect Dis, doi:10.1016/S1473-3099(15)70135-0
name: ebola
generationDays: 15.3 # WHO Ebola Response Team 2014: the serial interval stands for it
generationSd: 9.3 # WHO Ebola Response Team 2014, as tabled by Van Kerkhove et al. 2015
latentDays: 11.4 # WHO Ebola Response Team 2014: the mean incubation period stands for it
incubationMaxDays: 21 # Eichner et al. 2011: the limit in use, which they estimate that 4% of cases exceed
dispersion: 0.18 # Althaus 2015
caseFatality: 0.708 # WHO Ebola Response Team 2014: among cases with a known outcome
immunityDays: 36500 # assumed: for life
severeDays: 10 # assumed
admittedShare: 0.27 # assumed: a third of infections are reported
beds:
  icuShare: 0.1 # assumed
  wardDays: 8 # assumed
  icuDays: 8 # assumed
seasonal: false # assumed
