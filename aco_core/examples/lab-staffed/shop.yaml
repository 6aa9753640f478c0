# The coal-analysis lab with its people. Bustacara Prasca et al. (2016) name workers among its limits, but no numbers.
# Every duration, capacity and headcount is an estimate; none was measured in a real lab.
version: 1
name: lab-staffed
timezone: America/Bogota
time_unit: minute
objective: {weighted_tardiness: 1}

calendars:
  open:
    weekly: [{days: [mon, tue, wed, thu, fri, sat], from: "06:00", to: "22:00"}]
  early:
    weekly: [{days: [mon, tue, wed, thu, fri, sat], from: "06:00", to: "14:00"}]
  late:
    weekly: [{days: [mon, tue, wed, thu, fri, sat], from: "14:00", to: "22:00"}]
  office:
    weekly: [{days: [mon, tue, wed, thu, fri], from: "08:00", to: "17:00"}]
  reception:
    weekly: [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "18:00"}]

resources:
  analysts: {shifts: {early: 4, late: 3}}
  chemist: {shifts: {office: 1}}

exceptions:
  safety-course: {resource: analysts, from: 2027-03-09T10:00, to: 2027-03-09T12:00, count: 2}
  tga-calibration: {machine: tga, from: 2027-03-10T06:00, to: 2027-03-10T09:00, open: false}

machines:
  crusher: &bench {calendar: open, off_shift: avoid}
  drying-oven-1: &oven {calendar: open, off_shift: run, capacity: 24}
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
  # Bench work needs a person throughout. An oven, a furnace or an instrument needs one only to be loaded: `first`.
  # The chemist can stand in for an analyst at the chemical benches, and alone does the two wet analyses.
  crushing: {needs: [analysts], machines: {crusher: {duration: 7}}}
  air-dry-loss:
    after: [crushing]
    needs: [{resource: analysts, first: 5}]
    machines: {drying-oven-1: {duration: 240}, drying-oven-2: {duration: 240}}
  pulverization: {after: [air-dry-loss], needs: [analysts], machines: {pulverizer: {duration: 8}}}
  homogenization: {after: [pulverization], needs: [analysts], machines: {mixer: {duration: 5}}}

  hgi: {after: [homogenization], needs: [analysts], machines: {hardgrove-mill: {duration: 45}}}
  coarse-granulometry: {after: [hgi], needs: [analysts], machines: {sieves: {duration: 35}}}
  fine-granulometry: {after: [coarse-granulometry], needs: [analysts], machines: {sieves: {duration: 35}}}
  density-coal: {after: [fine-granulometry], needs: [analysts], machines: {density-bench: {duration: 30}}}
  density-coke: {after: [density-coal], needs: [analysts], machines: {density-bench: {duration: 30}}}
  plastometry:
    after: [homogenization]
    needs: [{resource: analysts, first: 25}]
    machines: {plastometer: {duration: 90}}
  dilatometry:
    after: [plastometry]
    needs: [{resource: analysts, first: 25}]
    machines: {dilatometer: {duration: 120}}

  tga: {after: [homogenization], needs: [{resource: analysts, first: 12}], machines: {tga: {duration: 270}}}
  ashes: {after: [homogenization], needs: [{resource: analysts, first: 6}], machines: {ash-furnace: {duration: 240}}}
  moisture:
    after: [homogenization]
    needs: [{resource: analysts, first: 4}]
    machines: {moisture-oven: {duration: 90}}
  volatile-matter:
    after: [homogenization]
    needs: [{resource: analysts, first: 6}]
    machines: {volatiles-furnace: {duration: 30}}
  sulfur: {after: [homogenization], needs: [analysts], machines: {sulfur-analyser: {duration: 3}}}
  calorific-value:
    after: [homogenization]
    needs: [{resource: analysts, first: 5}]
    machines: {calorimeter: {duration: 14}}
  equilibrium-moisture:
    after: [homogenization]
    needs: [{resource: analysts, first: 15}]
    machines: {humidity-chamber: {duration: 2880}}
  forms-of-sulfur:
    after: [homogenization]
    needs: [{resource: chemist, first: 35}]
    machines: {wet-bench: {duration: 270}}
  fsi: {after: [homogenization], needs: [{resource: [chemist, analysts]}], machines: {swelling-burner: {duration: 15}}}
  specific-gravity: {after: [homogenization], needs: [analysts], machines: {density-bench: {duration: 40}}}
  oxidation-index:
    after: [homogenization]
    needs: [{resource: [chemist, analysts]}]
    machines: {photometer: {duration: 30}}
  chn: {after: [homogenization], needs: [{resource: [chemist, analysts]}], machines: {chn-analyser: {duration: 6}}}
  fluorine:
    after: [homogenization]
    needs: [{resource: [chemist, analysts]}]
    machines: {halogen-bench: {duration: 30}}
  chlorine:
    after: [homogenization]
    needs: [{resource: [chemist, analysts]}]
    machines: {halogen-bench: {duration: 30}}

  ashing:
    after: [homogenization]
    needs: [{resource: analysts, first: 6}]
    machines: {ashing-furnace: {duration: 300}}
  so3: {after: [ashing], needs: [{resource: [chemist, analysts]}], machines: {sulfur-analyser: {duration: 5}}}
  ash-elemental: {after: [ashing], needs: [{resource: analysts, first: 10}], machines: {fusion-machine: {duration: 40}}}
  aft: {after: [ashing], needs: [{resource: analysts, first: 20}], machines: {aft-furnace: {duration: 240}}}
  trace-elements: {after: [ashing], needs: [{resource: chemist, first: 35}], machines: {digester: {duration: 180}}}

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
