version: 1
start: 2027-03-08T08:00
backlog: 4
arrivals: {every: 130, calendar: day}
orders: {quantity: [80, 300], due: [700, 1600]}
