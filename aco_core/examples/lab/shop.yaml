# A coal-analysis lab. The 30 processes and their order follow Bustacara Prasca et al. (2016).
# Every duration and capacity is an estimate; none was measured in a real lab.
version: 1
name: lab
timezone: America/Bogota
time_unit: minute
objective: {weighted_tardiness: 1}

calendars:
  analysts:
    weekly: [{days: [mon, tue, wed, thu, fri, sat], from: "06:00", to: "22:00"}]
  reception:
    weekly: [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "18:00"}]

machines:
  # A bench needs an analyst throughout. Ovens and furnaces need one only to be loaded.
  crusher: &bench {calendar: analysts, off_shift: avoid}
  drying-oven-1: &oven {calendar: analysts, off_shift: run, capacity: 24}
  drying-oven-2: *oven
  pulverizer: *bench
  mixer: *bench
  hardgrove-mill: *bench
  sieves: *bench
  density-bench: *bench
  plastometer: *bench
  dilatometer: *bench
  tga: {<<: *oven, capacity: 19}
  ash-furnace: {<<: *oven, capacity: 20}
  moisture-oven: *oven
  volatiles-furnace: {<<: *oven, capacity: 4}
  sulfur-analyser: *bench
  calorimeter: *bench
  ashing-furnace: {<<: *oven, capacity: 12}
  fusion-machine: {<<: *oven, capacity: 4}
  aft-furnace: {<<: *oven, capacity: 6}
  digester: {<<: *oven, capacity: 12}
  humidity-chamber: {<<: *oven, capacity: 12}
  wet-bench: {<<: *oven, capacity: 6}
  swelling-burner: *bench
  photometer: *bench
  chn-analyser: *bench
  halogen-bench: *bench

processes:
  crushing: {machines: {crusher: {duration: 7}}}
  air-dry-loss: {after: [crushing], machines: {drying-oven-1: {duration: 240}, drying-oven-2: {duration: 240}}}
  pulverization: {after: [air-dry-loss], machines: {pulverizer: {duration: 8}}}
  homogenization: {after: [pulverization], machines: {mixer: {duration: 5}}}

  hgi: {after: [homogenization], machines: {hardgrove-mill: {duration: 45}}}
  coarse-granulometry: {after: [hgi], machines: {sieves: {duration: 35}}}
  fine-granulometry: {after: [coarse-granulometry], machines: {sieves: {duration: 35}}}
  density-coal: {after: [fine-granulometry], machines: {density-bench: {duration: 30}}}
  density-coke: {after: [density-coal], machines: {density-bench: {duration: 30}}}
  plastometry: {after: [homogenization], machines: {plastometer: {duration: 90}}}
  dilatometry: {after: [plastometry], machines: {dilatometer: {duration: 120}}}

  tga: {after: [homogenization], machines: {tga: {duration: 270}}}
  ashes: {after: [homogenization], machines: {ash-furnace: {duration: 240}}}
  moisture: {after: [homogenization], machines: {moisture-oven: {duration: 90}}}
  volatile-matter: {after: [homogenization], machines: {volatiles-furnace: {duration: 30}}}
  sulfur: {after: [homogenization], machines: {sulfur-analyser: {duration: 3}}}
  calorific-value: {after: [homogenization], machines: {calorimeter: {duration: 14}}}
  equilibrium-moisture: {after: [homogenization], machines: {humidity-chamber: {duration: 2880}}}
  forms-of-sulfur: {after: [homogenization], machines: {wet-bench: {duration: 270}}}
  fsi: {after: [homogenization], machines: {swelling-burner: {duration: 15}}}
  specific-gravity: {after: [homogenization], machines: {density-bench: {duration: 40}}}
  oxidation-index: {after: [homogenization], machines: {photometer: {duration: 30}}}
  chn: {after: [homogenization], machines: {chn-analyser: {duration: 6}}}
  fluorine: {after: [homogenization], machines: {halogen-bench: {duration: 30}}}
  chlorine: {after: [homogenization], machines: {halogen-bench: {duration: 30}}}

  ashing: {after: [homogenization], machines: {ashing-furnace: {duration: 300}}}
  so3: {after: [ashing], machines: {sulfur-analyser: {duration: 5}}}
  ash-elemental: {after: [ashing], machines: {fusion-machine: {duration: 40}}}
  aft: {after: [ashing], machines: {aft-furnace: {duration: 240}}}
  trace-elements: {after: [ashing], machines: {digester: {duration: 180}}}

products:
  # A sample takes one of these three packages,
  commercial: {processes: [crushing, air-dry-loss, pulverization, homogenization, moisture, ashes, sulfur, calorific-value]}
  proximate: {processes: [crushing, air-dry-loss, pulverization, homogenization, tga, sulfur, calorific-value]}
  screening: {processes: [crushing, air-dry-loss, pulverization, homogenization, moisture, ashes, volatile-matter]}
  # and any of these, joined by +: commercial+fsi+aft.
  hgi: {processes: [hgi]}
  granulometry: {processes: [coarse-granulometry, fine-granulometry]}
  densities: {processes: [density-coal, density-coke]}
  coking: {processes: [plastometry, dilatometry]}
  fsi: {processes: [fsi]}
  chn: {processes: [chn]}
  halogens: {processes: [fluorine, chlorine]}
  equilibrium-moisture: {processes: [equilibrium-moisture]}
  forms-of-sulfur: {processes: [forms-of-sulfur]}
  specific-gravity: {processes: [specific-gravity]}
  oxidation-index: {processes: [oxidation-index]}
  ash-chemistry: {processes: [ashing, so3, ash-elemental]}
  aft: {processes: [ashing, aft]}
  trace-elements: {processes: [ashing, trace-elements]}
