# One continuous line that makes four specifications, with the figures of Li and Wu (2003). Quantities are in tons.
version: 1
name: line
time_unit: day
objective:
  - {late_quantity: 1}  # an order's weight is its penalty for each ton that is late
  - {tardiness: 1, earliness: 1, setup_cost: 1}

setups:
  rinse:
    cost:  # tons lost, from and then to
      spec-1: {spec-2: 2.5, spec-3: 2.5, spec-4: 2.5}
      spec-2: {spec-1: 5, spec-3: 3.5, spec-4: 3.5}
      spec-3: {spec-1: 5, spec-2: 3.5, spec-4: 3.5}
      spec-4: {spec-1: 5, spec-2: 3.5, spec-3: 3.5}

machines:
  line: {setups: rinse}

processes:
  make: {machines: {line: {rate: 300}}}

products:
  spec-1: {family: spec-1, processes: [make], split: {max_lots: 7}}
  spec-2: {family: spec-2, processes: [make], split: {max_lots: 7}}
  spec-3: {family: spec-3, processes: [make], split: {max_lots: 7}}
  spec-4: {family: spec-4, processes: [make], split: {max_lots: 7}}
