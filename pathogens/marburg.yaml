# Marburg virus disease.
#
# Ajelli and Merler 2012, PLoS One, doi:10.1371/journal.pone.0050948
# Pavlin 2014, BMC Res Notes, doi:10.1186/1756-0500-7-906
name: marburg
generationDays: 9 # Ajelli and Merler 2012; Pavlin 2014 has a median serial interval of 11
generationSd: 5.4 # Ajelli and Merler 2012
latentDays: 6.5 # assumed
incubationMaxDays: 21 # assumed: the limit in use, though Pavlin 2014 found one of 26
dispersion: 0.18 # assumed: Ebola's
caseFatality: 0.5 # assumed: it differs widely, and Ajelli and Merler 2012 give over 0.8
immunityDays: 36500 # assumed: for life
severeDays: 9 # assumed
admittedShare: 0.27 # assumed: a third of infections are reported
beds:
  icuShare: 0.1 # assumed
  wardDays: 8 # assumed
  icuDays: 8 # assumed
seasonal: false # assumed
