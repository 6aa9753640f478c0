# One casting rig, whose furnaces are drained and cleaned between alloys, after Gagné, Price and Gravel (2001).
# The alloys, rates and times are estimates. Quantities are in tons.
version: 1
name: casting
timezone: America/Toronto
time_unit: minute
objective: {tardiness: 1}

setups:
  furnace:
    time:  # from, then to. A purer alloy needs a longer cleaning.
      1050: {3003: 40, 3104: 40, 5052: 40, 5182: 40, 6061: 40, 6063: 40, 8011: 55}
      3003: {1050: 115, 3104: 20, 5052: 55, 5182: 55, 6061: 55, 6063: 55, 8011: 70}
      3104: {1050: 115, 3003: 20, 5052: 55, 5182: 55, 6061: 55, 6063: 55, 8011: 70}
      5052: {1050: 150, 3003: 90, 3104: 90, 5182: 20, 6061: 90, 6063: 90, 8011: 105}
      5182: {1050: 150, 3003: 90, 3104: 90, 5052: 20, 6061: 90, 6063: 90, 8011: 105}
      6061: {1050: 130, 3003: 70, 3104: 70, 5052: 70, 5182: 70, 6063: 20, 8011: 85}
      6063: {1050: 130, 3003: 70, 3104: 70, 5052: 70, 5182: 70, 6061: 20, 8011: 85}
      8011: {1050: 110, 3003: 50, 3104: 50, 5052: 50, 5182: 50, 6061: 50, 6063: 50}

machines:
  rig: {setups: furnace, initial_family: 1050}

processes:
  casting: {machines: {rig: {duration: 20, rate: 0.5}}}

products:
  ingot-1050: {family: 1050, processes: [casting]}
  ingot-3003: {family: 3003, processes: [casting]}
  ingot-3104: {family: 3104, processes: [casting]}
  ingot-5052: {family: 5052, processes: [casting]}
  ingot-5182: {family: 5182, processes: [casting]}
  ingot-6061: {family: 6061, processes: [casting]}
  ingot-6063: {family: 6063, processes: [casting]}
  ingot-8011: {family: 8011, processes: [casting]}
