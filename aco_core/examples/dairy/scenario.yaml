# About 11 orders a day. Times are in minutes, and all are made up.
version: 1
start: 2027-03-08T06:00
backlog: 10
arrivals: {every: 130}
orders:
  products: {plain-pot: 3, plain-tub: 2, berry-pot: 3, berry-drink: 2, kefir: 2}
  quantity: [2500, 7000]
  due: [900, 1900]
  priorities: {high: 1, medium: 1, low: 2}
noise: 0.08
rush: {share: 0.05, due: [750, 900]}
cancellations: 0.01
breakdowns: {every: 7000, repair: 45, machines: [pot-filler, bottle-filler, cooler]}
