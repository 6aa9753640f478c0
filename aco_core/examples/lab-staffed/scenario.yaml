# About 50 samples a day, two at a time. Times are in minutes, and all are estimates.
version: 1
start: 2027-03-08T06:00
backlog: 24
arrivals: {every: 14, group: 2, calendar: reception}
orders:
  products: {commercial: 5, proximate: 4, screening: 1}
  extras:
    hgi: 0.15
    granulometry: 0.08
    densities: 0.04
    coking: 0.07
    fsi: 0.25
    chn: 0.2
    halogens: 0.06
    forms-of-sulfur: 0.04
    specific-gravity: 0.05
    oxidation-index: 0.05
    ash-chemistry: 0.1
    aft: 0.1
    trace-elements: 0.05
  skip: {processes: [crushing, air-dry-loss, pulverization, homogenization], share: 0.25}  # these arrive prepared
  due: [640, 1300]
  priorities: {high: 1, medium: 1, low: 2}
noise: 0.15
rush: {share: 0.05, due: [560, 640]}
cancellations: 0.01
failures: 0.01
breakdowns: {every: 6000, repair: 60, machines: [crusher, pulverizer, calorimeter, sulfur-analyser, tga]}
