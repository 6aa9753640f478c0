version: 1
start: 2027-03-08T08:00
backlog: 4
load: 1.1
arrivals: {every: 40, calendar: day, group: 2}
orders:
  products: {plank: 3, tile: 1, white-door: 1}
  extras: {stool: 0.2}
  skip: {processes: [fire], share: 0.5}
  quantity: [1, 4]
  due: [30, 200]
  priorities: {high: 1, medium: 2, low: 3}
noise: 0.2
rush: {share: 0.1, due: [20, 40]}
cancellations: 0.05
failures: 0.05
breakdowns: {every: 300, repair: 20, machines: [saw-1]}
